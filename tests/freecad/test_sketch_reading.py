"""Each kind of geometry and constraint, against FreeCAD's own solver and residuals."""

import dataclasses
import math

import FreeCAD
import numpy as np
import Part
import pytest
from FreeCAD import Vector
from Sketcher import Constraint

import freecad_ibb as ibb
import sketches
from freecad_ibb import objects
from freecad_ibb.analysis.drawn import at_drawn
from freecad_ibb.analysis.solutions import certify_model, solve_model
from freecad_ibb.sketch import facts
from freecad_ibb.sketch.formulation import formulate
from sketches import CENTRE, END, START, X_AXIS, Y_AXIS, Builder, worst_error

POINT, DOT, LINE, OTHER, CIRCLE, ARC, REVERSED = range(7)
ELLIPSE, ELLIPSE_ARC, HYPERBOLA, PARABOLA, SPLINE, LOOP = range(7, 13)
FREEDOM = 2 + 2 + 4 + 4 + 3 + 5 + 5 + 5 + 7 + 7 + 6 + 15 + 15


def spline(poles, is_periodic=False):
    curve = Part.BSplineCurve()
    curve.buildFromPoles([Vector(*pole) for pole in poles], is_periodic)
    for index, weight in enumerate((1.1, 0.8, 1.5, 1.2, 0.9)):
        curve.setWeight(index + 1, weight)
    return curve


def turned(curve, degrees, x, y):
    curve.rotate(FreeCAD.Placement(Vector(), Vector(0, 0, 1), degrees))
    curve.translate(Vector(x, y))
    return curve


def zoo(doc):
    """One of everything, without constraints."""
    b = Builder(doc)
    b.point((7, 9)), b.point((13, 4)), b.line((1, 2), (12, 5)), b.line((3, 14), (9, 6))
    b.circle((18, 12), 4), b.arc((6, 20), 5, 200, 330)
    b.curve(Part.ArcOfCircle(Part.Circle(Vector(15, -3), Vector(0, 0, -1), 6), 0.4, 2.2))
    b.curve(turned(Part.Ellipse(Vector(), 7, 3), 20, 4, 12))
    b.curve(turned(Part.ArcOfEllipse(Part.Ellipse(Vector(), 6, 4), 0.3, 2.5), 70, 16, 2))
    b.curve(turned(Part.ArcOfHyperbola(Part.Hyperbola(Vector(), 4, 3), -0.8, 1.1), 15, 2, 7))
    parabola = Part.Parabola(Vector(2, 0), Vector(), Vector(0, 0, 1))
    b.curve(turned(Part.ArcOfParabola(parabola, -4, 6), 100, 10, 5))
    b.curve(spline([(0, 4), (4, 12), (9, 8), (14, 13), (19, 6)]))
    b.curve(spline([(2, 1), (12, 0), (15, 9), (8, 14), (0, 8)], is_periodic=True))
    return b.done(solve=False)


def new(*constraints):
    return pytest.param(*constraints, marks=pytest.mark.freecad1)


def on(*curves):
    return [("PointOnObject", POINT, START, curve) for curve in curves]


