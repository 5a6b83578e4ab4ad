"""Designs that are ordinary to a designer, and awkward for FreeCAD's solver or for a proof."""

import math

import pytest

import assemblies
import freecad_ibb as ibb
from sketches import CENTRE, END, ORIGIN, START, X_AXIS, Builder, worst_error


def test_a_dimension_of_a_redundant_sketch_can_be_changed(doc):
    build = Builder(doc)
    for line in build.polygon((0, 0), (40, 0), (40, 30), (0, 30)):
        build.add("Vertical" if line % 2 else "Horizontal", line)
    build.add("Coincident", 0, START, *ORIGIN)
    build.add("Parallel", 0, 2)
    build.add("DistanceX", 0, 40, name='the "width"')
    build.add("DistanceY", 1, 30, name="height")
    build.add("Distance", 0, START, 1, END, 50, name="diagonal", driving=False)
    sketch = build.done()
    assert sketch.solve() == -2
    ibb.set_dimension(sketch, 'the "width"', 16)
    assert tuple(sketch.getPoint(1, END)) == pytest.approx((16, 30, 0))
    assert sketch.getDatum("diagonal").Value == pytest.approx(34) and worst_error(sketch) < 1e-9
    doc.undo()
    assert sketch.getDatum('the "width"').Value == 40


def test_an_arc_is_measured_the_long_way_round_too(doc):
    build = Builder(doc)
    arc = build.arc((0, 0), 10, 0, 60)
    build.add("Coincident", arc, CENTRE, *ORIGIN)
    build.fix(arc, START, (10, 0))
    build.add("DistanceX", arc, END, 5, name="x")
    build.add("Distance", arc, 10, name="length", driving=False)
    build.add("Angle", arc, 60, name="sweep", driving=False)
    sketch = build.done()
    short, long = ibb.solve(sketch).solutions
    assert (short["sweep"].midpoint, long["sweep"].midpoint) == pytest.approx((60, 300))
    assert long["length"].midpoint == pytest.approx(10 * math.radians(300))
    ibb.study(sketch).watch("length", limits=(40, 70))
    assert [each["sweep"].midpoint for each in ibb.solve(sketch).solutions] == pytest.approx([300])


@pytest.mark.parametrize("limits", [(0, 270), (-250, 20), (200, 260)])
def test_an_angle_is_read_in_the_turn_of_its_limits(doc, limits):
    build = Builder(doc)
    line = build.line((0, 0), (10, 1))
    build.add("Coincident", line, START, *ORIGIN)
    build.add("Distance", line, 10)
    build.add("Angle", line, 10, name="input")
    build.add("Angle", X_AXIS, line, 10, name="output", driving=False)
    sketch = build.done()
    ibb.study(sketch).watch("output", limits=limits)
    window = limits[0] - 40, limits[1] + 40
    found = ibb.feasibility_map(sketch, {"input": window}, limit=2000, workers=1)
    assert (found.inner.min(), found.inner.max()) == pytest.approx(limits, abs=0.1)
    assert found.outer_volume >= limits[1] - limits[0]


@pytest.mark.freecad1
def test_a_hinge_is_read_in_the_turn_of_its_limits(doc):
    assembly = assemblies.four_bar(doc, 20, (50, 20, 45, 30))
    angles = [each["Output"].midpoint % 360 for each in ibb.solve(assembly).solutions]
    for lower in (angles[1] - 1, angles[1] - 361, angles[1] + 359):
        ibb.study(assembly).watch("Output", limits=(lower, lower + 2))
        (found,) = ibb.solve(assembly).solutions
        assert found["Output"].midpoint % 360 == pytest.approx(angles[1])


def test_a_shape_that_grows_far_is_not_red(doc):
    build = Builder(doc)
    base, upright, slope = build.polygon((0, 0), (10, 0), (10, 10))
    build.add("Coincident", base, START, *ORIGIN)
    build.add("Horizontal", base)
    build.add("Vertical", upright)
    build.add("DistanceX", base, 10)
    build.add("Angle", base, START, slope, END, 45, name="slope")
    found = ibb.feasibility_map(build.done(), {"slope": (80, 100)}, limit=2000, workers=1)
    assert (found.at(89.9).name, found.at(95).name) == ("FEASIBLE", "INFEASIBLE")


@pytest.mark.freecad1
def test_parts_that_lie_about_are_no_conflict(doc):
    assembly = assemblies.four_bar(doc)
    doc.Crank.Placement = assemblies.frame(axis=(1, 0, -0.1))
    doc.Coupler.Placement = assemblies.frame((5, 60, 9), (1, 0, 0.2))
    doc.Rocker.Placement = assemblies.frame(axis=(1, 0, 0.1))
    assert not ibb.diagnose(assembly).conflicts
    result = ibb.solve(assembly)
    assert not result.complete and "solve the assembly first" in result.reason
    with pytest.raises(ibb.Error, match="solve the assembly first"):
        ibb.workspace(assembly, "Knee")


def test_a_sketch_that_floats_gets_red_too(doc):
    build = Builder(doc)
    sides = build.polygon((0, 0), (50, 0), (32, 24))
    build.add("Horizontal", sides[0])
    for side, length, name in zip(sides, (50, 30, 40), "cab", strict=True):
        build.add("Distance", side, length, name=name)
    found = ibb.feasibility_map(build.done(), {"a": (0, 100)}, limit=2000, workers=1)
    assert 79 < found.inner_volume <= 80 <= found.outer_volume < 81


@pytest.mark.freecad1
def test_an_arc_of_given_length_that_freecad_leaves_roughly_tangent(doc):
    build, rough = Builder(doc), 1e-5
    arc = build.arc((10 * math.sin(rough), 10), 10, -90 - math.degrees(rough), -math.degrees(rough))
    line = build.line((-20, 0), (0, 0))
    build.add("Coincident", arc, START, line, END)
    build.add("Tangent", line, arc)
    build.add("Coincident", line, END, *ORIGIN)
    build.add("Horizontal", line)
    build.add("DistanceX", line, 20)
    build.add("Radius", arc, 10)
    build.add("Distance", arc, 5 * math.pi)
    drawn = ibb.certify(build.done(solve=False))
    assert drawn.certified, drawn.reason
    assert [each.midpoint for each in drawn.point((arc, END))] == pytest.approx([10, 10])
