"""certify, solve, apply and keep, on sketches whose answers have closed forms."""

import dataclasses
import math
import random
import threading

import FreeCAD
import numpy as np
import Part
import pytest

import freecad_ibb as ibb
import generated
import sketches
from freecad_ibb import objects
from freecad_ibb.analysis.solutions import solve_model
from scrambling import scrambled_shapes
from sketches import CENTRE, END, START, Builder, worst_error

FRAMES = [{}, {"scale": 1e-3}, {"scale": 1e5}, {"shift": (1e4, -1e4)}]


def middles(intervals):
    return tuple(each.midpoint for each in intervals)


def shapes(sketch, count):
    result = ibb.solve(sketch)
    assert result.complete, result.reason
    assert [each.certified for each in result.solutions] == [True] * count
    assert [each.is_drawn for each in result.solutions] == [k == 0 for k in range(count)]
    return result.solutions


def vertices(sketch):
    points = objects.read(sketch).points
    return [tuple(sketch.getPoint(*point.aliases[0])) for point in points]


@pytest.mark.parametrize("frame", FRAMES, ids=str)
@pytest.mark.parametrize(
    ("build", "count"),
    [
        (sketches.hanging_line, 2),
        (sketches.triangle, 2),
        (sketches.groove, 4),
        (sketches.crossing_circles, 2),
        (sketches.four_bar, 2),
        (sketches.arm, 2),
    ],
)
def test_counts_hold_at_any_scale_and_place(doc, build, count, frame):
    sketch = build(doc, **frame)
    for solution in shapes(sketch, count):
        ibb.apply(sketch, solution)
        assert ibb.certify(sketch).certified


def test_triangle_has_its_apex_above_or_below(doc):
    up, down = shapes(sketches.triangle(doc, base=100), 2)
    assert math.sqrt(1100) in up.point((1, END))[1]
    assert middles(down.point("Vertex4")) == pytest.approx((50, -math.sqrt(1100)))
    assert (up.moved, down.moved) == ([], ["Edge2", "Edge3"])
    assert down["d"].lower == down["d"].upper == 100


def test_groove_has_four_places(doc):
    found = [
        tuple(round(each.point((geo, START))[0].midpoint, 9) for geo in (1, 2))
        for each in shapes(sketches.groove(doc, end=80), 4)
    ]
    assert found[0] == (77, 75)
    assert sorted(found[1:]) == [(77, 79), (83, 81), (83, 85)]


def test_arm_has_the_published_joint_angles(doc):
    angles = [
        [math.radians(each.measures[name].midpoint) for name in ("shoulder", "elbow")]
        for each in shapes(sketches.arm(doc), 2)
    ]
    assert angles[0] == pytest.approx([0.38801770, 0.62632836], abs=1e-8)
    assert angles[1] == pytest.approx([0.88499873, -0.62632836], abs=1e-8)


def test_four_bar_cannot_reach_80_degrees(doc):
    sketch = sketches.four_bar(doc, angle=80)
    assert ibb.solve(sketch).infeasible
    assert "does not meet" in ibb.certify(sketch).reason


@pytest.mark.parametrize("frame", FRAMES, ids=str)
def test_singular_position_is_only_possible(doc, frame):
    (only,) = ibb.solve(sketches.point_on_circle(doc, **frame)).solutions
    assert only.is_drawn and not only.certified and not only.held
    assert "singular" in only.reason
    shapes(sketches.point_on_circle(doc, y=3, **frame), 2)


@pytest.mark.parametrize("frame", FRAMES, ids=str)
def test_redundancy_is_checked_and_conflict_is_infeasible(doc, frame):
    (only,) = shapes(sketches.collinear(doc, total=30, **frame), 1)
    assert only.tolerance == pytest.approx(1e-9)
    assert ibb.solve(sketches.collinear(doc, **frame)).infeasible


@pytest.mark.parametrize(
    "constraint",
    [
        ("Coincident", 0, END, 1, START),
        ("Horizontal", 0),
        ("Parallel", 0, 1),
        ("Distance", 0, 10.001),
        ("Angle", 0, 1, 180),
        ("Tangent", 0, 2),
        ("PointOnObject", 1, END, 2),
    ],
    ids=lambda each: each[0],
)
def test_unmet_constraint_is_not_certified_as_drawn(doc, constraint):
    b = Builder(doc)
    b.line((0, 0), (10, 0.001)), b.line((10.001, 0), (20, 0)), b.circle((5, 3), 2.998)
    b.add(*constraint)
    sketch = b.done(solve=False)
    assert not ibb.certify(sketch).certified
    assert not any(each.is_drawn for each in ibb.solve(sketch, limit=5).solutions)


def test_free_geometry_has_one_shape(doc):
    b = Builder(doc)
    b.arc((3, 4), 5, 10, 100), b.circle((9, 9), 2), b.point((1, 1))
    b.add("Distance", b.line((0, 0), (3, 4)), 5)
    (only,) = shapes(b.done(), 1)
    assert len(only.held) == 5 + 3 + 2 + 3