# The constraints, and how many degrees of freedom they take.
FORMS = [
    ([("Coincident", ARC, END, REVERSED, START)], 2),
    ([("Horizontal", LINE), ("Vertical", POINT, START, DOT, START)], 2),
    ([("DistanceX", LINE, -9.0), ("DistanceY", POINT, START, 8.0)], 2),
    ([("Distance", LINE, 10.0), ("Distance", POINT, START, CIRCLE, CENTRE, 9.0)], 2),
    ([("Distance", POINT, START, LINE, 4.0), ("Distance", DOT, START, Y_AXIS, 12.0)], 2),
    new([("Distance", POINT, START, CIRCLE, 5.0)], 1),
    new([("Distance", CIRCLE, ARC, 3.0)], 1),
    new([("Distance", CIRCLE, LINE, 2.0)], 1),
    new([("Distance", ARC, 13.0)], 1),
    ([("Radius", REVERSED, 5.0), ("Diameter", CIRCLE, 7.0), ("Equal", ARC, CIRCLE)], 3),
    ([("Parallel", LINE, OTHER), ("Equal", LINE, OTHER)], 2),
    ([("Perpendicular", LINE, OTHER), ("Perpendicular", CIRCLE, LINE)], 2),
    ([("Tangent", LINE, OTHER)], 2),
    ([("Tangent", CIRCLE, LINE), ("Tangent", CIRCLE, ARC)], 2),
    ([("Tangent", LINE, ELLIPSE)], 1),
    ([("Tangent", LINE, END, REVERSED, START)], 3),
    ([("Tangent", ARC, END, REVERSED, END)], 3),
    ([("Tangent", LINE, END, CIRCLE)], 2),
    ([("Perpendicular", OTHER, START, ARC, START)], 3),
    ([("Perpendicular", OTHER, START, ARC)], 2),
    ([("TangentViaPoint", LINE, CIRCLE, POINT, START)], 1),
    ([*on(OTHER, ARC), ("AngleViaPoint", OTHER, ARC, POINT, START, 1.0)], 3),
    ([("Angle", LINE, 0.5), ("Angle", LINE, OTHER, -1.0)], 2),
    ([("Angle", LINE, END, OTHER, START, 2.0)], 1),
    ([("Angle", OTHER, END, X_AXIS, START, -2.0)], 1),
    ([("Angle", ARC, 2.0), ("Angle", REVERSED, 1.5)], 2),
    ([("Symmetric", POINT, START, DOT, START, LINE)], 2),
    ([("Symmetric", LINE, START, LINE, END, Y_AXIS)], 2),
    ([("Symmetric", LINE, START, LINE, END, POINT, START)], 2),
    ([("Equal", ELLIPSE, ELLIPSE_ARC)], 2),
    *((on(curve), 1) for curve in (LINE, REVERSED, ELLIPSE, ELLIPSE_ARC, HYPERBOLA, PARABOLA)),
    new(on(SPLINE), 1),
    new(on(LOOP), 1),
    *(
        ([(kind, curve, pos, LINE, END)], 3)
        for kind, pos in (("Tangent", START), ("Perpendicular", END))
        for curve in (ELLIPSE_ARC, HYPERBOLA, PARABOLA, SPLINE)
    ),
    new([("AngleViaPoint", SPLINE, OTHER, POINT, START, -1.0)], 2),
    new([("AngleViaPoint", OTHER, SPLINE, POINT, START, -1.0)], 2),
    (
        [
            ("Coincident", LINE, END, OTHER, END),
            ("PointOnObject", LINE, END, CIRCLE),
            ("SnellsLaw", LINE, END, OTHER, END, CIRCLE, 1.4),
        ],
        4,
    ),
]


def constrained(doc, constraints):
    # From far away FreeCAD can need more than one go, and its path differs from run to run.
    for _ in range(8):
        sketch = zoo(doc)
        for each in constraints:
            sketch.addConstraint(Constraint(*each))
        if [sketch.solve() for _ in range(4)][-1] == 0 and worst_error(sketch) < 1e-8:
            return sketch
    pytest.fail("FreeCAD does not solve the sketch")


def check_against_freecad(sketch, dof):
    """It is certified as FreeCAD solved it, merged or not, and FreeCAD accepts other shapes."""
    model = objects.read(sketch)
    for drawn in (at_drawn(model), at_drawn(model.elementary())):
        assert (drawn.reason, drawn.dof) == ("", dof)
    assert all(len(sources) <= 1 for sources in model.elementary().origins)
    # FreeCAD counts the ends of a closed spline as free, until a knot point ties them down.
    assert getattr(sketch, "DoF", dof) in (dof, dof + 4)
    solutions = ibb.solve(sketch, limit=4, timeout=1).solutions
    for solution in solutions[::-1]:
        ibb.apply(sketch, solution)
        assert worst_error(sketch) < 1e-8
    return solutions


@pytest.mark.parametrize(("constraints", "taken"), FORMS, ids=str)
def test_constraint_means_what_freecad_means(doc, constraints, taken):
    check_against_freecad(constrained(doc, constraints), FREEDOM - taken)


