"""Cover the solutions of soft constraints by a few contracted boxes."""

from __future__ import annotations

import itertools
import sys
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...kernel import arithmetic as ia
from ...kernel.layout import Floats
from ...model.system import Box, System
from ..budget import Budget
from ..evaluation import Evaluator
from .contractor import SoftContractor

_NARROWEST = 1e-7  # relative to a variable's scale
# Off the centre, where symmetric solutions would lie on the cut.
_CUT = 0.49


class _Piece(NamedTuple):
    box: Box
    curvature: Floats  # by symbol: how much its width spoils the linear enclosure


def subpave(
    system: System, contract: SoftContractor, watched: Sequence[int], splits: int, budget: Budget
) -> list[Box]:
    """Boxes that hold every solution. Those that set a bound of a `watched` symbol split first."""
    paver = _Paver(system, contract, watched, budget)
    pieces = paver.contracted(system.box())
    for turn in itertools.islice(paver.turns(), min(splits, sys.maxsize)):
        choice = None if budget.is_spent or not pieces else paver.choose(pieces, turn)
        if choice is None:
            break
        box, symbol = pieces.pop(choice[0]).box, choice[1]
        lower, upper = box[symbol].tolist()
        cut = lower + _CUT * (upper - lower) if upper - lower < 1e300 else _far_cut(lower, upper)
        for side in (0, 1):
            half = box.copy()
            half[symbol, side] = cut
            pieces.extend(paver.contracted(half))
    return [piece.box for piece in pieces]


def _far_cut(lower: float, upper: float) -> float:
    """For a range without end: near zero or near its finite bound."""
    if lower < 0.0 < upper:
        return 0.0
    far = 16.0 * (lower + 1.0) if lower >= 0.0 else 16.0 * (upper - 1.0)
    return far if lower < far < upper else ia.middle((lower, upper))


class _Paver:
    def __init__(
        self, system: System, contract: SoftContractor, watched: Sequence[int], budget: Budget
    ) -> None:
        self._contract, self._watched, self._budget = contract, list(watched), budget
        self._evaluator, self._scales = Evaluator(system), system.scales()
        self._is_variable = np.array([not symbol.is_parameter for symbol in system.symbols])
        self._bounds = np.array([each[1:3] for each in system.constraints]).reshape(-1, 2)

    def turns(self) -> Iterator[tuple[int, int] | None]:
        """Each bound of each watched symbol in turn; None stands for the largest box."""
        bounds = list(itertools.product(self._watched, (0, 1)))
        return itertools.cycle([*bounds, *[None] * (1 + len(bounds) // 4)])

    def contracted(self, box: Box) -> list[_Piece]:
        narrowed = self._contract(box, self._budget)
        return [] if narrowed is None else [_Piece(narrowed, self._curvature(narrowed))]

    def choose(self, pieces: list[_Piece], turn: tuple[int, int] | None) -> tuple[int, int] | None:
        """The position of the piece to split, and the symbol."""
        boxes = np.clip([piece.box for piece in pieces], -1e150, 1e150)
        if turn is not None:
            symbol, side = turn
            position = int(np.argmin(boxes[:, symbol, side] * (1 - 2 * side)))
            if pieces[position].curvature.max(initial=0.0) > _NARROWEST:
                return position, int(pieces[position].curvature.argmax())
        widths = np.diff(boxes)[..., 0] / self._scales * self._is_variable
        if not widths.max(initial=0.0) > _NARROWEST:
            return None
        position = int(widths.max(axis=1).argmax())
        curvature = pieces[position].curvature
        return position, int((curvature if curvature.max() > 1e-3 else widths[position]).argmax())

    def _curvature(self, box: Box) -> Floats:
        """The share of each row's variation that is not linear, summed by symbol."""
        rows, columns = self._evaluator.rows, self._evaluator.columns
        values, _, slopes = self._evaluator.enclose(box, with_slopes=True)
        slopes = np.clip(np.nan_to_num(slopes), -1e100, 1e100)
        widths = np.diff(np.clip(box, -1e100, 1e100))[:, 0]
        widths *= self._is_variable & (widths > _NARROWEST * self._scales)
        variation = np.bincount(rows, np.abs(slopes).max(axis=1) * widths[columns], len(values))
        is_met = (self._bounds[:, 0] <= values[:, 0]) & (values[:, 1] <= self._bounds[:, 1])
        bent = np.diff(slopes)[:, 0] * widths[columns] * ~is_met[rows]
        shares = bent / np.maximum(variation[rows], 1e-300)
        return np.bincount(columns, shares, len(box)).astype(float)
