"""The i-consistent extension of one range, against closed forms."""

import math

import pytest

import ibbsolver
from ibbsolver import PI, Error, System, extend, sin, sqrt


def is_just_inside(found, lower, upper, by=1e-4):
    return 0 <= found.lower - lower < by and 0 <= upper - found.upper < by


def projectile():
    system = System()
    alpha, speed = system.variable("alpha", 32, 35), system.variable("V", 49.2, 50.1)
    distance = speed**2 * sin(2 * alpha * PI / 180) / 9.81
    system.add(distance >= 220, "short")
    system.add(distance <= 250, "long")
    return system


def test_the_projectile():
    found = extend(projectile(), "alpha")
    lower = math.degrees(math.asin(220 * 9.81 / 49.2**2)) / 2
    upper = math.degrees(math.asin(250 * 9.81 / 50.1**2)) / 2
    assert (lower, upper) == pytest.approx((31.536384, 38.855673), abs=1e-6)
    assert is_just_inside(found, lower, upper)
    assert (found.lower_constraint, found.upper_constraint) == (0, 1)
    assert "long" in found.upper_reason


def test_the_worst_value_of_another_range_may_be_inside_it():
    system = System()
    x, y = system.variable("x", 0, 1), system.variable("y", -1, 2)
    system.add(x * (1 + y - y**2) <= 10)
    assert is_just_inside(extend(system, "x"), -10, 8)


def test_a_narrow_failure_is_not_stepped_over():
    system = System()
    x = system.variable("x", 0, 1)
    system.add((x - 37) ** 2 >= 1e-6)
    found = extend(system, "x", within=(-5, 1000))
    assert is_just_inside(found, -5, 36.999)
    assert found.lower_constraint is None and "no limit" in found.lower_reason


def test_ranges_that_touch_an_inequality():
    system = System()
    x, y, z = (system.variable(name, 1, 3) for name in "xyz")
    system.add(y + z <= 6)
    system.add(x >= 1)
    system.add(x * y <= 30)
    found = extend(system, "x")
    assert found.lower == 1
    assert is_just_inside(found, 1, 10)


def test_it_stops_where_an_inequality_has_no_value():
    system = System()
    system.add(sqrt(system.variable("x", 1, 2)) <= 3)
    assert is_just_inside(extend(system, "x"), 0, 9)


def test_a_result_that_only_equations_define():
    system = System()
    base, side = system.parameter("base", 20, 21), system.parameter("side", 59.9, 60.1)
    height = system.variable("height")
    system.add(height**2 + (base / 2) ** 2 == side**2)
    system.add(height <= -36)
    edge = 2 * math.sqrt(59.9**2 - 36**2)
    assert is_just_inside(extend(system, "base", guess={"height": -50}), -edge, edge)
    with pytest.raises(Error, match="fails"):
        extend(system, "base", guess={"height": 50})
    with pytest.raises(Error, match="only a parameter"):
        extend(system, "height", guess={"height": -50})


def test_it_stops_where_the_branch_ends():
    system = System()
    p, q = system.parameter("p", 3, 4), system.parameter("q", 0, 1)
    x = system.variable("x", 0, 9)
    system.add(x**2 == p - q)
    system.add(x <= 3)
    found = extend(system, "p")
    assert is_just_inside(found, 1, 9, by=1e-2)
    assert "regular" in found.lower_reason


def test_a_minibex_file():
    text = "Variables x in [1, 2]; y in [1, 2]; Constraints x^2 + y^2 <= 20; x - y >= -3; end"
    assert is_just_inside(extend(ibbsolver.parse(text), "x"), -1, 4)


@pytest.mark.parametrize("within", [(33, 40), (40, 30), (math.nan, 50), 5])
def test_bad_bounds(within):
    with pytest.raises(Error):
        extend(projectile(), "alpha", within=within)


def test_an_unbounded_range_is_refused():
    system = projectile()
    system.variable("wind")
    with pytest.raises(Error, match="wind"):
        extend(system, "alpha")


def test_arguments_of_the_wrong_kind_are_named():
    system = ibbsolver.parse("Variables x in [0, 1]; Constraints x <= 2; end")
    for call in (ibbsolver.solve, ibbsolver.narrow):
        with pytest.raises(Error, match="Event"):
            call(system, cancel=True)
    with pytest.raises(Error, match="guess"):
        ibbsolver.certify(system, 1.5)


@pytest.mark.parametrize("twice", ["2*a", "b", "c + c", "floor(a)", "sup(a)", "[0, a]", "[a, 3]"])
def test_a_constant_is_not_extended_without_those_computed_from_it(twice):
    text = "Constants a in [1, 2]; b = 2*a; c = a; Variables x in [0, 1]; Constraints {} end"
    with pytest.raises(ibbsolver.Error, match="computed from it"):
        ibbsolver.extend(ibbsolver.parse(text.format(f"x + a <= 100; x + {twice} <= 10;")), "a")
    linked = ibbsolver.parse(text.format("x + a + a <= 10;"))
    assert ibbsolver.extend(linked, "a").upper == pytest.approx(4.5)
