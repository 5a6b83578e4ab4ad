"""Each kind of joint means to us what it means to FreeCAD's solver."""

import itertools
import math

import numpy as np
import Part
import pytest
from FreeCAD import Placement, Rotation, Vector

import assemblies
import freecad_ibb as ibb
from assemblies import Builder, X, Y, angle, drift_on_solve, frame, pose, travel
from freecad_ibb import objects
from freecad_ibb.analysis.drawn import at_drawn
from ibbsolver.analysis.certificate import polish

pytestmark = pytest.mark.freecad1

ASKEW = Placement(Vector(7, -4, 3), Rotation(25, -35, 50))
ASTRAY = Placement(Vector(21, 9, -14), Rotation(-15, 20, 32))
PLAIN = {
    "Fixed": 0,
    "Revolute": 1,
    "Slider": 1,
    "Cylindrical": 2,
    "Ball": 3,
    "Parallel": 4,
    "Perpendicular": 5,
    "Angle": 5,
}


def shake(assembly, model, seed):
    """Move every freedom of the model, solve for the rest, and write that."""
    drawn = at_drawn(model)
    values, held = drawn.point.copy(), list(drawn.held)
    steps = np.random.default_rng(seed).uniform(2e-3, 5e-3, len(held)) * model.system.scales()[held]
    for _ in range(4):
        values[held] += steps / 4
        (values,), (failure,) = polish(drawn.plan, values[None])
        assert failure < 0
    before = pose(assembly)
    with objects.undo_step(assembly.Document, "Shake"):
        objects.write(assembly, model, values)
    assert not held or np.abs(pose(assembly) - before).max() > 1e-3
    return drawn.dof


def check_against_freecad(assembly, mobility):
    """Assemble, then move through the joint's chain and through its equations."""
    assert not ibb.certify(assembly).certified
    for solution in ibb.solve(assembly, limit=1).solutions:
        ibb.apply(assembly, solution)
    # With two coordinates held as drawn, the third may not reach a sphere.
    assert ibb.certify(assembly).certified or (mobility == 5 and assembly.solve() == 0)
    for seed, view in enumerate((lambda model: model, lambda model: model.elementary())):
        assert ibb.certify(assembly).certified
        assert drift_on_solve(assembly) < 1e-6
        assert shake(assembly, view(objects.read(assembly)), seed) == mobility
    assert ibb.certify(assembly).certified
    assert drift_on_solve(assembly) < 1e-6


@pytest.mark.parametrize(("is_reversed", "is_flipped"), [(0, 0), (0, 1), (1, 1)])
@pytest.mark.parametrize("kind", PLAIN)
def test_plain_joints(doc, kind, is_reversed, is_flipped):
    b = Builder(doc, tilt=ASKEW)
    parts = [b.part("Base", grounded=True), b.part("Mover", frame((3, 1, 2), (1, 2, 2)))]
    at = frame((5, 2, 1), (2, -1, 3), 20)
    other = at * Placement(Vector(), Rotation(Vector(*Y), 180 * is_flipped))
    b.joint(kind, "Joint", *parts[:: -1 if is_reversed else 1], at, other, Distance=35.0)
    parts[1].Placement = ASTRAY * parts[1].Placement
    check_against_freecad(b.assembly, PLAIN[kind])
    if PLAIN[kind] < 3 or kind == "Parallel":
        sense = assemblies.relative(doc.Joint).toMatrix().A33
        assert sense == pytest.approx(-1 if is_flipped else 1)


@pytest.mark.parametrize(("degrees", "mobility"), [(0, 4), (180, 4), (-40, 5), (140, 5)])
def test_special_angles(doc, degrees, mobility):
    b = Builder(doc)
    base, mover = b.part("Base", grounded=True), b.part("Mover")
    b.joint("Angle", "Joint", base, mover, frame(), Distance=float(degrees))
    mover.Placement = ASTRAY
    check_against_freecad(b.assembly, mobility)
    cosine = assemblies.relative(doc.Joint).toMatrix().A33
    assert cosine == pytest.approx(math.cos(math.radians(degrees)))


def element(form):
    """A shape that has an element of this form, and the element's name."""
    if form == "ellipse":
        return Part.Face(Part.Wire(Part.Ellipse(Vector(), 5, 3).toShape())), "Edge1"
    return {
        "plane": lambda: (Part.makeBox(4, 3, 2), "Face4"),
        "line": lambda: (Part.makeBox(4, 3, 2), "Edge2"),
        "vertex": lambda: (Part.makeBox(4, 3, 2), "Vertex3"),
        "cylinder": lambda: (Part.makeCylinder(2, 5), "Face1"),
        "circle": lambda: (Part.makeCylinder(1.5, 5), "Edge1"),
        "sphere": lambda: (Part.makeSphere(2.5), "Face1"),
        "torus": lambda: (Part.makeTorus(6, 1), "Face1"),
        "cone": lambda: (Part.makeCone(3, 1, 4), "Face1"),
    }[form]()


