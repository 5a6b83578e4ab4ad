"""Leave out the blocks that have no say in where the projection lies.

A block that the axes do not reach, and that has one solution, becomes a constant. Blocks that
nothing else reads are dropped once they are proved solvable for all that they can be given.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...kernel import local
from ...kernel.paving_layout import FEASIBLE, Tactics
from ...model.system import Box, Values
from ...structure.plan import Block
from ..budget import Budget
from .layout import Layout
from .worker import Worker

_MOST_TRIALS = 64
_SEARCH_ROUNDS = 3


def reduced(layout: Layout, hint: Values, budget: Budget) -> tuple[list[Block], Box]:
    """The blocks that matter, and the domain in which the constants have their values."""
    reach, solved = _forward_enclosure(layout)
    blocks, domain = with_constants(layout, reach, solved)
    if not layout.is_thin:
        blocks = _without_harmless(layout, blocks, domain, reach, hint, budget)
    return blocks, domain


def constant_blocks(layout: Layout) -> list[int]:
    """The square blocks whose equations no axis and no range reaches."""
    plan, domain = layout.plan, layout.system.box()
    moving = set(layout.axes)
    moving.update(
        index
        for index, symbol in enumerate(layout.system.symbols)
        if symbol.is_parameter and layout.has_range(domain, index)
    )
    constant = []
    for position, block in enumerate(plan.blocks):
        is_still = all(moving.isdisjoint(plan.symbols_by_row[row]) for row in block.equations)
        if is_still and len(block.equations) == len(block.unknowns):
            constant.append(position)
        else:
            moving.update(block.unknowns)
    return constant


def with_constants(layout: Layout, box: Box, solved: Sequence[int]) -> tuple[list[Block], Box]:
    """Of the `solved` blocks, whose roots are in `box`, only the conditions remain."""
    domain, blocks = layout.system.box(), list(layout.plan.blocks)
    for position in solved:
        unknowns = list(blocks[position].unknowns)
        domain[unknowns] = box[unknowns]
        blocks[position] = Block((), (), blocks[position].conditions)
    return [block for block in blocks if block.unknowns or block.conditions], domain


def _forward_enclosure(layout: Layout) -> tuple[Box, list[int]]:
    """Where each block's roots can be, judging by earlier blocks alone; and the solved blocks."""
    plan, domain, box = layout.plan, layout.system.box(), layout.system.box()
    work, linear = plan.workspace()
    spare, proved = np.empty((plan.largest_block, 2)), np.empty(1, dtype=np.int64)
    constant, solved = set(constant_blocks(layout)), set[int]()
    for position, block in enumerate(plan.blocks):
        unknowns = np.array(block.unknowns, dtype=np.int64)
        rows = np.array(block.equations + block.conditions, dtype=np.int64)
        if not local.contract_box(plan.tape, layout.network, work, box, rows, unknowns):
            return domain, []
        if position not in constant or not solved.issuperset(block.parents):
            continue
        narrowed, table = box[unknowns], plan.only([position]).table
        local.prove_blocks(
            plan.tape, table, plan.precision, work, linear, box, spare, local.EXISTENCE, proved
        )
        root, allowed = box[unknowns], domain[unknowns]
        is_inside = (allowed[:, 0] <= root[:, 0]).all() and (root[:, 1] <= allowed[:, 1]).all()
        if proved[0] and is_inside and not any(layout.has_range(box, u) for u in block.unknowns):
            solved.add(position)
        else:
            box[unknowns] = narrowed
    return box, sorted(solved)


def _without_harmless(
    layout: Layout, blocks: list[Block], domain: Box, reach: Box, hint: Values, budget: Budget
) -> list[Block]:
    """Try to prove all that is not yet known to matter. The first block to fail matters."""
    causes = layout.causes(blocks)[:-1]
    matters = np.zeros(len(blocks), dtype=bool)
    for trial in range(2 * _MOST_TRIALS):
        if trial == _MOST_TRIALS:
            reads_axes = [not layout.reads(block).isdisjoint(layout.axes) for block in blocks]
            matters |= causes[causes[:, reads_axes].any(axis=1)].any(axis=0)
        rest = np.flatnonzero(~matters).tolist()
        if not rest or budget.is_spent:
            break
        proved = _leading_proved(layout, [blocks[k] for k in rest], domain, reach, hint)
        if proved == len(rest):
            return [block for block, is_kept in zip(blocks, matters, strict=True) if is_kept]
        matters |= causes[rest[proved]]
    return blocks


def _leading_proved(
    layout: Layout, blocks: list[Block], domain: Box, reach: Box, hint: Values
) -> int:
    own = [symbol for block in blocks for symbol in block.unknowns]
    ranges = reach.copy()
    ranges[own] = domain[own]
    unbounded = set(np.flatnonzero(~np.isfinite(ranges).all(axis=1)).tolist()).difference(own)
    for position, block in enumerate(blocks):
        if not unbounded.isdisjoint(layout.reads(block)):
            return position
    worker = Worker(layout.problem(blocks, ranges, [layout.no_axis]), hint, Tactics())
    if worker.verdict(_SEARCH_ROUNDS) == FEASIBLE:
        return len(blocks)
    found, proved = worker.room.furthest.tolist()
    return int(found if found < len(blocks) else proved)
