"""Feasibility maps and workspaces of real sketches, against closed forms and FreeCAD's solver."""

import cmath
import math

import numpy as np
import pytest
from FreeCAD import Units

import freecad_ibb as ibb
import sketches
from ibbsolver import Feasibility
from projections import five_bar_reaches, samples
from sketches import END, START, Builder

BRACKET = {"strut": (0, 300), "arm": (0, 240)}
# Work is bounded by a number of boxes, never by the clock.
QUICK = {"timeout": None, "limit": 2000, "workers": 1}


def assert_agrees(found, margin, least_share=0.8):
    """`margin` is the closed form: not negative exactly where it works."""
    assert (margin(*samples(found.inner, 2000)) >= -1e-9).all()
    assert (margin(*samples(found.excluded, 2000)) <= 1e-4).all()
    assert found.inner_volume > least_share * found.outer_volume


def bracket_margin(strut, arm, wall=90.0):
    height = (strut**2 - arm**2 + wall**2) / (2 * wall)
    reach = np.sqrt(np.maximum(strut**2 - height**2, 0))
    return np.min([height - 20, 150 - height, reach - 70, 200 - reach, strut, arm], axis=0)


def test_a_triangle_exists_where_its_sides_can_meet(doc):
    sketch = sketches.triangle(doc)
    undos = doc.UndoCount
    found = ibb.feasibility_map(
        sketch, {"left": (0, 80), "right": ("0 in", "8 cm")}, None, limit=6000
    )
    assert_agrees(found, lambda a, b: np.minimum(a + b - 20, 20 - abs(a - b)))
    assert found.inner_volume < 80**2 - 60**2 - 200 < found.outer_volume
    assert (len(doc.Objects), doc.UndoCount) == (1, undos)
    assert all(name in found.explain(70, 10) for name in ("'left'", "'right'", "'d'"))


def test_one_angle_in_degrees(doc):
    found = ibb.feasibility_map(sketches.four_bar(doc), {"angle": (0, 180)}, **QUICK)
    assert (found.inner.min(), found.inner.max()) == pytest.approx((14.3615, 74.4101), abs=1e-4)
    assert found.outer_volume - found.inner_volume < 1e-6


def test_the_drawn_shape_does_not_jump_a_gap(doc):
    sketch, ranges = sketches.four_bar(doc), {"angle": (-90, 90)}
    assert ibb.feasibility_map(sketch, ranges, **QUICK).at(-50) is Feasibility.FEASIBLE
    drawn = ibb.feasibility_map(sketch, ranges, shape="drawn", **QUICK)
    assert (drawn.inner.min(), drawn.inner.max()) == pytest.approx((14.3615, 74.4101), abs=1e-2)


@pytest.mark.parametrize(("shape", "sides"), [("any", (-1, 1)), ("drawn", (-1,))])
def test_a_flip_counts_only_for_any_shape(doc, shape, sides):
    sketch = sketches.hanging_line(doc)
    ibb.study(sketch).watch("y(Vertex2)", limits=(10, 20), name="end")
    found = ibb.feasibility_map(sketch, {"H": (0, 40), "length": (0, 12)}, shape=shape, **QUICK)
    assert_agrees(found, lambda h, d: np.max([5 - abs(h + s * d - 15) for s in sides], axis=0))
    assert found.explain(35, 5) == "Infeasible: end is 30 mm, above its limit of 20 mm."


def test_limits_and_freecad_s_own_solver():
    sketch = ibb.open_example("wall_bracket")
    found = ibb.feasibility_map(sketch, BRACKET, **QUICK)
    assert_agrees(found, bracket_margin)
    for goal in samples(found.inner, 4).T:
        start = np.array([sketch.getDatum(name).Value for name in BRACKET])
        for step in np.linspace(start, goal, 12).tolist():
            for name, value in zip(BRACKET, step, strict=True):
                sketch.setDatum(name, Units.Quantity(value, Units.Length))
        tip = sketch.getPoint(0, END)
        assert sketches.worst_error(sketch) < 1e-6
        assert 70 - 1e-6 <= tip.x <= 200 + 1e-6 and 20 - 1e-6 <= tip.y <= 150 + 1e-6


@pytest.mark.parametrize("shape", ["any", "drawn"])
def test_for_all_tolerances(shape):
    sketch = ibb.open_example("wall_bracket")
    found = ibb.feasibility_map(sketch, BRACKET, shape=shape, tolerances=True, **QUICK)
    plays = np.stack(np.meshgrid(*[np.linspace(-1, 1, 5)] * 3)).reshape(3, -1, 1)

    def margin(strut, arm):
        return bracket_margin(strut + plays[0], arm + plays[1], 90 + plays[2] + 0 * arm).min(axis=0)

    assert_agrees(found, margin)
    assert bracket_margin(180, 118) > 0 > margin(np.array([180]), np.array([118]))
    assert found.explain(180, 118).startswith("Infeasible: with strut +1 mm, arm -1 mm, wall -1")


