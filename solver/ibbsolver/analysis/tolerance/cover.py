"""Covers a box of parameter values with cells, on each of which the drawn branch is proved.

A tube proves some branch. It is the drawn one if it shares a root with a cell that is. Two regular
branches over convex sets that agree at one point of their common face agree on all of it, so one
shared root for each cut makes the whole cover a single continuous function.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...kernel.layout import Floats, Integers
from ...model.system import Box, Values
from ...structure.plan import Block, Plan
from ..budget import Budget
from ..certificate import is_same_root
from ..evaluation import Evaluator, point_box
from ..tube import Tube, tube

_DEEPEST_CUT = 48
_TINY_SHARE = 2.0**-10
_NOTABLE_BEND = 0.05


class Exhausted(Exception):
    """The time or the number of cells has run out, or the user has cancelled."""


class Foothold(NamedTuple):
    """A box around the drawn branch, where the inputs have these values."""

    inputs: Floats
    box: Box


@dataclass(frozen=True, eq=False)
class Cell:
    """A box of inputs, and an attempt to prove the drawn branch over it."""

    symbols: Integers  # of the inputs, rising
    lower: Floats
    upper: Floats
    tube: Tube
    is_proved: bool

    @cached_property
    def wide(self) -> Integers:
        """The inputs that have a direction in the tube."""
        return np.flatnonzero(self.lower < self.upper)

    def holds(self, inputs: Floats) -> bool:
        return bool((self.lower <= inputs).all() and (inputs <= self.upper).all())

    def foothold(self, inputs: Floats) -> Foothold:
        symbols = self.symbols[self.wide]
        radii = self.tube.weights[symbols, np.arange(len(symbols))]
        position = (inputs[self.wide] - self.tube.point[symbols]) / radii
        return Foothold(inputs, self.tube.at(position))

    def weights(self, symbol: int) -> Floats:
        """About how far the symbol moves, from the centre to the upper end of each input."""
        found = np.zeros(len(self.lower))
        found[self.wide] = self.tube.weights[symbol]
        return found

    @property
    def failed_block(self) -> int | None:
        return None if self.tube.is_proved else self.tube.proved_blocks

    def weightiest_input(self) -> int:
        """The one to cut: it most bends the block that failed, or else most moves it."""
        plan, failed = self.tube.plan, self.failed_block
        weights = np.nan_to_num(self.tube.weights, posinf=0.0, neginf=0.0)
        rows: tuple[int, ...] = ()
        scores = np.zeros(0)
        if failed is not None:
            rows = plan.blocks[failed].equations
            scores = _bends(plan, plan.blocks[failed], self.tube.point, weights)
        if not scores.sum() > _NOTABLE_BEND:
            read = [s for row in rows for s in plan.symbols_by_row[row]] or list(plan.last_reader)
            scores = (np.abs(weights[read]) / plan.precision[read, None]).max(axis=0, initial=0.0)
        return int(self.wide[scores.argmax()])


def _bends(plan: Plan, block: Block, point: Values, weights: Floats) -> Floats:
    """By what share each direction changes the block's Jacobian. A mere shift does not."""
    size, constraints = len(block.unknowns), plan.system.constraints
    evaluator = Evaluator(plan.system, [constraints[row].expression for row in block.equations])
    column_of = np.full(len(point), size)  # other symbols go to a spare column
    column_of[list(block.unknowns)] = range(size)
    points = np.vstack([point, point + weights.T])
    matrices = np.zeros((len(points), len(block.equations), size + 1))
    matrices[:, evaluator.rows, column_of[evaluator.columns]] = evaluator.slopes(points)
    first, others = matrices[0, :, :size], matrices[1:, :, :size]
    with np.errstate(all="ignore"):
        try:
            changes = np.abs(np.linalg.inv(first) @ (others - first))
        except np.linalg.LinAlgError:
            return np.zeros(len(others))
        # Like the spectral radius, this does not depend on the scales of the unknowns.
        return np.nan_to_num(np.sqrt((changes * changes.transpose(0, 2, 1)).sum(axis=(1, 2))))