def test_free_crank_keeps_its_angle(doc):
    for pose in shapes(sketches.four_bar(doc, driven=False), 2):
        assert pose["angle"].midpoint == pytest.approx(58)


def test_chosen_input_is_held(doc):
    sketch = sketches.four_bar(doc, driven=False)
    assert ibb.solve(sketch, inputs="Vertex4.x").held == ["Vertex4.x"]
    with pytest.raises(ibb.Error, match="cannot be held"):
        ibb.solve(sketch, inputs=["Vertex6.x"])


def test_no_shape_at_the_held_values_is_not_infeasible(doc):
    b = Builder(doc)
    point, circle = b.point((30, 40)), b.circle((0, 0), 5)
    b.fix(circle, CENTRE, (0, 0))
    b.add("Radius", circle, 5)
    b.add("PointOnObject", point, START, circle)
    assert not ibb.solve(b.done(solve=False), inputs="Vertex1.x").infeasible


def test_zero_distances_do_not_multiply_shapes(doc):
    b = Builder(doc)
    for x in range(1, 25):
        point = b.point((x, 0))
        b.add("DistanceX", point, START, x)
        b.add("Distance", point, START, sketches.X_AXIS, 0)
    shapes(b.done(solve=False), 1)


def test_square_that_can_fold_flat_is_not_complete(doc):
    b = Builder(doc)
    sides, circle = b.polygon((5, 5), (-5, 5), (-5, -5), (5, -5)), b.circle((0, 0), 50**0.5)
    for side in sides:
        b.add("PointOnObject", side, END, circle)
    for side in sides[1:]:
        b.add("Equal", sides[0], side)
    b.add("Coincident", circle, CENTRE, *b.origin), b.add("Horizontal", sides[0])
    b.add("DistanceY", sides[3], 10)
    result = ibb.solve(b.done(), timeout=2)
    assert result.solutions[0].certified and not result.complete


def test_collapsed_line_is_no_shape(doc):
    b = Builder(doc)
    line = b.line((0, 0), (10, 0))
    b.add("Coincident", line, START, *b.origin)
    b.add("Horizontal", line)
    point = b.point((5, 0))
    b.fix(point, START, (5, 0))
    b.add("Distance", point, START, line, END, 5)
    shapes(b.done(), 1)


@pytest.mark.parametrize("seed", range(24))
def test_random_sketch_has_its_known_shape_among_its_solutions(doc, seed):
    sketch, known = generated.random_sketch(doc, seed, **FRAMES[seed % 4])
    size = objects.read(sketch).size
    first = ibb.solve(sketch, limit=None, timeout=60)
    # From another shape, the known one must be found by the search.
    other = dataclasses.replace(first.model, drawn=first.solutions[-1].values)
    again = solve_model(other, limit=None, timeout=60)
    assert first.complete and again.complete
    assert len(first.solutions) == len(again.solutions)

    def is_known(solution):
        found = {point.aliases[0]: solution.points[point.name] for point in solution.model.points}
        return all(math.dist(middles(found[v]), (p.x, p.y)) < 1e-7 * size for v, p in known.items())

    assert sum(is_known(each) for each in again.solutions if each.certified) == 1


def test_freecad_reaches_no_shape_that_a_complete_list_lacks(doc):
    nearest = []
    for seed in range(8):
        sketch, _ = generated.random_sketch(doc, seed, steps=3)
        result = ibb.solve(sketch, limit=None, timeout=60)
        assert result.complete
        known = np.array([result.model.signature(each.values) for each in result.solutions])
        for shape in scrambled_shapes(sketch, random.Random(seed), 12):
            distances = np.abs(known - shape).max(axis=1)
            assert distances.min() < 1e-4 * result.model.size
            nearest.append(distances.argmin())
    assert len(set(nearest)) > 3


def test_limit_timeout_and_cancel_leave_it_incomplete():
    leg = ibb.open_example("jansen_leg")
    assert len(shapes(leg, 32)) == 32
    limited = ibb.solve(leg, limit=3)
    assert len(limited.solutions) == 3 and not limited.complete
    cancel, seen = threading.Event(), []
    result = solve_model(
        objects.read(leg), None, None, cancel, lambda s: (seen.append(s), cancel.set())
    )
    assert seen == result.solutions and len(seen) == 1 and "cancel" in result.reason
    chain = generated.triangle_chain(leg.Document, 300)
    assert "time" in ibb.solve(chain, limit=None, timeout=0.05).reason


def test_limits_of_the_study_can_be_ignored(doc):
    sketch = sketches.crossing_circles(doc)
    ibb.study(sketch).watch("y", limits=(-5, 0))
    assert [each["y"].midpoint for each in ibb.solve(sketch).solutions] == pytest.approx([-3])
    assert len(ibb.solve(sketch, use_limits=False).solutions) == 2
    assert ibb.certify(sketch).certified


@pytest.mark.freecad1
def test_pose_of_an_assembly_can_be_kept(doc):
    import assemblies

    linkage = assemblies.four_bar(doc)
    other = ibb.solve(linkage).solutions[1]
    kept = ibb.keep(linkage, other)
    assert kept.Output[1] == other["Output"].midpoint and not kept.OutOfDate


