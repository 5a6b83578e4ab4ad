"""set_dimension keeps the drawn shape, or changes nothing."""

import math

import pytest

import freecad_ibb as ibb
import sketches
from sketches import END, START, Builder, worst_error


def at(sketch, geo, pos):
    point = sketch.getPoint(geo, pos)
    return point.x, point.y


def state(sketch):
    return [each.Content for each in sketch.Geometry], sketch.Document.UndoCount


def test_a_hanging_line_goes_on_hanging_and_undoes_in_one_step(doc):
    sketch = sketches.hanging_line(doc)
    steps = doc.UndoCount
    ibb.set_dimension(sketch, "H", 11)
    assert at(sketch, 0, END) == pytest.approx((0, 8.5))
    assert sketch.getDatum("H").Value == 11
    assert doc.UndoCount == steps + 1
    doc.undo()
    assert at(sketch, 0, END) == pytest.approx((0, 22.5))
    assert sketch.getDatum("H").Value == 25


@pytest.mark.freecad1
def test_the_outer_ring_stays_outside(doc):
    sketch = sketches.rings(doc)
    ibb.set_dimension(sketch, "radius", "2 cm")
    assert [each.Radius for each in sketch.Geometry] == pytest.approx([20, 22])


@pytest.mark.parametrize("scale", [1, 1e-3, 1e3])
def test_the_apex_stays_up(doc, scale):
    sketch = sketches.triangle(doc, scale=scale)
    ibb.set_dimension(sketch, "d", 100 * scale)
    assert at(sketch, 1, END) == pytest.approx((50 * scale, math.sqrt(1100) * scale))


def test_an_impossible_value_names_the_limit_and_its_dimensions(doc):
    sketch = sketches.triangle(doc)
    before = state(sketch)
    with pytest.raises(ibb.Error, match=r"limit is 120 mm, where the shape locks") as refusal:
        ibb.set_dimension(sketch, "d", 130)
    assert all(f"'{name}'" in str(refusal.value) for name in ("d", "left", "right"))
    assert state(sketch) == before and sketch.getDatum("d").Value == 20


def test_a_groove_stays_behind_the_end(doc):
    sketch = sketches.groove(doc)
    for end in (80, -40):
        ibb.set_dimension(sketch, "end", end)
        assert [at(sketch, k, START)[0] for k in (1, 2)] == pytest.approx([end - 3, end - 5])


def test_a_crank_keeps_its_pose_and_may_be_given_another_turn(doc):
    sketch = sketches.four_bar(doc)
    ibb.set_dimension(sketch, "angle", 380)
    pin = 40 * complex(math.cos(math.radians(20)), math.sin(math.radians(20)))
    assert complex(*at(sketch, 1, END)) == pytest.approx(sketches.meet(pin, 35, 50 + 0j, 20))
    with pytest.raises(ibb.Error, match=r"74\.41°"):
        ibb.set_dimension(sketch, "angle", 80)


def test_a_parallelogram_stays_one_through_its_flat_position(doc):
    sketch = sketches.four_bar(doc)
    for name, value in (("coupler", 50), ("rocker", 40)):
        ibb.set_dimension(sketch, name, value)
    found = ibb.safe_range(sketch, "angle")
    assert 179.99 < found.upper < 180 and found.upper_end.kind.value == "singular"
    ibb.set_dimension(sketch, "angle", 270)
    assert at(sketch, 1, END) == pytest.approx((50, -40))


def test_an_edge_is_not_turned_inside_out(doc):
    with pytest.raises(ibb.Error, match=r"limit is 0 mm, where .*Edge1"):
        ibb.set_dimension(sketches.triangle(doc), "d", -20)


def test_an_expression_is_not_overwritten_but_follows(doc):
    sketch = sketches.triangle(doc)
    sketch.setExpression("Constraints.left", ".Constraints.d * 3")
    sketch.setExpression("Constraints.right", "Sketch.Constraints.left")
    doc.recompute()
    with pytest.raises(ibb.Error, match=r"expression \.?Constraints\.d \* 3"):
        ibb.set_dimension(sketch, "left", 70)
    ibb.set_dimension(sketch, "d", 200)
    assert at(sketch, 1, END) == pytest.approx((100, math.sqrt(600**2 - 100**2)))
    assert len(sketch.ExpressionEngine) == 2


