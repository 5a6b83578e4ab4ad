"""Matching, the Dulmage-Mendelsohn parts, the DAG of blocks, and the graph beneath them."""

import pickle
import random

import networkx as nx
import pytest

import ibbsolver
from ibbsolver.model.expression import substitute
from ibbsolver.structure.decomposition import decompose
from ibbsolver.structure.matching import dulmage_mendelsohn, maximum_matching


def matching_size(pattern):
    graph = nx.Graph((("row", row), unknown) for row in pattern for unknown in pattern[row])
    top = [("row", row) for row in pattern if pattern[row]]
    return len(nx.bipartite.maximum_matching(graph, top)) // 2


@pytest.mark.parametrize("seed", range(30))
def test_the_parts_are_what_some_maximum_matching_leaves_out(seed):
    rng = random.Random(seed)
    pattern = {row: rng.sample(range(10), rng.randint(1, 3)) for row in range(rng.randint(7, 12))}
    matching, size = maximum_matching(pattern), matching_size(pattern)
    assert len(matching) == len(set(matching.values())) == size
    assert all(unknown in pattern[row] for unknown, row in matching.items())
    parts = dulmage_mendelsohn(pattern, range(10), matching)
    assert parts.over.equations == [
        row for row in pattern if matching_size({**pattern, row: []}) == size
    ]
    assert parts.under.unknowns == [
        unknown
        for unknown in range(10)
        if matching_size({row: set(pattern[row]) - {unknown} for row in pattern}) == size
    ]
    assert len(parts.well.equations) == len(parts.well.unknowns)


def test_a_long_augmenting_path_needs_no_recursion():
    pattern = {row: [row, row + 1] for row in range(5000)} | {5000: [0]}
    assert len(maximum_matching(pattern)) == 5001


@pytest.mark.parametrize(
    ("name", "sizes"),
    [("ponts-equ", [1] * 4 + [2] * 6 + [14]), ("ponts-geo", [1] * 12 + [2] * 13)],
)
def test_the_blocks_are_those_of_the_paper(shared, name, sizes):
    plan = decompose(ibbsolver.load(shared / "minibex" / f"{name}.bch"))
    assert sorted(len(block.unknowns) for block in plan.blocks) == sizes
    for position, block in enumerate(plan.blocks):
        read = {plan.block_of[s] for row in block.equations for s in plan.symbols_by_row[row]}
        assert read == {*block.parents, position}
        assert max(read) == position


def test_equal_subexpressions_share_a_node():
    system = ibbsolver.System()
    x, y = system.variable("x"), system.variable("y")
    assert ibbsolver.sin(x + y).node == ibbsolver.sin(y + x).node
    assert substitute([(x - y) * 3 + x], {y.symbol: x})[0].node == x.node


def test_two_numbers_with_the_same_bounds_do_not_cancel():
    system = ibbsolver.System()
    first, second = (system.constant(ibbsolver.Interval(1, 2)) for _ in range(2))
    assert ibbsolver.Interval(-1, 1) in (first - second).constant


def test_a_system_survives_pickling():
    system = ibbsolver.System()
    system.add(system.variable("x", 0, 9) ** 2 == 4)
    assert 2 in ibbsolver.solve(pickle.loads(pickle.dumps(system))).solutions[0]["x"]
