"""The least and the greatest value of one unknown over proved cells, by branch and bound.

A cell in which the unknown is proved monotonic in an input shrinks to one face, and only the other
inputs are ever cut. So a stack of n tolerances takes a few cells, not 2^n.
"""

from __future__ import annotations

import functools
import heapq
import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import Error
from ...kernel.layout import Floats
from ..budget import Budget
from .cover import Cell, Prover, halves
from .curvature import Curvature
from .gradient import enclose_gradients

_FREE_STEPS = 3  # these are taken even if the bound is good enough: they mostly make it exact
_PLAIN_CUTS = 3  # then the quadratic model is worth what it costs to set up
_MOST_STEPS = 2000
_PATIENCE = 96  # so many steps must close a fifth of the gap
_CONCESSION = 4  # of accuracy, after that many
_NEGLIGIBLE = 1e-9  # a gap, relative to the scale, that is small enough whatever the width
ROUNDING = 1e-12  # of the unknown's scale


class Witness(NamedTuple):
    """Where the parameters have these values, the drawn branch has a value between the two."""

    lower: float
    upper: float
    parameters: dict[int, float]  # by symbol

    @property
    def value(self) -> float:
        return 0.5 * self.lower + 0.5 * self.upper


class Extent(NamedTuple):
    """Every value lies from `lower` to `upper`; `least` and `most` are really attained."""

    lower: float
    upper: float
    least: Witness | None = None
    most: Witness | None = None


class _Entry(NamedTuple):
    priority: float  # minus the bound
    serial: int
    lower: Floats
    upper: Floats
    cell: Cell  # a proved cell that is, or holds, this box
    slopes: Floats | None = None  # once they have been sharpened


