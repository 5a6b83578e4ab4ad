"""What `solve` finds, what it claims, and when it stops."""

import math
import threading

import pytest

import ibbsolver
from ibbsolver import Error, Search, Stop, System, cos, sin, solve, sqrt
from ibbsolver.analysis.search import enumeration, walker
from trusses import assert_same_roots, bar_system, strip


def plane(relations, reach=10.0):
    system = System()
    x, y = system.variable("x", -reach, reach), system.variable("y", -reach, reach)
    for relation in relations(x, y):
        system.add(relation)
    return system


def test_two_circles_meet_twice():
    result = solve(plane(lambda x, y: [x**2 + y**2 == 25, (x - 8) ** 2 + y**2 == 25]))
    assert result.complete
    assert all(each.certified for each in result.solutions)
    assert_same_roots(result.solutions, [(4, 3), (4, -3)])
    assert all(4 in each["x"] and each["x"].width < 1e-12 for each in result.solutions)
    assert result.domain["y"] == ibbsolver.Interval(-10, 10)


def test_an_inequality_filters_roots():
    result = solve(plane(lambda x, y: [x**2 + y**2 == 25, (x - 8) ** 2 + y**2 == 25, y >= 0]))
    assert_same_roots(result.solutions, [(4, 3)])
    assert result.solutions[0].certified


def test_a_root_on_the_edge_of_an_inequality_is_only_possible():
    (root,) = solve(plane(lambda x, y: [x**3 == 2, y == x, x * y * y >= 2])).solutions
    assert not root.certified
    assert "inequality" in root.reason


def test_the_two_link_arm():
    system = System()
    a, b = system.variable("a", -math.pi, math.pi), system.variable("b", -math.pi, math.pi)
    system.add(4.5 * cos(a) + 3 * cos(a + b) == 5.75)
    system.add(4.5 * sin(a) + 3 * sin(a + b) == 4.25)
    assert_same_roots(solve(system).solutions, [(0.3880177, 0.62632836), (0.88499873, -0.62632836)])


@pytest.mark.parametrize("root", [0.0, 1.0, 0.4871])
def test_a_root_on_a_bound_or_a_cut_is_certified_once(root):
    system = System()
    x = system.variable("x", 0, 1)
    system.add(sin(40 * x - 40 * system.constant(root)) == 0)
    roots = solve(system).solutions
    turns = [k for k in range(-20, 20) if 0 <= root + k * math.pi / 40 <= 1]
    assert_same_roots(roots, [[root + k * math.pi / 40] for k in turns])
    assert all(each.certified for each in roots)


def test_a_double_root_is_one_possible_solution():
    result = solve(plane(lambda x, y: [x**2 + y**2 == 16, y == 4]))
    (root,) = result.solutions
    assert result.complete
    assert not root.certified
    assert 0 in root["x"]


def test_parasitic_boxes_are_merged_for_each_of_many_double_roots():
    system = System()
    x = system.variable("x", 1, 100)
    system.add(cos(x) * cos(x) - 2 * cos(x) + 1 == 0)
    result = solve(system)
    assert result.complete
    assert_same_roots(result.solutions, [[2 * math.pi * k] for k in range(1, 16)], 1e-3)


def test_close_roots_are_told_apart():
    result = solve(plane(lambda x, y: [(x - 1) * (x - 1.000001) == 0, y == x]))
    assert [each.certified for each in result.solutions] == [True, True]


@pytest.mark.parametrize(
    "relations",
    [
        lambda x, y: [x**2 + y**2 == 1, (x - 3) ** 2 + y**2 == 1],
        lambda x, y: [x**2 + y**2 == -1],
        lambda x, y: [x == 1, y == 2, x + y == 4],
        lambda x, y: [x + 0 * sqrt(x) == -1, y == 0],
        lambda x, y: [x == -1, y == sqrt(x) - sqrt(x)],
    ],
)
def test_infeasible_systems(relations):
    assert solve(plane(relations)).infeasible


