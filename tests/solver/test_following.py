"""Branch following against closed forms."""

import math
import threading

import numpy as np
import pytest

from ibbsolver import Error, System, cos, sin
from ibbsolver.analysis.branch.crossing import beyond_crossing
from ibbsolver.analysis.branch.deflation import deflate
from ibbsolver.analysis.branch.following import Halt, downstream, follow
from ibbsolver.analysis.branch.obstacle import Cause, obstacle
from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.certificate import certificate
from ibbsolver.structure.decomposition import decompose


def walk(system, guess, target, **options):
    plan = decompose(system)
    point = np.array([guess.get(symbol.name, 0.0) for symbol in system.symbols], dtype=float)
    start = certificate(plan, point).solution.box
    return follow(plan, start, {system.index(k): v for k, v in target.items()}, **options)


def at_end(path, name):
    return path.end.point[path.plan.system.index(name)]


def names(path, symbols):
    return {path.plan.system.symbols[symbol].name for symbol in symbols}


def triangle():
    system = System()
    d, a, b = (system.parameter(n, v, scale=60) for n, v in (("d", 20), ("a", 60), ("b", 60)))
    other = system.parameter("other", 5, scale=60)
    x, y, z = (system.variable(name, scale=60) for name in "xyz")
    system.add(x**2 + y**2 == a**2, scale=3600)
    system.add((x - d) ** 2 + y**2 == b**2, scale=3600)
    system.add(z == 2 * other, scale=60)
    system.add(d >= 0, "the base collapses", scale=60)
    return system


def four_bar(ground, crank, coupler, rocker, angle):
    system = System()
    t = system.parameter("t", math.radians(angle))
    x, y = system.variable("x", scale=50), system.variable("y", scale=50)
    system.add((x - crank * cos(t)) ** 2 + (y - crank * sin(t)) ** 2 == coupler**2)
    system.add((x - ground) ** 2 + y**2 == rocker**2)
    return system


def test_the_branch_is_kept_where_the_nearest_root_is_the_other():
    system = System()
    top, y = system.parameter("top", 25), system.variable("y")
    system.add((y - top) ** 2 == 2.5**2)
    path = walk(system, {"y": 22.5}, {"top": 11})
    assert path.has_arrived
    assert at_end(path, "y") == pytest.approx(8.5, abs=1e-12)


@pytest.mark.parametrize("gap", [1e-1, 1e-3, 1e-5])
@pytest.mark.parametrize("side", [1, -1])
def test_no_step_jumps_a_narrow_gap_to_the_straight_continuation(gap, side):
    system = System()
    p, x = system.parameter("p", -1), system.variable("x")
    system.add(x**2 - p**2 == gap**2)
    path = walk(system, {"x": side}, {"p": 1.3})
    assert path.has_arrived
    assert at_end(path, "x") == pytest.approx(side * math.hypot(1.3, gap))


def test_a_fold_is_found_with_the_parameters_that_set_it():
    path = walk(triangle(), {"x": 10, "y": 59}, {"d": 130})
    assert 119.99 < at_end(path, "d") < 120
    found = obstacle(path)
    assert (found.cause, found.equations) == (Cause.FOLD, (0, 1))
    assert beyond_crossing(path) is None
    assert names(path, found.parameters) == {"d", "a", "b"}


def test_a_collapse_is_named_although_its_block_turns_singular_first():
    path = walk(triangle(), {"x": 10, "y": 59}, {"d": -50})
    assert 0 < at_end(path, "d") < 0.01
    assert obstacle(path)[:2] == (Cause.INEQUALITY, (3,))


@pytest.mark.parametrize(("target", "cosine"), [(400, 1075 / 4000), (-400, 3875 / 4000)])
def test_the_travel_of_a_crank(target, cosine):
    system = four_bar(50, 40, 35, 20, 58)
    path = walk(system, {"x": 54, "y": 20}, {"t": math.radians(target)})
    short = math.degrees(math.acos(cosine) - at_end(path, "t")) * math.copysign(1, target)
    assert 0 < short < 0.01
    assert obstacle(path).cause is Cause.FOLD


def test_a_crank_that_turns_fully_comes_back_to_its_pose():
    path = walk(four_bar(50, 10, 45, 30, 0), {"x": 45, "y": 30}, {"t": 2 * math.pi})
    assert path.has_arrived
    assert path.end.point[1:] == pytest.approx(path.waypoints[0].point[1:])