def test_a_tolerance_that_just_meets_its_limits_is_not_red(doc):
    sketch = sketches.triangle(doc)
    study = ibb.study(sketch)
    study.set_tolerance("d", "±0.1")
    study.watch("d", limits=(19.9, 20.1), name="base")
    assert not len(
        ibb.feasibility_map(sketch, {"left": (50, 70)}, tolerances=True, **QUICK).excluded
    )


def test_free_parts_may_move_for_any_shape_and_are_held_for_the_drawn(doc):
    b = Builder(doc)
    line = b.line((0, 0), (6, 8))
    b.add("Coincident", line, START, *b.origin)
    b.add("Distance", line, 10, name="length")
    sketch = b.done()
    ibb.study(sketch).watch("x(Vertex2)", limits=(3, 9), name="reach")
    for shape, expected in (("any", (3, 20)), ("drawn", (5, 15))):
        found = ibb.feasibility_map(sketch, {"length": (1, 20)}, shape=shape, **QUICK)
        assert (found.inner.min(), found.inner.max()) == pytest.approx(expected, abs=1e-3)


def test_a_design_that_fails_now_can_be_mapped_and_mended(doc):
    sketch = sketches.four_bar(doc, angle=80)
    found = ibb.feasibility_map(sketch, {"angle": (0, 90)}, **QUICK)
    assert found.at(80) is Feasibility.INFEASIBLE
    with pytest.raises(ibb.Error, match="not certified"):
        ibb.feasibility_map(sketch, {"angle": (0, 90)}, shape="drawn")
    ibb.apply_map_point(sketch, found, 40)
    assert sketch.getDatum("angle").Value == pytest.approx(40) and ibb.certify(sketch).certified


def test_ranges_far_beyond_the_drawing_are_not_red(doc):
    found = ibb.feasibility_map(sketches.groove(doc), {"end": (100, 1e6)}, **QUICK)
    assert found.inner_volume == pytest.approx(1e6 - 100)


def test_a_bound_dimension_follows(doc):
    sketch = sketches.triangle(doc)
    sketch.setExpression("Constraints.left", "Constraints.right / 2 + 30 mm")
    doc.recompute()
    found = ibb.feasibility_map(sketch, {"right": (1, 200)}, **QUICK)
    assert (found.inner.min(), found.inner.max()) == pytest.approx((20, 100), abs=1e-6)
    ibb.apply_map_point(sketch, found, 90)
    assert sketch.getDatum("left").Value == pytest.approx(75)
    sketch.setExpression("Constraints.left", "Constraints.right > 0 mm ? 75 mm : 1 mm")
    doc.recompute()
    with pytest.raises(ibb.Error, match="cannot follow"):
        ibb.feasibility_map(sketch, {"right": (1, 200)})


@pytest.mark.parametrize("shape", ["any", "drawn"])
def test_a_bound_dimension_follows_the_play_of_a_wide_tolerance(doc, shape):
    sketch = sketches.triangle(doc)
    sketch.setExpression("Constraints.left", "3 * Constraints.right - 120 mm")
    doc.recompute()
    ibb.study(sketch).set_tolerance("right", "±1")
    found = ibb.feasibility_map(
        sketch, {"d": (0.5, 30)}, None, shape=shape, tolerances=True, limit=500
    )
    assert found.at(1.5) is Feasibility.INFEASIBLE and found.at(10) is Feasibility.FEASIBLE
    assert found.inner.min() >= 2


def test_applying_is_one_undo_step_and_keeps_the_shape(doc):
    sketch = sketches.triangle(doc)
    found = ibb.feasibility_map(sketch, {"d": (1, 150), "left": (1, 150)}, **QUICK)
    undos = doc.UndoCount
    with pytest.raises(ibb.Error, match="not proved to work"):
        ibb.apply_map_point(sketch, found, 140, 20)
    ibb.apply_map_point(sketch, found, 100, 60)
    assert tuple(sketch.getPoint(1, END))[:2] == pytest.approx((50, 33.166248))
    assert doc.UndoCount == undos + 1
    with pytest.raises(ibb.Error, match="as it is now"):
        ibb.apply_map_point(sketch, found, 90, 60)
    doc.undo()
    assert sketch.getDatum("d").Value == 20


def test_the_workspace_of_a_five_bar():
    sketch = ibb.open_example("plotter")
    found = ibb.workspace(sketch, "Vertex4", **QUICK).refine(None, limit=12_000)
    assert 0.95 * 245.14138 < found.inner_volume < 245.14138 < found.outer_volume
    assert five_bar_reaches(*samples(found.inner, 2000)).all()
    assert not five_bar_reaches(*samples(found.excluded, 2000)).any()
    ibb.store_map(sketch, found)
    for x, y in samples(found.inner, 5).T:
        ibb.apply_map_point(sketch, ibb.stored_maps(sketch)[0], x, y)
        assert sketch.solve() == 0 and tuple(sketch.getPoint(1, END))[:2] == pytest.approx((x, y))