def test_a_pole_or_a_jump_is_not_certified_as_a_root():
    for relations in (
        lambda x, y: [x == 0.25, y == (x - 0.25) / (x - 0.25)],
        lambda x, y: [ibbsolver.sign(x - 1) + x == 1.5, y == 0],
        lambda x, y: [ibbsolver.atan2(y, x) == 0, x == -1],
    ):
        assert not any(each.certified for each in solve(plane(relations)).solutions)


def test_a_redundant_equation_is_checked_to_a_stated_tolerance():
    (root,) = solve(plane(lambda x, y: [x == 1, y == 2, x + y == 3])).solutions
    assert root.certified
    assert root.tolerance == 1e-9


def test_unbounded_domains():
    result = solve(plane(lambda x, y: [x**2 - 2 * x == 3, y == 1e30 * x], math.inf))
    assert result.complete
    assert_same_roots(result.solutions, [(-1, -1e30), (3, 3e30)])


def test_a_certificate_holds_for_every_value_of_a_parameter():
    system = System()
    x, p = system.variable("x", -10, 10), system.parameter("p", 3.9, 4.1)
    system.add(x**2 == p)
    roots = solve(system).solutions
    assert [each.certified for each in roots] == [True, True]
    assert ibbsolver.Interval(math.sqrt(3.9), math.sqrt(4.1)) in roots[1]["x"]
    partly = solve(system.with_parameters({p.symbol: (-0.1, 4.0)}))
    assert partly.solutions
    assert not any(each.certified for each in partly.solutions)


@pytest.mark.parametrize(
    "relations",
    [lambda x, y: [x**2 + y**2 == 16], lambda x, y: [x + y == 4, 2 * x + 2 * y == 8]],
)
def test_a_continuum_ends_the_search_without_a_claim(relations):
    result = solve(plane(relations))
    assert result.stop is Stop.CONTINUUM
    assert not result.complete
    assert any(4 in each["x"] and 0 in each["y"] for each in result.solutions)
    assert not any(each.certified or each.isolated for each in result.solutions)


def test_an_empty_system_has_one_solution():
    result = solve(System())
    assert result.complete
    assert len(result.solutions) == 1


@pytest.fixture
def countless():
    return bar_system(*strip(42), reach=1000)


def test_a_limit_gives_that_many(countless):
    result = solve(countless, limit=5)
    assert (len(result.solutions), result.stop, result.complete) == (5, Stop.LIMIT, False)
    assert all(each.certified for each in result.solutions)


def test_a_timeout_gives_what_was_found(countless):
    result = solve(countless, timeout=0.02)
    assert (result.stop, result.complete, result.infeasible) == (Stop.TIMEOUT, False, False)


def test_the_search_is_lazy_and_can_be_cancelled(countless):
    cancel = threading.Event()
    search = Search(countless, cancel=cancel)
    first = next(search)
    cancel.set()
    result = search.result()
    assert (result.solutions, result.stop) == ([first], Stop.CANCELLED)


def test_memory_is_bounded(countless, monkeypatch):
    monkeypatch.setattr(enumeration, "_MOST_SOLUTION_BYTES", 20_000)
    assert solve(countless).stop is Stop.MEMORY
    monkeypatch.setattr(walker, "_LARGEST_STORE_BYTES", 2_000)
    assert solve(plane(lambda x, y: [sin(100 * x) == 0, y == 20 + x], 50)).stop is Stop.MEMORY


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: solve("x = 1"), "Expected a System"),
        (lambda: solve(System(), limit=0), "limit"),
        (lambda: solve(System(), timeout=math.nan), "timeout"),
        (lambda: ibbsolver.Strategy(backtracking="dfs"), "one of bt"),
        (lambda: System().variable("x", 1, 0), "reversed"),
        (lambda: System().variable("x", math.nan, 0), "not a number"),
        (lambda: System().variable("x") + math.inf, "finite"),
        (lambda: System().variable("x") + System().variable("x"), "two systems"),
        (lambda: System().add(True), "relation"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(Error, match=cause):
        call()
