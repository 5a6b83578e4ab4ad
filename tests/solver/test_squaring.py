"""Which equations become checks and which unknowns are held."""

import itertools
import math

import numpy as np
import pytest

from frameworks import framework, random_framework
from ibbsolver import System, cos, sin
from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.certificate import certificate
from ibbsolver.analysis.diagnosis.squaring import square
from ibbsolver.structure.rank import Elimination


def is_certified(found):
    return certificate(found.plan, found.values).solution.certified


@pytest.mark.parametrize("seed", range(30))
def test_elimination_agrees_with_the_singular_values(seed):
    random = np.random.default_rng(seed)
    rows, inner, columns = random.integers(1, 14, 3)
    left = random.integers(-2, 3, (rows, inner)) * (random.random((rows, inner)) < 0.4)
    right = random.normal(size=(inner, columns)) * (random.random((inner, columns)) < 0.4)
    dense = left @ right
    matrix = {i: {j: x for j, x in enumerate(row) if x} for i, row in enumerate(dense)}
    found = Elimination(matrix, 1e-9, wanted=[2, 0], last_columns=[1], last_rows=[0])
    assert len(found.column_of) == np.linalg.matrix_rank(dense, 1e-9)
    for row in found.dependent:
        total = sum(weight * dense[other] for other, weight in found.dependency(row).items())
        assert np.abs(total).max() < 1e-9
    target = dense @ random.normal(size=columns)
    values = found.solve(dict(enumerate(target)), {})
    assert dense @ [values.get(j, 0.0) for j in range(columns)] == pytest.approx(target, abs=1e-9)


@pytest.mark.parametrize(("size", "shift"), [(1, 0), (1e-3, 0), (1e5, 0), (1, 1e4)])
class TestAtAnyScale:
    def test_a_stretched_triangle_is_singular_not_free(self, size, shift):
        points = np.array([(0, 0), (3, 0), (1, 0)]) * size + shift
        found = square(*framework(points, [(0, 2), (1, 2)], fixed=2))
        assert (found.dof, found.checks, len(found.singular)) == (0, [], 1)
        assert not is_certified(found)

    def test_a_third_parallel_link_is_redundant(self, size, shift):
        points = np.array([(0, 0), (4, 0), (2, 1), (1, 3), (5, 3), (3, 4)]) * size + shift
        bars = [(0, 3), (1, 4), (2, 5), (3, 4), (4, 5), (3, 5)]
        found = square(*framework(points, bars, fixed=3))
        assert (found.dof, len(found.checks), list(found.singular)) == (1, 1, [])
        assert is_certified(found)

    def test_a_flat_parallelogram_has_one_freedom_and_is_singular(self, size, shift):
        points = np.array([(0, 0), (4, 0), (1, 0), (5, 0)]) * size + shift
        found = square(*framework(points, [(0, 2), (1, 3), (2, 3)], fixed=2))
        assert (found.dof, found.checks, len(found.singular)) == (1, [], 1)
        assert not is_certified(found)


@pytest.mark.parametrize("order", [2, 3, 4, 5])
def test_a_contact_of_high_order_is_no_freedom(order):
    system = System()
    x, y = system.variable("x"), system.variable("y")
    system.add(y == x**order)
    system.add(y == 0)
    found = square(system, np.zeros(2))
    assert found.dof == 0
    assert not is_certified(found)


def test_a_misaligned_loop_keeps_its_freedom():
    system = System()
    a, b, c = (system.variable(name) for name in "abc")
    drawn = np.array([1.0, 0.2, -1.3])
    system.add(cos(a) + cos(b) + cos(c) == float(np.cos(drawn).sum()))
    system.add(sin(a) + sin(b) + sin(c) == float(np.sin(drawn).sum()))
    system.add(2e-7 * sin(a) - 1e-7 * cos(b + c) == 0)
    found = square(system, drawn, preferred=[0], tolerance=1e-6)
    assert (found.held, found.checks) == ([0], [2])
    assert is_certified(found)


def test_a_position_off_the_equations_is_settled_before_the_rank_is_taken():
    points = [(0, 0), (4, 0), (2, 1), (1, 3), (5, 3), (3, 4)]
    system, drawn = framework(points, [(0, 3), (1, 4), (2, 5), (3, 4), (4, 5), (3, 5)], fixed=3)
    drawn[system.unknowns] += 1e-3 * np.sin(np.arange(6) ** 2)
    found = square(system, drawn)
    assert (found.dof, len(found.checks)) == (1, 1)


def test_picks_are_honoured_unless_they_are_singular():
    system, drawn = framework([(0, 0), (0, 2)], [(0, 1), (0, 1)], fixed=1)
    x, y = system.unknowns
    assert square(system, drawn, preferred=[y]).held == [x]
    assert square(system, drawn, inputs=[y]).refused_inputs == [y]
    assert square(system, drawn, checks=[0]).checks == [0]
    assert len(square(system, drawn, checks=[0, 1]).refused_checks) == 1
    system, drawn = framework([(0, 0), (math.sqrt(2), 2)], [(0, 1)], fixed=1)
    for symbol in (x, y):
        assert square(system, drawn, preferred=[symbol]).held == [symbol]


@pytest.mark.parametrize("seed", range(25))
def test_random_frameworks_get_their_true_freedom_and_a_certificate(seed):
    system, drawn = random_framework(seed, points=9, bars=6 + seed % 16)
    found = square(system, drawn)
    jacobian = found.linear.evaluator.jacobian(drawn)[:, system.unknowns]
    rank = np.linalg.matrix_rank(jacobian, 1e-9)
    assert found.dof == len(system.unknowns) - rank
    assert len(found.checks) == len(system.equations) - rank
    assert is_certified(found)


def test_checks_are_chosen_for_small_blocks():
    points = np.random.default_rng(1).random((7, 2))
    bars = list(itertools.combinations(range(7), 2))[:0:-1]
    assert square(*framework(points, bars, fixed=2)).plan.largest_block == 2


def test_a_spent_budget_leaves_the_position_off_the_equations():
    system = System()
    system.add(system.variable("x", 0, 9) ** 2 == 4)
    assert square(system, np.array([3.0])).values == pytest.approx([2])
    assert square(system, np.array([3.0]), budget=Budget(0)).values == pytest.approx([3])