@pytest.mark.parametrize(
    "reference",
    [
        ("DistanceX", LINE, 1.0),
        ("Distance", LINE, 1.0),
        ("Distance", POINT, START, LINE, 1.0),
        ("Diameter", REVERSED, 1.0),
        ("Angle", OTHER, 1.0),
        ("Angle", LINE, END, OTHER, START, 1.0),
        ("Angle", ARC, 1.0),
        ("AngleViaPoint", LINE, ARC, ARC, END, 1.0),
        new(("Distance", POINT, START, CIRCLE, 1.0)),
        new(("Distance", CIRCLE, ARC, 1.0)),
        new(("Distance", CIRCLE, LINE, 1.0)),
        new(("Distance", REVERSED, 1.0)),
    ],
    ids=str,
)
def test_reference_dimension_has_freecads_value(doc, reference):
    sketch = zoo(doc)
    sketch.addConstraint([Constraint(*reference)])
    sketch.setDriving(0, False)
    sketch.solve()
    drawn, value = ibb.certify(sketch), sketch.Constraints[0].Value
    expected = math.degrees(value) if "Angle" in reference[0] else value
    assert drawn[0].midpoint == pytest.approx(expected, abs=1e-7)
    assert len(drawn.held) == FREEDOM


@pytest.mark.parametrize("curve", [ELLIPSE, ELLIPSE_ARC, HYPERBOLA, PARABOLA, SPLINE, LOOP])
def test_helpers_follow_their_curve(doc, curve):
    sketch = zoo(doc)
    sketch.exposeInternalGeometry(curve)
    helper = sketch.GeometryCount - (2 if curve in (SPLINE, LOOP) else 1)
    if curve in (SPLINE, LOOP) and not hasattr(sketch, "DoF"):
        helper = LOOP + 1  # FreeCAD 0.20 cannot constrain a knot
    pos = CENTRE if isinstance(sketch.Geometry[helper], Part.Circle) else START
    sketch.addConstraint(Constraint("DistanceX", helper, pos, sketch.getPoint(helper, pos).x + 0.2))
    assert sketch.solve() == 0
    weights = sum(each.Type in ("Weight", "Equal") for each in sketch.Constraints)
    check_against_freecad(sketch, FREEDOM - 1 - weights)


@pytest.mark.freecad1
def test_line_is_tangent_at_a_knot(doc):
    sketch = zoo(doc)
    sketch.exposeInternalGeometry(SPLINE)
    sketch.addConstraint(Constraint("Tangent", sketch.GeometryCount - 2, START, LINE))
    assert sketch.solve() == 0
    check_against_freecad(sketch, sketch.DoF - 4)


def test_outline_lies_on_the_curves_and_any_shape_can_be_written(doc):
    sketch, target = zoo(doc), zoo(doc)
    target.Geometry = [turned(each, 130, 5, -8) for each in target.Geometry]
    wanted = objects.read(target)
    with objects.undo_step(doc, "Turn"):
        objects.write(sketch, objects.read(sketch), wanted.drawn)
    for geometry, (line,) in zip(
        sketch.Geometry, wanted.outline(wanted.drawn).values(), strict=True
    ):
        shape = geometry.toShape()
        assert max(shape.distToShape(Part.Vertex(*at))[0] for at in line[::16]) < 1e-6
        length = np.linalg.norm(np.diff(line, axis=0), axis=1).sum()
        assert length == pytest.approx(shape.Length, rel=1e-2)


def test_vertices_are_numbered_as_freecad_numbers_them(doc):
    sketch = zoo(doc)
    drawn = ibb.certify(sketch)
    for index, point in enumerate(drawn.model.points[:-1]):
        assert (point.name, point.aliases[0]) == (
            f"Vertex{index + 1}",
            sketch.getGeoVertexIndex(index),
        )
        x, y = drawn.points[point.name]
        assert sketch.getPoint(*point.aliases[0]).isEqual(Vector(x.midpoint, y.midpoint), 1e-9)


@pytest.mark.freecad1
def test_line_crosses_a_spline_everywhere_that_it_does(doc):
    b = Builder(doc)
    curve = spline([(0, -4), (4, 12), (9, -9), (14, 13), (19, -6)])
    crossings = curve.toShape().section(Part.makeLine((-9, 1, 0), (30, 1, 0))).Vertexes
    wave, point = b.curve(curve), b.point((crossings[0].X, 1))
    b.add("Block", wave), b.add("DistanceY", point, START, 1)
    b.add("PointOnObject", point, START, wave)
    result = ibb.solve(b.done(solve=False))
    found = sorted(each.point((point, START))[0].midpoint for each in result.solutions)
    assert result.complete and len(crossings) > 1
    assert found == pytest.approx(sorted(each.X for each in crossings))