def test_free_geometry_gives_way_where_holding_it_would_lock(doc):
    sketch = sketches.four_bar(doc, driven=False)
    assert ibb.safe_range(sketch, "ground").upper < 80
    ibb.set_dimension(sketch, "ground", 90)
    assert worst_error(sketch) < 1e-8 and sketch.getDatum("ground").Value == 90
    assert at(sketch, 1, START)[1] > 0 and at(sketch, 1, END)[1] > 0
    with pytest.raises(ibb.Error, match="held as drawn"):
        ibb.set_dimension(sketch, "ground", 96)


def test_a_dimension_that_a_redundant_one_repeats(doc):
    with pytest.raises(ibb.Error, match="redundant constraints stop agreeing"):
        ibb.set_dimension(sketches.collinear(doc, total=30), "AB", 12)


def test_an_edge_that_has_no_length_already_is_no_obstacle(doc):
    b = Builder(doc)
    circle, stub = b.circle((0, 0), 4), b.line((9, 0), (9 + 1e-9, 0))
    b.fix(circle, 3, (0, 0))
    b.add("Radius", circle, 4, name="radius")
    b.fix(stub, START, (9, 0))
    b.fix(stub, END, (9 + 1e-9, 0))
    sketch = b.done()
    assert not ibb.certify(sketch).certified
    ibb.set_dimension(sketch, "radius", 7)
    assert sketch.Geometry[circle].Radius == pytest.approx(7)


def test_a_singular_spot_blocks_only_the_dimensions_that_move_it(doc):
    b = Builder(doc)
    circle, point, other = b.circle((0, 0), 4), b.point((0, 4)), b.circle((20, 0), 1)
    b.fix(circle, 3, (0, 0))
    b.fix(other, 3, (20, 0))
    b.add("Radius", circle, 4, name="radius")
    b.add("Radius", other, 1, name="other")
    b.add("PointOnObject", point, START, circle)
    b.add("DistanceY", *b.origin, point, START, 4)
    sketch = b.done(solve=False)
    with pytest.raises(ibb.Error, match="singular"):
        ibb.safe_range(sketch, "radius")
    assert ibb.safe_range(sketch, "other").upper > 100


def test_an_arc_that_merely_ends_where_a_line_touches_it(doc):
    b = Builder(doc)
    left, bottom, right = b.polygon((-5, 25), (-5, 0), (5, 0), (5, 25), closed=False)
    arc = b.arc((0, 25), 5, 0, 180)
    for line in (left, right):
        b.add("Vertical", line)
    b.add("Symmetric", bottom, START, bottom, END, -2)
    b.add("PointOnObject", bottom, START, -1)
    b.add("PointOnObject", arc, 3, -2)
    b.add("Tangent", arc, START, right, END)
    b.add("Coincident", arc, END, left, START)
    b.add("Radius", arc, 5, name="radius")
    b.add("Distance", right, 25, name="height")
    sketch = b.done()
    ibb.study(sketch).remember_shape()
    ibb.set_dimension(sketch, "radius", 12)
    ibb.set_dimension(sketch, "height", 3)
    assert at(sketch, left, START) == pytest.approx((-12, 3), abs=1e-5)
    found = ibb.safe_range(sketch, "radius")
    assert 0 < found.lower < 0.01 and found.upper > 100
    assert ibb.study(sketch).check_shape().kept


@pytest.mark.parametrize(
    ("dimension", "value"),
    [("d", math.nan), ("d", "5 kg"), ("d", "30°"), ("d", None), ("depth", 5), (0, 5), (99, 5)],
)
def test_bad_input_changes_nothing(doc, dimension, value):
    sketch = sketches.triangle(doc)
    before = state(sketch)
    with pytest.raises(ibb.Error):
        ibb.set_dimension(sketch, dimension, value)
    assert state(sketch) == before
