"""Proofs that no solution exists, and counts of solutions, against known answers."""

import numpy as np
import pytest

from frameworks import framework, random_framework
from ibbsolver import System, solve
from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.certificate import certificate
from ibbsolver.analysis.diagnosis.feasibility import Answer, feasibility
from ibbsolver.analysis.search.branching import Branching
from ibbsolver.structure.decomposition import decompose
from ibbsolver.structure.linearity import free_shifts, has_contradiction


class WithoutNewton(Budget):
    """Spent for Newton's method, so that only the proofs run."""

    is_spent = True


@pytest.mark.parametrize("seed", range(25))
def test_a_system_with_a_solution_is_never_refuted(seed):
    random = np.random.default_rng(seed)
    system, solution = random_framework(seed, points=6, bars=5 + seed % 7)
    if seed % 2:  # free in the plane, in a domain that leaves no room to shift it
        system = system.with_variables({u: (x - 0.01, x + 0.01) for u, x in enumerate(solution)})
    start = solution.copy()
    start[system.unknowns] = random.uniform(-3, 3, len(system.unknowns))
    found = feasibility(system, start, WithoutNewton(), search_seconds=0.03)
    assert found.answer is not Answer.INFEASIBLE


@pytest.mark.parametrize(("length", "answer"), [(2.2, Answer.INFEASIBLE), (1.9, Answer.SOLVABLE)])
def test_a_triangle_that_is_free_in_the_plane(length, answer):
    system, start = framework([(0, 0), (1, 0), (0.5, 0.75**0.5)], [(0, 2), (1, 2)])
    system.add((system["x0"] - system["x1"]) ** 2 + (system["y0"] - system["y1"]) ** 2 == length**2)
    assert feasibility(system, start, Budget()).answer is answer


def test_only_true_symmetries_are_shifts():
    system = System()
    x, y, z = (system.variable(name) for name in "xyz")
    rows = [system.add((x - 2 * y) ** 2 + z == 1), system.add(x - 2 * y >= 0)]
    shifts = free_shifts(system, rows, {0, 1, 2})
    assert shifts == {0: {0: 1}, 1: {0: 0.5}, 2: {}}
    rows.append(system.add(x * z <= 1))
    assert not any(free_shifts(system, rows, {0, 1, 2}).values())


@pytest.mark.parametrize(("gap", "expected"), [(0, False), (2e-9, False), (4e-9, True)])
def test_a_linear_contradiction_allows_for_the_tolerance(gap, expected):
    system = System()
    x, y = system.variable("x"), system.variable("y")
    rows = [system.add(x**2 == 1), system.add(y == 2), system.add(x**2 + y == 3 + gap)]
    assert has_contradiction(system, rows, 1e-9) is expected


def random_choices(seed):
    """Points on a line at unsigned distances, of which some must stay positive."""
    random = np.random.default_rng(seed)
    system, places, points = System(), [0.5], []
    points.append(system.parameter("x0", 0.5))
    for k in range(1, 12):
        parent, distance = int(random.integers(k)), float(random.uniform(1, 2))
        points.append(system.variable(f"x{k}", -99, 99))
        places.append(places[parent] + distance)
        factor = points[parent] ** 2 / places[parent] ** 2 if random.random() < 0.15 else 1.0
        system.add((points[k] - points[parent]) ** 2 == distance**2 * (0.99 + 0.01 * factor))
        if random.random() < 0.15:
            system.add(points[k] >= 0)
    return system, np.array(places)


@pytest.mark.parametrize("seed", range(15))
def test_the_count_is_that_of_the_list(seed):
    system, drawn = random_choices(seed)
    plan = decompose(system)
    branching = Branching(plan, certificate(plan, drawn).solution.box, system.box())
    listed = solve(system)
    assert listed.complete
    assert branching.count(Budget()) == (len(listed.solutions), True)
    roots = np.array([each.midpoint for each in listed.solutions])
    flipped = [choice.solution.midpoint for choice in branching.choices(Budget())]
    assert flipped
    assert all(np.abs(roots - point).max(axis=1).min() < 1e-6 for point in flipped)


def test_a_count_that_is_stopped_is_a_lower_bound():
    system, drawn = random_choices(0)
    plan = decompose(system)
    branching = Branching(plan, certificate(plan, drawn).solution.box, system.box())
    assert branching.count(Budget(0)) == (1, False)


@pytest.mark.parametrize("seed", range(8))
def test_triangles_on_bars_and_points_between_loose_ends_are_counted_alike(seed):
    random = np.random.default_rng(seed)
    bars = [(0, 2), (1, 2)]
    for k in range(3, 8):
        is_on_bar = random.random() < 0.7
        ends = bars[random.integers(len(bars))] if is_on_bar else random.choice(k, 2, replace=False)
        bars += [(int(end), k) for end in ends]
    system, drawn = framework(random.random((8, 2)), bars, fixed=2)
    plan = decompose(system)
    branching = Branching(plan, certificate(plan, drawn).solution.box, system.box())
    assert branching.count(Budget()) == (len(solve(system).solutions), True)