def test_other_branch_of_a_hyperbola_does_not_count(doc):
    b = Builder(doc)
    curve = b.curve(Part.ArcOfHyperbola(Part.Hyperbola(Vector(), 4, 3), -1, 1))
    point = b.point((-5, 2.25))
    b.add("PointOnObject", point, START, curve), b.add("Block", curve)
    b.add("DistanceY", point, START, 2.25)
    sketch = b.done(solve=False)
    (only,) = ibb.solve(sketch).solutions
    assert only.point((point, START))[0].midpoint == pytest.approx(5)
    assert worst_error(sketch) > 1


def test_circle_touches_two_others_in_eight_ways(doc):
    b = Builder(doc)
    given = [b.circle((x, 0), radius) for x, radius in ((0, 2), (10, 3))]
    circle = b.circle(sketches.meet(0j, 22, 10 + 0j, 23), 20)
    for other, x, radius in zip(given, (0, 10), (2, 3), strict=True):
        (
            b.fix(other, CENTRE, (x, 0)),
            b.add("Radius", other, radius),
            b.add("Tangent", circle, other),
        )
    b.add("Radius", circle, 20)
    sketch = b.done()
    result = ibb.solve(sketch)
    assert result.complete and len(result.solutions) == 8
    for solution in result.solutions:
        ibb.apply(sketch, solution)
        assert worst_error(sketch) < 1e-9


@pytest.mark.freecad1
@pytest.mark.parametrize(
    ("centre", "gap", "radii"), [(0, 2, [8, 12]), (1, 2, [7, 13]), (20, 3, [7, 33])]
)
def test_circles_keep_their_distance_inside_or_outside(doc, centre, gap, radii):
    b = Builder(doc)
    first, second = b.circle((0, 0), 10), b.circle((centre, 0), radii[0])
    b.fix(first, CENTRE, (0, 0)), b.fix(second, CENTRE, (centre, 0))
    b.add("Radius", first, 10), b.add("Distance", first, second, gap)
    b.add("Radius", second, 1, name="r", driving=False)
    result = ibb.solve(b.done())
    assert result.complete and all(each.certified for each in result.solutions)
    assert [each["r"].midpoint for each in result.solutions] == pytest.approx(radii)


def test_tangency_with_a_coincidence_is_no_double_root(doc):
    b = Builder(doc)
    line, arc = b.line((0, 0), (10, 0)), b.arc((10.00001, 5), 5, -90.0001, 0)
    b.add("Coincident", line, START, *b.origin), b.add("Horizontal", line)
    b.add("DistanceX", line, 10), b.add("Radius", arc, 5), b.add("Angle", arc, 90)
    b.add("Coincident", line, END, arc, START), b.add("Tangent", line, arc)
    sketch = b.done()
    status = sketch.solve()
    result = ibb.solve(sketch)
    assert result.complete and [each.certified for each in result.solutions] == [True, True]
    ibb.apply(sketch, result.solutions[1])
    assert sketch.solve() in (0, status) and ibb.certify(sketch).certified
    assert sketch.getPoint(arc, CENTRE).y == pytest.approx(-5)


def test_block_takes_only_the_freedom_that_is_left(doc):
    b = Builder(doc)
    base, right, left = b.polygon((0, 0), (6, 0), (3, 4))
    b.add("Block", base), b.add("Block", b.arc((9, 9), 2, 0, 100))
    b.add("Distance", base, 6), b.add("Distance", right, 5), b.add("Distance", left, 5)
    result = ibb.solve(b.done())
    assert result.complete and not result.held
    assert [each.moved for each in result.solutions] == [[], ["Edge2", "Edge3"]]
    assert result.solutions[0].tolerance == 0


def test_inactive_constraint_is_left_out(doc):
    sketch = sketches.collinear(doc)
    assert not ibb.certify(sketch).certified
    assert certify_model(objects.read(sketch).without([5])).certified
    sketch.setActive(5, False)
    assert ibb.certify(sketch).certified


