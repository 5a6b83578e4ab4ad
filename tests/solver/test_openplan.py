"""OpenPlan against a search through every choice of inputs."""

import itertools

import numpy as np
import pytest

from frameworks import framework, random_framework
from ibbsolver.analysis.certificate import certificate
from ibbsolver.analysis.diagnosis.squaring import square
from ibbsolver.structure.openplan import HILL_CLIMBING, Effort, OpenPlan, exact


def random_matrix(seed, rows=7, columns=10):
    """Independent rows whose entries are all of about one size."""
    random = np.random.default_rng(seed)
    while True:
        dense = np.zeros((rows, columns))
        for row in dense:
            row[random.choice(columns, 4, replace=False)] = random.uniform(0.5, 1, 4)
        dense *= random.choice([-1, 1], dense.shape)
        if np.linalg.svd(dense, compute_uv=False)[-1] > 0.2:
            return dense


def plan_of(dense, effort):
    return OpenPlan(
        {i: {j: x for j, x in enumerate(row) if x} for i, row in enumerate(dense)}, effort
    )


def largest_block(regular):
    """An unknown shares a block with those that it depends on and that depend on it."""
    reaches = (np.abs(np.linalg.inv(regular)) > 1e-12).astype(int) @ (regular != 0) > 0
    return int((reaches & reaches.T).sum(axis=0).max())


def best_choice(dense, least_singular_value):
    choices = (dense[:, list(kept)] for kept in itertools.combinations(range(10), len(dense)))
    return min(
        largest_block(each)
        for each in choices
        if np.linalg.svd(each, compute_uv=False)[-1] > least_singular_value
    )


def assert_is_a_solving_order(dense, plan):
    assert not plan.rest
    for position, (rows, columns) in enumerate(plan.blocks):
        assert np.linalg.matrix_rank(dense[np.ix_(rows, columns)]) == len(rows) == len(columns)
        for earlier in plan.blocks[position + 1 :]:
            assert not dense[np.ix_(earlier.equations, columns)].any()


@pytest.mark.parametrize("seed", range(25))
def test_the_exact_version_finds_the_smallest_largest_block(seed):
    dense = random_matrix(seed)
    plan = plan_of(dense, exact(1e9))
    assert_is_a_solving_order(dense, plan)
    assert plan.is_optimal
    largest = max(len(block.equations) for block in plan.blocks)
    assert best_choice(dense, 1e-9) <= largest <= best_choice(dense, 0.06)


def test_hill_climbing_comes_close_to_the_exact_version():
    excess = []
    for seed in range(40):
        dense = random_matrix(seed, rows=14, columns=18)
        climbed, best = plan_of(dense, HILL_CLIMBING), plan_of(dense, exact(1e9))
        assert_is_a_solving_order(dense, climbed)
        assert not climbed.is_optimal
        sizes = [max(len(block.equations) for block in plan.blocks) for plan in (climbed, best)]
        excess.append(sizes[0] - sizes[1])
    assert min(excess) == 0
    assert np.mean(excess) < 1


def test_when_its_time_is_up_the_exact_version_still_gives_a_plan():
    dense = random_matrix(3)
    plan = plan_of(dense, exact(0))
    assert_is_a_solving_order(dense, plan)
    assert not plan.is_optimal


def test_a_small_block_that_is_singular_is_passed_over():
    """The pattern alone would solve the only equation of x for x, whose slope is zero."""
    plan = OpenPlan({0: {0: 0.0, 1: 1.0, 2: 1.0}, 1: {1: 1.0, 2: -1.0}}, Effort())
    assert [tuple(block) for block in plan.blocks] == [([0, 1], [1, 2])]


def test_squaring_uses_it_to_shrink_blocks():
    totals = np.zeros(2, dtype=int)
    for seed in range(20):
        system, drawn = random_framework(seed, points=12, bars=17)
        found = [square(system, drawn, effort=effort) for effort in (Effort(0, 0), None)]
        assert certificate(found[1].plan, found[1].values).solution.certified
        totals += [each.plan.largest_block for each in found]
    assert totals[1] < totals[0]


def test_a_long_chain_needs_no_large_block():
    points = [(k, k % 2 + 0.1 * np.sin(k)) for k in range(1500)]
    bars = [(k - back, k) for k in range(2, 1500) for back in (1, 2, 3)[: 1 + k % 3] if k >= back]
    found = square(*framework(points, bars, fixed=2))
    assert found.plan.largest_block <= 4
    assert not found.singular
    assert found.dof - len(found.checks) == 2 * 1498 - len(bars)