def test_a_workspace_keeps_the_limits():
    sketch = ibb.open_example("plotter")
    ibb.study(sketch).watch("y(Vertex4)", limits=(5, None), name="height")
    found = ibb.workspace(sketch, "Vertex4", **QUICK)
    assert_agrees(
        found, lambda x, y: np.min([13 - abs(x + 1j * y), 13 - abs(x - 9 + 1j * y), y - 5], 0)
    )
    assert found.domain["y"].lower > 3


def test_a_coupler_curve_is_enclosed(doc):
    b = Builder(doc)
    knee = sketches.meet(10j, 35, 30 + 0j, 20)
    crank, coupler, rocker = b.polygon(0j, 10j, knee, 30 + 0j, closed=False)
    pen = b.point((10j + knee) / 2)
    b.add("Coincident", crank, START, *b.origin)
    b.fix(rocker, END, (30, 0))
    b.add("Symmetric", coupler, START, coupler, END, pen, START)
    for line, length in ((crank, 10), (coupler, 35), (rocker, 20)):
        b.add("Distance", line, length)
    found = ibb.workspace(b.done(), (pen, START), None, limit=6000)
    assert found.inner_volume == 0 and found.outer_volume < 25
    assert found.legend()[Feasibility.UNDECIDED] == "Encloses the path"
    for turn in np.linspace(0, 2 * math.pi, 100):
        pin = cmath.rect(10, turn)
        for side in (-1, 1):
            place = (pin + sketches.meet(pin, 35, 30 + 0j, 20, side)) / 2
            assert place.real in found.domain["x"] and place.imag in found.domain["y"]
            assert found.at(place.real, place.imag) is Feasibility.UNDECIDED


def test_varied_dimensions_sweep_a_sector(doc):
    b = Builder(doc)
    line = b.line((0, 0), (10, 0))
    b.add("Coincident", line, START, *b.origin)
    b.add("Distance", line, 10, name="length")
    b.add("Angle", line, 0, name="angle")
    sketch = b.done()
    with pytest.raises(ibb.Error, match="cannot move"):
        ibb.workspace(sketch, "Vertex2")
    found = ibb.workspace(sketch, "Vertex2", vary={"length": (5, 10), "angle": (0, 90)}, **QUICK)
    assert_agrees(found, lambda x, y: np.min([x, y, 2.5 - abs(np.hypot(x, y) - 7.5)], axis=0))


def test_a_point_without_bounds_says_so(doc):
    b = Builder(doc)
    b.line((0, 0), (10, 5))
    sketch = b.done()
    found = ibb.workspace(sketch, "Vertex2", **QUICK)
    assert not len(found.excluded) and "The point may reach beyond the map." in found.notes
    part = ibb.workspace(sketch, "Vertex2", region=[(0, 2), (0, "1 cm")], **QUICK)
    assert part.inner_volume == pytest.approx(20)


@pytest.mark.parametrize(
    ("ranges", "options", "message"),
    [
        ({}, {}, "one or two dimensions"),
        ({"d": (0, 1), "left": (0, 1), "right": (0, 1)}, {}, "one or two dimensions"),
        (["d"], {}, "one or two dimensions"),
        ({"nothing": (0, 1)}, {}, "no driving dimension"),
        ({"d": (0, 1), 5: (0, 2)}, {}, "given twice"),
        ({"d": (2, 1)}, {}, "reversed"),
        ({"d": (1, 1)}, {}, "no width"),
        ({"d": (0, math.inf)}, {}, "finite"),
        ({"d": (math.nan, 1)}, {}, "finite"),
        ({"d": (0, 1e200)}, {}, "must lie within"),
        ({"d": (0, "3°")}, {}, "angle"),
        ({"d": (0, 1)}, {"shape": "some"}, "shape"),
        ({"d": (0, 1)}, {"timeout": -1}, "timeout"),
    ],
)
def test_bad_requests(doc, ranges, options, message):
    with pytest.raises(ibb.Error, match=message):
        ibb.feasibility_map(sketches.triangle(doc), ranges, **options)


def test_bad_points_and_objects(doc):
    sketch = sketches.four_bar(doc, driven=False)
    for call, message in (
        (lambda: ibb.workspace(sketch, "Vertex99"), "no point"),
        (lambda: ibb.workspace(sketch, "Vertex2", region=[(0, 1)]), "range for each of x, y"),
        (lambda: ibb.workspace(sketch, "Vertex2", vary=["crank"]), "dimensions to vary"),
        (lambda: ibb.workspace(None, "Vertex2"), "No object"),
        (lambda: ibb.store_map(sketch, "map"), "Expected what"),
    ):
        with pytest.raises(ibb.Error, match=message):
            call()


def test_a_lost_limit_forbids_a_map(doc):
    sketch = sketches.crossing_circles(doc)
    ibb.study(sketch).watch("y", limits=(0, 1))
    sketch.delConstraint(len(sketch.Constraints) - 1)
    with pytest.raises(ibb.Error, match="Nothing can be proved"):
        ibb.feasibility_map(sketch, {2: (1, 9)})
