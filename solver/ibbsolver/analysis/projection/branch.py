"""Keep a projection to the one branch that passes through a known solution.

A branch cannot change the sign of any block's determinant without passing a singular position.
So where no solution with these signs is feasible, the branch is not. The signs alone may admit
other branches, and a cell counts as feasible only once a proved path has led to it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ...errors import Error
from ...kernel import paving_branch
from ...kernel.layout import Integers
from ...kernel.paving_layout import COVERED, FEASIBLE, UNDECIDED
from ...model.system import Box, Values
from ...structure.plan import Block
from ..certificate import certificate
from ..evaluation import Evaluator, point_box
from . import cells
from .cells import CELL, VERDICT
from .layout import Layout
from .worker import Worker

# Solutions with the right signs fill the cell, but no path to them was found.
APART = COVERED + 1
# Solutions known to be on the branch: one for each cell of this depth, and the first under 0.
Anchors = Mapping[int, Box]
_ANCHOR_DEPTH = 8
_STARTS = 2


def first_anchor(layout: Layout, point: Values) -> Box:
    """A box around the solution at `point`, which gives the axes and the parameters too."""
    box = layout.system.box()
    ranged = [symbol for symbol in range(len(box)) if layout.has_range(box, symbol)]
    box[[*ranged, *layout.axes]] = point_box(point[[*ranged, *layout.axes]])
    found = certificate(layout.plan, point, box)
    if found.unproved_blocks:
        raise Error(f"There is no single branch to follow: {found.solution.reason}.")
    return found.solution.box


def orientation(layout: Layout, blocks: Sequence[Block], anchor: Box) -> Integers:
    """The sign of each block's determinant at a certified root, where it is far from zero."""
    evaluator = Evaluator(layout.system)
    places = zip(evaluator.rows.tolist(), evaluator.columns.tolist(), strict=True)
    slopes = dict(zip(places, evaluator.slopes(anchor.mean(axis=1)).tolist(), strict=True))
    signs = np.zeros(max(len(blocks), 1), dtype=np.int64)
    for k, block in enumerate(blocks):
        matrix = [[slopes.get((row, u), 0.0) for u in block.unknowns] for row in block.equations]
        signs[k] = np.linalg.slogdet(matrix)[0] if matrix else 0
    return signs


class Follower:
    """Checks cells against the branch, each from the known solution that is nearest to it."""

    def __init__(self, worker: Worker, anchors: Anchors, periodic: Sequence[int] = ()) -> None:
        self._worker, self._anchors = worker, anchors
        self._axes = worker.problem.axes
        self._window = worker.problem.domain[self._axes]
        self._known = list(anchors.values())
        self._places = np.array([box[self._axes, 0] for box in self._known])
        self._scratch, domain = worker.problem.domain.copy(), worker.problem.domain.copy()
        domain[sorted(set(periodic) & set(worker.problem.searched.tolist()))] = -np.inf, np.inf
        self._problem = worker.problem._replace(domain=domain)
        # The last place that could not be reached, and where the path to it ended.
        self._last_blocked, self._last_end = np.full(len(self._axes), np.inf), anchors[0]
        self.new_anchors: dict[int, Box] = {}

    def confirmed(self, table: Integers, final_depth: int, pieces: Sequence[Box]) -> Integers:
        """The table in which only those feasible cells remain so that the branch fills."""
        is_claimed = table[:, VERDICT] == FEASIBLE
        claimed, parts = table[is_claimed, CELL], [table[~is_claimed]]
        for cell, box in zip(claimed.tolist(), cells.boxes(self._window, claimed), strict=True):
            outcome, known = self.reach(box)
            if outcome == paving_branch.REACHED and pieces and self._fills(box, pieces):
                outcome = paving_branch.PROVED
            depth = cell.bit_length() - 1
            home = cell >> max(depth - _ANCHOR_DEPTH, 0)
            if outcome != paving_branch.BLOCKED and home not in self._anchors:
                self.new_anchors[home] = known
            if outcome == paving_branch.PROVED:
                parts.append(cells.table_of([cell], FEASIBLE))
            elif depth >= _ANCHOR_DEPTH and not _is_beside(known[self._axes, 0], box):
                parts.append(cells.table_of([cell], APART))
            else:
                parts.append(cells.table_of(cells.descendants(cell, final_depth), UNDECIDED))
        return cells.joined(parts)

    def _fills(self, box: Box, pieces: Sequence[Box]) -> bool:
        return all(self.reach(box, piece)[0] == paving_branch.PROVED for piece in pieces)

    def reach(self, box: Box, piece: Box | None = None) -> tuple[int, Box]:
        """How far the branch was proved towards this box of the axes, and where it then stood."""
        worker, centre = self._worker, box.mean(axis=1)
        goal = worker.problem.domain.copy()
        goal[self._axes] = box
        if piece is not None:
            goal[worker.problem.spread[len(box) :]] = piece
        widths = np.maximum(self._window[:, 1] - self._window[:, 0], 1e-300)
        distances = np.abs((self._places - centre) / widths).sum(axis=1)
        # Failing is slow, and right beside a failure it is nearly sure.
        last = np.array([self._last_blocked, self._last_end[self._axes, 0]])
        to_blocked, to_end = np.abs((last - centre) / widths).sum(axis=1)
        if 4.0 * to_blocked < min(to_end, distances.min()):
            return paving_branch.BLOCKED, self._last_end
        for start in np.argsort(distances)[:_STARTS]:
            known = self._known[start].copy()
            outcome = paving_branch.reach_cell(
                self._problem,
                worker.work,
                worker.linear,
                worker.room,
                worker.tubes,
                known,
                goal,
                self._scratch,
            )
            if outcome != paving_branch.BLOCKED:
                if piece is None:
                    self._known.append(known)
                    self._places = np.vstack([self._places, centre])
                return outcome, known
        self._last_blocked, self._last_end = centre, known
        return paving_branch.BLOCKED, known


def _is_beside(place: Values, box: Box) -> bool:
    """Where a path ends this near, part of the box may still be reached."""
    return bool((np.abs(place - box.mean(axis=1)) <= box[:, 1] - box[:, 0]).all())