class _Side:
    """Seeks the maximum of `sign` times the unknown."""

    def __init__(
        self,
        prover: Prover,
        symbol: int,
        sign: int,
        cells: Sequence[Cell],
        home: Floats,
        curvature: Callable[[], Curvature | None],
    ) -> None:
        self._prover, self._symbol, self._sign, self._home = prover, symbol, sign, home
        self._curvature, self._cuts = curvature, 0
        self._serials = itertools.count()
        self._queue: list[_Entry] = []
        self._settled = -math.inf  # the bound of boxes that cannot be refined
        self.attained = -math.inf
        self.witness: Witness | None = None
        # The outermost floats of a range that was rounded outward are not in the true one.
        lower = np.min([cell.lower for cell in cells], axis=0)
        upper = np.max([cell.upper for cell in cells], axis=0)
        margin = np.minimum(4.0 * np.spacing(np.maximum(-lower, upper)), 0.25 * (upper - lower))
        self._allowed = lower + margin, upper - margin
        for cell in cells:
            self._push(cell.lower, cell.upper, cell, math.inf)
        self._sample(self._queue[0].cell)

    @property
    def bound(self) -> float:
        return max(self._settled, -self._queue[0].priority if self._queue else -math.inf)

    def refine(self, slack: float, limit: float, noise: float, budget: Budget) -> None:
        """Until the bound is within `slack` of a witness, and both are on one side of `limit`."""
        earlier_gap = math.inf
        for step in range(_MOST_STEPS):
            gap = self.bound - self.attained
            is_decided = self.bound <= limit or self.attained > limit + noise
            is_near = gap <= slack * (1 if step < _PATIENCE else _CONCESSION)
            is_enough = is_near and is_decided and (step >= _FREE_STEPS or slack == math.inf)
            if is_enough or gap <= noise or self._settled >= self.bound or budget.is_spent:
                return
            if step % _PATIENCE == 0:
                if gap > 0.8 * earlier_gap:
                    return
                earlier_gap = gap
            self._step(heapq.heappop(self._queue))

    def _step(self, entry: _Entry) -> None:
        bound, lower, upper, cell = -entry.priority, entry.lower, entry.upper, entry.cell
        if (lower == upper).all():
            self._settled = max(self._settled, bound)
            return
        slopes = entry.slopes
        if slopes is None:
            slopes = enclose_gradients(cell.tube, [self._symbol], cell.symbols.tolist())[0]
        rises, falls = slopes[:, 0] >= 0.0, slopes[:, 1] <= 0.0
        if self._sign < 0:
            rises, falls = falls, rises
        if ((rises | falls) & (lower < upper)).any():
            boxes = [(np.where(rises, upper, lower), np.where(falls & ~rises, lower, upper))]
        elif entry.slopes is None and self._sharpen(entry, slopes):
            return
        else:
            boxes = list(halves(lower, upper, self._cut(entry, slopes)))
        for low, high in boxes:
            part = self._prover.within(cell, low, high)
            self._push(low, high, part if part.is_proved else cell, bound)
            if part.is_proved and self._range(part)[1] > self.attained:
                self._sample(part)

    def _sharpen(self, entry: _Entry, slopes: Floats) -> bool:
        """Before a cell is cut, queue it again with the bound and slopes of a quadratic model."""
        self._cuts += 1
        if self._cuts <= _PLAIN_CUTS or entry.lower is not entry.cell.lower:
            return False
        curvature = self._curvature()
        model = None if curvature is None else curvature.maximum(entry.cell, self._sign)
        if model is None or not math.isfinite(model.bound):
            return False
        least = np.maximum(slopes[:, 0], model.slopes[:, 0])
        slopes = np.column_stack([least, np.minimum(slopes[:, 1], model.slopes[:, 1])])
        priority = max(entry.priority, -model.bound)
        heapq.heappush(self._queue, entry._replace(priority=priority, slopes=slopes))
        if model.bound > self.attained:
            self._try(entry.cell, model.summit)
        return True

    def _cut(self, entry: _Entry, slopes: Floats) -> int:
        """The input whose effect is least certain."""
        widths = entry.upper - entry.lower
        if np.isfinite(slopes).all():
            return int((widths * (slopes[:, 1] - slopes[:, 0] + 1e-300)).argmax())
        return int((widths / self._prover.plan.precision[entry.cell.symbols]).argmax())

    def _push(self, lower: Floats, upper: Floats, cell: Cell, bound: float) -> None:
        bound = min(bound, self._range(cell)[1])
        heapq.heappush(self._queue, _Entry(-bound, next(self._serials), lower, upper, cell))

    def _range(self, cell: Cell) -> tuple[float, float]:
        lower, upper = cell.tube.box[self._symbol].tolist()
        return (lower, upper) if self._sign > 0 else (-upper, -lower)

    def _sample(self, cell: Cell) -> None:
        """Try the corner that the linear model favours. Idle inputs stay at home."""
        pulls = self._sign * cell.weights(self._symbol)
        is_idle = np.abs(pulls) <= 1e-12 * np.abs(pulls).max(initial=0.0)
        corner = np.where(is_idle, self._home, np.where(pulls > 0.0, cell.upper, cell.lower))
        self._try(cell, np.clip(corner, cell.lower, cell.upper))

    def _try(self, cell: Cell, corner: Floats) -> None:
        inputs = np.clip(corner, *self._allowed)
        hull = np.minimum(corner, inputs), np.maximum(corner, inputs)
        point = self._prover.prove(*hull, cell.foothold(corner))
        if point.is_proved and self._range(point)[0] > self.attained:
            self.attained = self._range(point)[0]
            self.witness = witness(point, self._symbol, inputs)


def witness(cell: Cell, symbol: int, inputs: Floats) -> Witness:
    """From a proved cell that is a point, or nearly so."""
    lower, upper = cell.tube.box[symbol].tolist()
    return Witness(lower, upper, dict(zip(cell.symbols.tolist(), inputs.tolist(), strict=True)))


def extent(
    prover: Prover,
    symbol: int,
    cells: Sequence[Cell],
    home: Floats,
    limits: tuple[float, float],
    accuracy: float,
    budget: Budget,
) -> Extent:
    """Each bound comes within `accuracy` times the width of a value attained, if it can, and
    closer where that decides a limit."""

    @functools.cache
    def curvature() -> Curvature | None:
        try:
            return Curvature(prover, symbol)
        except Error:
            return None

    down, up = (_Side(prover, symbol, sign, cells, home, curvature) for sign in (-1, 1))
    scale = prover.plan.system.symbols[symbol].scale
    for side, limit in ((down, -limits[0]), (up, limits[1])):
        width = max(up.attained + down.attained, 0.0)
        slack = accuracy * width + _NEGLIGIBLE * scale if accuracy < math.inf else accuracy
        side.refine(slack, limit, ROUNDING * scale, budget)
    return Extent(-down.bound, up.bound, down.witness, up.witness)
