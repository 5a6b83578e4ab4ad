"""Tolerance extension on real sketches, against closed forms."""

import math

import pytest

import assemblies
import freecad_ibb as ibb
import sketches
from sketches import END, START, Builder


def assert_ends(found, lower, upper):
    assert 0 <= found.lower - lower < 1e-3
    assert 0 <= upper - found.upper < 1e-3


def stack(doc, limits=(29.5, 30.7)):
    b = Builder(doc)
    first, second = b.point((10, 0)), b.point((30, 0))
    b.add("Horizontal", *b.origin, first, START)
    b.add("Horizontal", *b.origin, second, START)
    b.add("DistanceX", *b.origin, first, START, 10, name="a")
    b.add("DistanceX", first, START, second, START, 20, name="b")
    b.add("DistanceX", *b.origin, second, START, 30, name="total", driving=False)
    study = ibb.study(b.done())
    study.set_tolerance("a", "±0.1")
    study.set_tolerance("b", "±0.2")
    study.watch("total", limits)
    return study


def test_the_projectile_as_a_sketch(doc):
    b = Builder(doc)
    shot = b.line((0, 0), (49.6 * math.cos(math.radians(33)), 49.6 * math.sin(math.radians(33))))
    b.add("Coincident", shot, START, *b.origin)
    b.add("Distance", shot, 49.6, name="V")
    b.add("Angle", shot, 33, name="alpha")
    b.add("DistanceX", *b.origin, shot, END, 1, name="along", driving=False)
    b.add("DistanceY", *b.origin, shot, END, 1, name="up", driving=False)
    study = ibb.study(b.done())
    study.set_tolerance("V", "49.2..50.1")
    study.set_tolerance("alpha", "32..35")
    study.watch("2 * along * up / 9.81 mm", (220, 250), name="distance")
    found = study.extend("alpha")
    ends = (math.asin(220 * 9.81 / 49.2**2), math.asin(250 * 9.81 / 50.1**2))
    assert_ends(found, *(math.degrees(each) / 2 for each in ends))
    assert found.upper_end.result == "distance" and "250" in found.upper_reason
    assert study.obj.Extension_alpha == [found.lower, 33, found.upper]


def test_the_clutch_is_tightened_until_it_passes():
    study = ibb.study(ibb.open_example("clutch"))
    found = study.common_factor()

    def least_angle(k):
        roller = 11.43 + 0.01 * k
        return math.degrees(math.acos((27.645 + 0.0125 * k + roller) / (50.8 - 0.05 * k - roller)))

    assert least_angle(found.factor) >= 6 > least_angle(found.factor + 1e-4)
    assert found.factor < 1 and found.end.result == "angle"
    study.adopt(found)
    assert study.analyse(samples=0)["angle"].worst_case.lower >= 6


def test_a_tolerance_that_is_too_wide_is_cut_back():
    study = ibb.study(ibb.open_example("clutch"))
    found = study.extend("ring")
    lower = (27.6575 + 11.44) / math.cos(math.radians(6)) + 11.44
    assert_ends(found, lower, (27.6325 + 11.42) / math.cos(math.radians(8)) + 11.42)


def test_the_order_decides_who_gets_the_room(doc):
    study = stack(doc)
    found = study.extend_in_order(["a", "b"])
    assert_ends(found["a"], 9.7, 10.5)
    assert (found["b"].lower, found["b"].upper) == pytest.approx((19.8, 20.2), abs=1e-3)
    found = study.extend_in_order(["b", "a"])
    assert_ends(found["b"], 19.6, 20.6)
    steps = doc.UndoCount
    study.adopt(found)
    assert doc.UndoCount == steps + 1
    assert_ends(study.tolerance("b"), 19.6, 20.6)
    assert study.obj.ExtensionStatus == "Up to date"


def test_an_edit_overtakes_an_extension(doc):
    study = stack(doc)
    first, second = study.extend("a"), study.extend("b")
    study.adopt(first)
    assert study.obj.ExtensionStatus == "Out of date: b"
    with pytest.raises(ibb.Error, match="changed"):
        study.adopt(second)
    ibb.set_dimension(study.subject, "b", 20.1)
    assert study.obj.ExtensionStatus == "Out of date: a, b"


def test_the_common_factor_widens(doc):
    assert 0 <= 0.5 / 0.3 - stack(doc).common_factor().factor < 1e-4


def test_a_design_that_fails_whatever_the_dimension_does(doc):
    with pytest.raises(ibb.Error, match=r"total falls below its limit of 29\.9 mm"):
        stack(doc, (29.9, 30.1)).extend("a")
    with pytest.raises(ibb.Error, match="No factor helps"):
        stack(doc, (31, None)).common_factor()


def test_the_shape_itself_may_end_it(doc):
    study = ibb.study(sketches.triangle(doc))
    study.set_tolerance("left", "±0.5")
    study.watch("d", (15, None))
    found = study.extend("d")
    assert 0 < found.lower - 15 < 0.01 and 0 < 119.5 - found.upper < 0.01
    assert "locks" in found.upper_reason


@pytest.mark.parametrize("dimensions", [[], "a", ["a", "a"], ["total"], ["c"], None])
def test_bad_dimensions(doc, dimensions):
    with pytest.raises(ibb.Error):
        stack(doc).extend_in_order(dimensions)


@pytest.mark.freecad1
def test_the_play_of_a_crank(doc):
    study = ibb.study(assemblies.crank_slider(doc))
    study.watch("Stroke", (59, 62))
    found = study.extend("Input")
    ends = [math.acos((x * x + 15**2 - 50**2) / (30 * x)) for x in (62, 59)]
    assert_ends(found, *map(math.degrees, ends))