def test_a_crossing_of_branches_stops_a_path_and_can_be_stepped_over():
    path = walk(four_bar(50, 20, 50, 20, 90), {"x": 50, "y": 20}, {"t": 4})
    assert 0 < math.pi - at_end(path, "t") < math.radians(0.01)
    assert obstacle(path).cause is Cause.SINGULARITY
    onward = follow(path.plan, beyond_crossing(path), path.target)
    assert onward.end.point[1:] == pytest.approx((50 + 20 * math.cos(4), 20 * math.sin(4)))


def test_a_branch_that_runs_away():
    system = System()
    p, x = system.parameter("p", 1), system.variable("x")
    system.add(p * x == 1)
    path = walk(system, {"x": 1}, {"p": -1})
    assert 0 < at_end(path, "p") < 1e-4
    assert obstacle(path).cause is Cause.ESCAPE


def test_an_inequality_that_fails_only_briefly_stops_the_path():
    system = System()
    p, x = system.parameter("p", 0), system.variable("x")
    system.add(x == 2 * p)
    system.add((x - 7) ** 2 >= 1e-6)
    path = walk(system, {}, {"p": 10})
    assert path.halt is Halt.CONDITION
    assert 0 < 3.4995 - at_end(path, "p") < 1e-4


def test_a_bound_can_be_left_and_reached_only_if_allowed():
    system = System()
    p, x = system.parameter("p", 0), system.variable("x")
    system.add(x == 3 * p)
    system.add(x >= 0)
    top = system.add(x <= 3)
    assert at_end(walk(system, {}, {"p": -1}), "p") == 0
    assert not walk(system, {}, {"p": 1}).has_arrived
    assert walk(system, {}, {"p": 1}, reachable=[top]).has_arrived


def test_a_true_redundancy_is_carried_along_and_an_accidental_one_is_not():
    system = System()
    t, r = system.parameter("t", 0.3), system.parameter("r", 1)
    x, y = system.variable("x"), system.variable("y")
    system.add(x == cos(t))
    system.add(y == sin(t))
    system.add(x**2 + y**2 == r**2)
    system.constraints[2] = system.constraints[2].as_check(1e-9)
    turned = walk(system, {"x": 1}, {"t": 2})
    assert turned.has_arrived
    assert 0 < turned.drift < 2e-3
    grown = walk(system, {"x": 1}, {"r": 2})
    assert at_end(grown, "r") == pytest.approx(1, abs=1e-8)
    assert obstacle(grown)[:2] == (Cause.CHECK, (2,))


def test_a_condition_is_kept_although_its_block_does_not_move():
    system = triangle()
    row = system.add(system["x"] <= 3 * system["z"])
    moving = downstream(decompose(system), [system.index("d")])
    assert set(moving.block_of) == {system.index("x"), system.index("y")}
    path = walk(system, {"x": 10, "y": 59}, {"d": 100})
    assert path.failed_rows == (row,)
    assert 59.99 < at_end(path, "d") < 60


def test_several_parameters_move_together():
    path = walk(triangle(), {"x": 10, "y": -59}, {"d": 600, "a": 500, "b": 500})
    assert (at_end(path, "x"), at_end(path, "y")) == pytest.approx((300, -400))


def test_cancelling_and_bad_targets():
    cancel = threading.Event()
    cancel.set()
    guess = {"x": 10, "y": 59}
    assert walk(triangle(), guess, {"d": 30}, budget=Budget(None, cancel)).halt is Halt.UNFINISHED
    for target in ({"d": math.nan}, {"d": math.inf}, {"x": 1}):
        with pytest.raises(Error):
            walk(triangle(), guess, target)


def test_a_double_root_is_followed_only_while_it_stays_double():
    system = System()
    r, line = system.parameter("r", 2), system.parameter("line", 0)
    x, y = system.variable("x"), system.variable("y")
    system.add(x**2 + y**2 == r**2)
    system.add(3 * x + 4 * y == 5 * r + line)
    plan, found, checks, _ = deflate(decompose(system), np.array([2, 0, 1.2, 1.6]), 1e-9)
    grown = follow(plan, found.solution.box, {0: 5.0})
    assert grown.has_arrived and grown.end.point[2:4] == pytest.approx((3, 4))
    parted = follow(plan, found.solution.box, {1: -1.0})
    assert parted.failed_rows == tuple(checks) and parted.end.fraction < 1e-6
