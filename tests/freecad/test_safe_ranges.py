"""Each end of a safe range lies inside the true range, and within 0.01 of its end."""

import math

import pytest

import assemblies
import freecad_ibb as ibb
import sketches
from freecad_ibb import objects
from freecad_ibb.analysis.ranges import safe_ranges

CRANK_TRAVEL = [math.degrees(math.acos(c / 4000)) for c in (3875, 1075)]


def assert_ends(found, lower, upper):
    assert 0 <= found.lower - lower < 0.01
    assert 0 <= upper - found.upper < 0.01


def kinds(found):
    return found.lower_end.kind.value, found.upper_end.kind.value


@pytest.mark.parametrize("scale", [1, 0.01, 100])
def test_the_base_of_a_triangle(doc, scale):
    sketch = sketches.triangle(doc, scale=scale)
    steps = doc.UndoCount
    found = ibb.safe_range(sketch, "d")
    assert_ends(found, 0, 120 * scale)
    assert kinds(found) == ("collapse", "lock")
    assert {5, 6, 7} <= set(found.upper_end.constraints)
    assert "Edge1" in found.lower_reason
    assert doc.UndoCount == steps


def test_all_dimensions_of_a_four_bar(doc):
    found = safe_ranges(sketches.four_bar(doc))
    assert_ends(found["angle"], *CRANK_TRAVEL)
    diagonal = math.sqrt(50**2 + 40**2 - 4000 * math.cos(math.radians(58)))
    assert_ends(found["coupler"], diagonal - 20, diagonal + 20)
    assert_ends(found["rocker"], diagonal - 35, diagonal + 35)
    assert kinds(found["angle"]) == ("lock", "lock") and not found["angle"].turns_fully


def test_no_limit_is_said_with_its_bound(doc):
    sketch = sketches.hanging_line(doc)
    found = ibb.safe_range(sketch, "H")
    assert kinds(found) == ("no limit", "no limit")
    assert found.lower <= -2500 and f"up to {found.upper:g} mm" in found.upper_reason
    assert kinds(ibb.safe_range(sketch, "length")) == ("collapse", "no limit")


def test_a_sketched_crank_that_turns_fully(doc):
    sketch = sketches.four_bar(doc)
    for name, value in (("coupler", 45), ("rocker", 30), ("crank", 10)):
        ibb.set_dimension(sketch, name, value)
    found = ibb.safe_range(sketch, "angle")
    assert found.turns_fully and kinds(found) == ("full turn", "full turn")


def test_dependent_dimensions_move_along(doc):
    sketch = sketches.triangle(doc)
    sketch.setExpression("Constraints.left", "80 mm - .Constraints.d")
    doc.recompute()
    assert_ends(ibb.safe_range(sketch, "d"), 10, 70)


def test_a_timeout_gives_an_undecided_end(doc):
    found = ibb.safe_range(sketches.triangle(doc), "d", timeout=0)
    assert (found.lower, found.upper, *kinds(found)) == (20, 20, "undecided", "undecided")


def joint_value(assembly, name):
    model = objects.read(assembly).varying([name])
    dimension = model.dimension(name)
    return dimension.kind.to_user(dimension.value)


@pytest.mark.freecad1
class TestAssemblies:
    def test_a_crank_locks_and_is_driven_in_its_mode(self, doc):
        assembly = assemblies.four_bar(doc)
        found = ibb.safe_range(assembly, "Input")
        assert_ends(found, *CRANK_TRAVEL)
        assert kinds(found) == ("lock", "lock")
        ibb.set_dimension(assembly, "Input", 20)
        pin = 40 * complex(math.cos(math.radians(20)), math.sin(math.radians(20)))
        knee = sketches.meet(pin, 35, 50 + 0j, 20) - 50
        assert joint_value(assembly, "Input") == pytest.approx(20)
        expected = math.degrees(math.atan2(knee.imag, knee.real))
        assert math.remainder(joint_value(assembly, "Output") - expected, 360) == pytest.approx(
            0, abs=1e-6
        )
        with pytest.raises(ibb.Error, match=r"74\.41"):
            ibb.set_dimension(assembly, "Input", 80)

    def test_a_joint_is_driven_onto_its_limit_and_back(self, doc):
        assembly = assemblies.four_bar(doc, AngleMin=30, AngleMax=70)
        for value in (70, 30, 45):
            ibb.set_dimension(assembly, "Input", value)
            assert joint_value(assembly, "Input") == pytest.approx(value)
            found = ibb.safe_range(assembly, "Input")
            assert_ends(found, 30 - 1e-9, 70 + 1e-9)
            assert kinds(found) == ("limit", "limit")

    def test_a_joint_beyond_its_limit_is_driven_back(self, doc):
        assembly = assemblies.four_bar(doc, AngleMin=20, AngleMax=40)
        with pytest.raises(ibb.Error, match="still be past"):
            ibb.set_dimension(assembly, "Input", 45)
        ibb.set_dimension(assembly, "Input", 40)
        assert joint_value(assembly, "Input") == pytest.approx(40)

    def test_gears_turn_fully(self, doc):
        assert kinds(ibb.safe_range(assemblies.wheels(doc), "Input")) == ("full turn", "full turn")

    def test_a_crank_slider_turns_fully_and_its_piston_locks(self, doc):
        assembly = assemblies.crank_slider(doc)
        assert kinds(ibb.safe_range(assembly, "Input")) == ("full turn", "full turn")
        assert_ends(ibb.safe_range(assembly, "Stroke"), 35, 65)

    def test_a_limit_several_turns_away(self, doc):
        assembly = assemblies.screw(doc, LengthMin=-10, LengthMax=10)
        found = ibb.safe_range(assembly, "Input")
        assert_ends(found, -900, 900)
        assert not found.turns_fully