def test_looking_changes_nothing(doc):
    sketch = sketches.four_bar(doc)
    content, undos = sketch.Content, doc.UndoCount
    ibb.certify(sketch), ibb.solve(sketch)
    assert (sketch.Content, doc.UndoCount, sketch.State) == (content, undos, ["Up-to-date"])


def test_apply_is_one_undo_step_and_keeps_everything(doc):
    sketch = sketches.triangle(doc)
    sketch.addGeometry([sketch.Geometry[0].copy(), Part.Point(FreeCAD.Vector(3, 3))], True)
    sketch.setExpression("Constraints.d", "10 mm * 2")
    solid = doc.addObject("Part::Extrusion", "Solid")
    solid.Base, solid.Dir, solid.Solid = sketch, FreeCAD.Vector(0, 0, 1), True
    doc.recompute()
    constraints, before = [each.Content for each in sketch.Constraints], vertices(sketch)
    undos, identities = doc.UndoCount, [each.Id for each in sketch.GeometryFacadeList]
    ibb.apply(sketch, ibb.solve(sketch).solutions[1])
    assert doc.UndoCount == undos + 1
    assert [each.Content for each in sketch.Constraints] == constraints
    assert len(sketch.ExpressionEngine) == 1
    assert [sketch.getConstruction(geo) for geo in range(5)] == [False] * 3 + [True] * 2
    assert [each.Id for each in sketch.GeometryFacadeList] == identities
    assert solid.Shape.BoundBox.YMin == pytest.approx(-math.sqrt(3500))
    assert worst_error(sketch) < 1e-9
    doc.undo()
    assert vertices(sketch) == before


def test_stale_solution_is_refused(doc):
    sketch, other = sketches.triangle(doc), sketches.triangle(doc)
    solution = ibb.solve(sketch).solutions[1]
    with pytest.raises(ibb.Error, match="belongs to"):
        ibb.apply(other, solution)
    sketch.setDatum("d", FreeCAD.Units.Quantity("21 mm"))
    before, undos = vertices(sketch), doc.UndoCount
    for action in (ibb.apply, ibb.keep):
        with pytest.raises(ibb.Error, match="Solve it again"):
            action(sketch, solution)
    assert (vertices(sketch), doc.UndoCount) == (before, undos)


def test_solution_does_not_undo_a_drag(doc):
    sketch = sketches.four_bar(doc, driven=False)
    drawn, other = ibb.solve(sketch).solutions
    ibb.apply(sketch, other), ibb.apply(sketch, drawn)
    sketch.movePoint(0, END, FreeCAD.Vector(28, 28), 0)
    with pytest.raises(ibb.Error, match="has changed"):
        ibb.apply(sketch, other)


def test_several_dimensions_are_written_at_once(doc):
    sketch, target = sketches.triangle(doc), sketches.triangle(doc, base=300, sides=200)
    model, wanted = objects.read(sketch), objects.read(target)
    with objects.undo_step(doc, "Edit"):
        objects.write(sketch, model, wanted.drawn, {d.key: d.value for d in wanted.dimensions})
    assert sketch.getPoint(1, END).y == pytest.approx(math.sqrt(200**2 - 150**2))
    assert all(each.IsActive for each in sketch.Constraints) and worst_error(sketch) < 1e-9


def test_bad_input_is_named(doc):
    with pytest.raises(ibb.Error, match="is empty"):
        ibb.solve(Builder(doc).done())
    sketch = sketches.triangle(doc)
    for arguments in ({"limit": 0}, {"timeout": math.nan}, {"inputs": ["nothing"]}):
        with pytest.raises(ibb.Error):
            ibb.solve(sketch, **arguments)
    with pytest.raises(ibb.Error, match="not Result"):
        ibb.apply(sketch, ibb.solve(sketch))
    with pytest.raises(ibb.Error, match="no reference dimension 'h'"):
        ibb.certify(sketch)["h"]


def test_kept_solution_is_exact_and_knows_when_it_is_stale(tmp_path):
    sketch = ibb.open_example("triangle")
    document, down = sketch.Document, ibb.solve(sketch).solutions[1]
    kept = ibb.keep(sketch, down)
    assert document.UndoCount == 1
    ibb.apply(sketch, down)
    document.saveAs(str(tmp_path / "kept.FCStd"))
    name = kept.Name
    FreeCAD.closeDocument(document.Name)
    document = FreeCAD.openDocument(str(tmp_path / "kept.FCStd"))
    kept, height = document.getObject(name), down["height"]
    assert kept.height == kept.Vertex4_y == [height.lower, height.midpoint, height.upper]
    document.Triangle.touch()
    document.recompute()
    assert (kept.Verdict, kept.OutOfDate) == ("certified", False)
    document.Triangle.setDatum("base", FreeCAD.Units.Quantity("30 mm"))
    document.recompute()
    assert kept.OutOfDate
