"""The scratch arrays of one thread, and its calls into the kernel."""

from __future__ import annotations

import numpy as np

from ...kernel import layout, zonotope
from ...kernel.affine import Forms
from ...kernel.jit import COMPILED
from ...kernel.layout import EQUATIONS_END, ROWS_START, UNKNOWNS_END, UNKNOWNS_START, Integers
from ...kernel.paving import refine_cells
from ...kernel.paving_layout import DEEPEST, FEASIBLE, Problem, Room, Tactics, Tubes
from ...kernel.tube import Enclosure
from ...model.system import Values
from . import cells

# Some 50 ms of work.
EFFORT = 4_000_000 if COMPILED else 30_000
_UNWEIGHTED_CAPACITY = 4096


class Worker:
    """`hint` has a value for each symbol, from which Newton is tried first."""

    def __init__(self, problem: Problem, hint: Values, tactics: Tactics) -> None:
        self.problem, self.tactics = problem, tactics
        table = problem.blocks.table
        ranks = table[:, EQUATIONS_END] - table[:, ROWS_START]
        largest = max(int((table[:, UNKNOWNS_END] - table[:, UNKNOWNS_START]).max()), 1)
        self.work = layout.new_work(problem.tape, len(problem.domain))
        self.linear = layout.new_linear(problem.tape, largest)
        bounded = np.nan_to_num(problem.domain)
        point = np.clip(0.5 * bounded[:, 0] + 0.5 * bounded[:, 1], *bounded.T)
        point[problem.searched] = hint[problem.searched]
        self.room = _new_room(problem, point, tactics, ranks, largest)
        self.tubes = _new_tubes(problem, point, len(self.work.values), largest)

    def refine(
        self, targets: Integers, final_depth: int, effort: int = EFFORT
    ) -> tuple[int, Integers]:
        """How many of the ordered cells it got to, and the table that replaces those."""
        levels = np.maximum(final_depth - cells.depths(targets), 0)
        found = np.empty((int((1 << levels).sum()), 2), dtype=np.int64)
        tactics = self.tactics._replace(final_depth=int(final_depth), effort=int(effort))
        taken, count = refine_cells(
            self.problem,
            tactics,
            self.work,
            self.linear,
            self.room,
            self.tubes,
            np.array(targets, dtype=np.int64),
            found,
        )
        return int(taken), found[:count]

    def verdict(self, depth: int) -> int:
        """On the whole of a problem whose axes have no width, after this many rounds of search."""
        return int(self.refine(np.array([1 << depth]), 0)[1][0, cells.VERDICT])

    def solution(self, depth: int) -> Values | None:
        """Near a proved solution of such a problem, at the centre of its given ranges."""
        return self.room.point.copy() if self.verdict(depth) == FEASIBLE else None


def _new_room(
    problem: Problem, point: Values, tactics: Tactics, ranks: Integers, largest: int
) -> Room:
    table = problem.blocks.table.copy()
    table[:, UNKNOWNS_END] = table[:, UNKNOWNS_START] + ranks
    capacity = tactics.crowd if tactics.weighs else _UNWEIGHTED_CAPACITY
    lists = np.empty((DEEPEST + 2, capacity, len(problem.searched) + 1, 2))
    lists[0, 0] = [*problem.domain[problem.searched], (0.0, 0.0)]
    return Room(
        cell=problem.domain.copy(),
        box=problem.domain.copy(),
        point=point.copy(),
        before=np.empty((largest, 2)),
        dense=np.empty((largest, largest + 1)),
        interval_matrix=np.empty((largest * largest if problem.orientation.any() else 0, 2)),
        square=layout.Blocks(table, problem.blocks.items.copy()),
        rows=np.empty(len(problem.tape.rows), dtype=np.int64),
        lists=lists,
        counts=np.ones(DEEPEST + 2, dtype=np.int64),
        witnesses=np.tile(point, (DEEPEST + 2, 1)),
        aside=np.empty(lists.shape[1:]),
        path=np.zeros((DEEPEST + 1, 2), dtype=np.int64),
        furthest=np.zeros(2, dtype=np.int64),
    )


def _new_tubes(problem: Problem, point: Values, steps: int, largest: int) -> Tubes:
    symbols, tape = len(problem.domain), problem.tape
    unknowns = len(problem.searched) - len(problem.axes)
    capacity = len(problem.spread) + min(unknowns, zonotope.ERROR_WEIGHTS)
    forms = Forms(
        problem.domain.copy(),
        np.zeros((symbols + largest, capacity)),
        np.empty((steps, 2)),
        np.empty((steps, capacity)),
        np.empty(steps),
    )
    frame = zonotope.Frame(
        np.empty(symbols, dtype=np.int64),
        _last_uses(problem),
        np.empty((zonotope.FRAME_AXES, zonotope.LIVE_SYMBOLS)),
        np.empty(capacity),
    )
    ranges, slopes = np.empty((len(tape.rows), 2)), np.empty((len(tape.steps), 2))
    out = Enclosure(point.copy(), problem.domain.copy(), problem.domain.copy(), ranges, slopes)
    return Tubes(forms, frame, out)


def _last_uses(problem: Problem) -> Integers:
    """For each symbol, the last block that reads it."""
    table, network = problem.blocks.table, problem.network
    block_of_row = np.zeros(len(problem.tape.rows), dtype=np.int64)
    for block, (first, last) in enumerate(table[:, [ROWS_START, layout.CONDITIONS_END]].tolist()):
        block_of_row[problem.blocks.items[first:last]] = block
    last_use = np.zeros(len(problem.domain), dtype=np.int64)
    readers = np.repeat(np.arange(len(last_use)), np.diff(network.user_start))
    np.maximum.at(last_use, readers, block_of_row[network.users])
    return last_use