def test_external_geometry_is_given(doc):
    b = Builder(doc, "Given")
    b.line((0, 0), (20, 5)), b.circle((10, 2), 6), b.arc((30, 0), 4, 10, 120)
    given = b.done()
    sketch = Builder(doc).done()
    sketch.Placement.Base = Vector(1, 2, 3)
    for name in ("Edge1", "Edge2", "Edge3", "Vertex1"):
        sketch.addExternal(given.Name, name)
    sketch.addGeometry(
        [Part.Point(Vector(15, 2)), Part.LineSegment(Vector(33, -1), Vector(33, -9))]
    )
    sketch.addConstraint([Constraint("PointOnObject", 0, START, geo) for geo in (-3, -4, -5)[:2]])
    sketch.addConstraint(Constraint("Distance", 1, END, -6, START, 35.0))
    arc = next(geo for geo in (-3, -4, -5) if sketch.getPoint(geo, CENTRE).x > 20)
    sketch.addConstraint(Constraint("Tangent", 1, START, arc, START))
    doc.recompute()
    assert len(check_against_freecad(sketch, 0)) >= 2
    solution = ibb.certify(sketch)
    given.Placement.Base = Vector(0.5, 0, 0)
    doc.recompute()
    with pytest.raises(ibb.Error, match="has changed"):
        ibb.apply(sketch, solution)


def with_rule(sketch, index, **changes):
    """The model that a file with this constraint changed would give."""
    drawing = objects.read(sketch).drawing
    rules = list(drawing.rules)
    rules[index] = rules[index]._replace(**changes)
    return formulate(dataclasses.replace(drawing, rules=rules))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"type": "Text"}, "not supported"),
        ({"first": 40}, "does not exist"),
        ({"type": "Radius"}, "cannot apply to the line Edge3"),
        ({"first_pos": CENTRE, "second": 0, "second_pos": START}, "no centre point"),
        ({"value": math.nan}, "not a number"),
    ],
)
def test_what_is_not_understood_is_named_and_forbids_proofs(doc, changes, words):
    model = with_rule(sketches.triangle(doc), -1, **changes)
    reason, result = certify_model(model).reason, solve_model(model)
    assert "'left' (constraint 8)" in reason and words in reason
    assert not result.complete and not any(each.certified for each in result.solutions)


def test_stored_side_is_kept(doc):
    b = Builder(doc)
    line, point = b.line((10, 0), (0, 0)), b.point((5, 3))
    b.fix(line, START, (10, 0)), b.add("Horizontal", line), b.add("DistanceX", line, END, 0)
    b.add("DistanceX", point, START, 5), b.add("Distance", point, START, line, 3)
    sketch = b.done()
    for side, heights in ((0, [3, -3]), (facts.RIGHT, [3]), (facts.LEFT, [-3])):
        result = solve_model(with_rule(sketch, -1, orientation=side))
        assert [s.point((point, START))[1].midpoint for s in result.solutions] == pytest.approx(
            heights
        )


def test_dimensions_know_their_names_and_expressions(doc):
    sketch = sketches.triangle(doc)
    sketch.renameConstraint(7, "")
    sketch.setExpression("Constraints.d", "2 * 10 mm")
    sketch.setExpression("Constraints[7]", "6 * 10 mm")
    found = [(each.name, bool(each.expression)) for each in objects.read(sketch).dimensions]
    assert found == [("d", True), ("right", False), ("Constraint8", True)]


def test_fingerprint_survives_saving_and_notices_edits(doc, tmp_path):
    sketch = constrained(doc, [("Distance", LINE, 0.1 + 0.2), ("Angle", ARC, 2.0)])
    doc.recompute()
    name, before = sketch.Name, objects.read(sketch).fingerprint
    doc.saveAs(str(tmp_path / "zoo.FCStd"))
    FreeCAD.closeDocument(doc.Name)
    sketch = FreeCAD.openDocument(str(tmp_path / "zoo.FCStd")).getObject(name)
    seen = [objects.read(sketch).fingerprint]
    assert seen == [before]
    for edit in (
        lambda: sketch.setDatum(0, 0.3000001),
        lambda: sketch.movePoint(POINT, START, Vector(7.001, 9), 0),
        lambda: sketch.setDriving(1, False),
    ):
        edit()
        seen.append(objects.read(sketch).fingerprint)
    assert len(set(seen)) == 4