class Stuck(Exception):
    """A tiny cell at this foothold could not be proved: a singular position is there, or near."""

    def __init__(self, cell: Cell, foothold: Foothold) -> None:
        super().__init__()
        self.cell, self.foothold = cell, foothold


@dataclass(frozen=True, eq=False)
class Prover:
    """Proves cells of one plan. Parameters other than the inputs keep their `drawn` values."""

    plan: Plan
    drawn: Values
    symbols: Integers

    def at_drawn(self) -> Cell:
        """The root that defines the branch."""
        inputs = self.drawn[self.symbols]
        found = tube(self.plan, self.drawn, point_box(self.drawn))
        return Cell(self.symbols, inputs, inputs, found, found.is_proved)

    def prove(self, lower: Floats, upper: Floats, foothold: Foothold) -> Cell:
        """The foothold must lie in the cell."""
        box = point_box(self.drawn)
        box[self.symbols, 0], box[self.symbols, 1] = lower, upper
        with np.errstate(invalid="ignore"):
            guess = foothold.box.mean(axis=1)
        found = tube(self.plan, np.where(np.isfinite(guess), guess, self.drawn), box)
        cell = Cell(self.symbols, lower, upper, found, found.is_proved)
        if not cell.is_proved:
            return cell
        is_drawn = is_same_root(self.plan, foothold.box, cell.foothold(foothold.inputs).box)
        return cell if is_drawn else Cell(self.symbols, lower, upper, found, False)

    def within(self, cell: Cell, lower: Floats, upper: Floats) -> Cell:
        """A part of a proved cell."""
        centre = np.clip(0.5 * lower + 0.5 * upper, lower, upper)
        return self.prove(lower, upper, cell.foothold(centre))

    def cover(
        self, lower: Floats, upper: Floats, foothold: Foothold, budget: Budget, most_cells: int
    ) -> list[Cell]:
        """Proved cells that fill the box. Raises `Stuck` or `Exhausted` if there are none.

        Unless it is cancelled, the box is tried as one cell however little time is left.
        """
        cells: list[Cell] = []
        widths = upper - lower

        def fill(lower: Floats, upper: Floats, foothold: Foothold, depth: int) -> None:
            if budget.cancel.is_set() or (depth and (budget.is_spent or len(cells) >= most_cells)):
                raise Exhausted
            cell = self.prove(lower, upper, foothold)
            if cell.is_proved:
                cells.append(cell)
                return
            if not len(cell.wide):
                raise Stuck(cell, foothold)
            cut = cell.weightiest_input()
            if depth == _DEEPEST_CUT:
                # Among many inputs, so many cuts may still leave a large cell.
                is_tiny = upper[cut] - lower[cut] <= _TINY_SHARE * widths[cut]
                raise Stuck(cell, foothold) if is_tiny else Exhausted
            near, far = halves(lower, upper, cut)
            crossing = foothold.inputs.copy()
            crossing[cut] = far[0][cut]
            if foothold.inputs[cut] > crossing[cut]:
                near, far = far, near
            first = len(cells)
            fill(*near, foothold, depth + 1)
            neighbour = next(each for each in cells[first:] if each.holds(crossing))
            fill(*far, self.sharpened(neighbour, crossing), depth + 1)

        fill(lower, upper, foothold, 0)
        return cells

    def sharpened(self, cell: Cell, inputs: Floats) -> Foothold:
        """As narrow a foothold in a proved cell as can be had."""
        point = self.within(cell, inputs, inputs)
        return (point if point.is_proved else cell).foothold(inputs)


def halves(
    lower: Floats, upper: Floats, cut: int
) -> tuple[tuple[Floats, Floats], tuple[Floats, Floats]]:
    top, bottom = upper.copy(), lower.copy()
    top[cut] = bottom[cut] = min(max(0.5 * lower[cut] + 0.5 * upper[cut], lower[cut]), upper[cut])
    return (lower, top), (bottom, upper)