FORMS = ["plane", "cylinder", "cone", "torus", "sphere", "line", "circle", "ellipse", "vertex"]
FIVE = """plane-sphere plane-vertex circle-vertex ellipse-vertex cylinder-sphere cylinder-vertex
    torus-sphere line-vertex sphere-sphere sphere-vertex vertex-vertex""".split()  # noqa: SIM905
FOUR = ["plane-cylinder", "plane-line"]


def distance_joint(doc, forms, distance):
    b = Builder(doc, tilt=ASKEW)
    (first, first_name), (second, second_name) = map(element, forms)
    b.part("Base", None, first, grounded=True)
    b.part("Mover", ASTRAY, second)
    paths = f"Base.{first_name}", f"Mover.{second_name}"
    b.attached("Distance", "Joint", *paths, Distance=distance)
    return b.assembly


# Every second pair is picked in the order that FreeCAD has to swap.
PAIRS = [
    pair[:: 1 if index % 2 else -1]
    for index, pair in enumerate(itertools.combinations_with_replacement(FORMS, 2))
]


@pytest.mark.parametrize("forms", PAIRS, ids="-".join)
def test_distance_between_any_two_forms(doc, forms):
    name = "-".join(sorted(forms, key=FORMS.index))
    mobility = 5 if name in FIVE else 4 if name in FOUR else 3
    assembly = distance_joint(doc, forms, 9.0)
    if forms[1] == "ellipse":
        assert "does not move with the part" in ibb.certify(assembly).reason
        doc.Joint.Detach1 = doc.Joint.Detach2 = True
    check_against_freecad(assembly, mobility)


@pytest.mark.parametrize(
    ("forms", "distance", "mobility"),
    [
        (("vertex", "vertex"), 0.0, 3),
        (("line", "line"), 0.0, 2),
        (("line", "vertex"), 0.0, 4),
        (("cylinder", "cylinder"), -4.0, 2),
        (("cylinder", "cylinder"), -9.0, 3),
        (("plane", "plane"), -3.0, 3),
    ],
)
def test_zero_and_negative_distances(doc, forms, distance, mobility):
    check_against_freecad(distance_joint(doc, forms, distance), mobility)


def test_centres_cannot_be_a_negative_distance_apart(doc):
    assembly = distance_joint(doc, ("sphere", "vertex"), -28.0)
    assert assembly.solve() != 0
    assert "a negative distance apart" in ibb.certify(assembly).reason


COUPLED = {
    "gears": (assemblies.wheels, angle, -1 / 3),
    "belt": (lambda doc: assemblies.wheels(doc, "Belt", tilt=ASKEW), angle, 1 / 3),
    "screw": (assemblies.screw, travel, -4 / 360),
    "rack": (assemblies.rack, travel, math.radians(10)),
}


def push(doc, degrees):
    """Make FreeCAD's own solver turn the input, through a joint that is then removed."""
    assembly, driven = doc.Assembly, doc.Input.Reference2[1][0].rstrip(".")
    b = Builder(doc, tilt=doc.Base.Placement)
    part = doc.getObject(driven)
    lever = b.joint("Angle", "Lever", doc.Base, part, frame(axis=Y), frame(axis=X))
    lever.Distance = 90.0 - degrees
    assert assembly.solve() == 0
    doc.removeObject(lever.Name)


@pytest.mark.parametrize("kind", COUPLED)
def test_couplings_move_as_in_freecad(doc, kind):
    build, read, rate = COUPLED[kind]
    assembly = build(doc)
    push(doc, 30.0)
    assert (angle(doc.Input), read(doc.Output)) == pytest.approx((30.0, 30.0 * rate))

    for view in (lambda model: model, lambda model: model.elementary()):
        assert shake(assembly, view(objects.read(assembly)), 0) == 1
        assert read(doc.Output) == pytest.approx(angle(doc.Input) * rate)
        assert drift_on_solve(assembly) < 1e-6
    result = ibb.solve(assembly)
    assert (len(result.solutions), result.complete) == (1, True)
    assert "phases as drawn" in result.domain


def test_a_rack_that_freecad_drags_wrongly_gets_a_note(doc):
    assembly = assemblies.rack(doc)
    assert not objects.read(assembly).notes
    turn = frame(axis=Y)
    doc.Rack.Placement = turn
    for joint in (doc.Output, doc.Mesh):
        joint.Placement2 = turn.inverse() * joint.Placement2
    assert "roll without slip" in ibb.solve(assembly).domain
    ibb.set_dimension(assembly, "Input", 45)
    assert travel(doc.Output) == pytest.approx(10 * math.pi / 4)
    assert drift_on_solve(assembly) < 1e-6
