"""Move the held freedoms of a square system a little, and see what the rest of it does.

A freedom is real when the checks go on holding. Where one stops holding, it only depended on the
other equations at one position, which is singular. This is an experiment, not a proof.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...model.system import Values
from ...structure.plan import Plan
from ..certificate import polish
from ..evaluation import point_box
from .linearisation import Linearisation

# Relative to each symbol's scale. A long move shows contacts of high order; a short one is needed
# near a fold, and for small features.
_LONGEST_MOVE = 2e-2
_SHORTEST_MOVE = 4e-6
_SHORTENING = 8.0
_STAGES = 3
_GOLDEN = 0.6180339887498949


class Move(NamedTuple):
    start: Values
    end: Values
    shortest: float  # the least that a held symbol moved
    stuck: list[int]  # held symbols that could not be moved at all


def irregular_numbers(count: int) -> Values:
    """Sizes from 0.5 to 1 with mixed signs, in no relation that a drawing could share."""
    places = np.arange(1, count + 1)
    sizes = 0.5 + 0.5 * (np.sqrt(places + _GOLDEN) * 1e3 % 1.0)
    return np.asarray(np.where(places * _GOLDEN % 1.0 < 0.5, -sizes, sizes))


def symbols_behind(plan: Plan, rows: Iterable[int]) -> set[int]:
    """The symbols that these constraints read, and those that decide them."""
    symbols = {symbol for row in rows for symbol in plan.symbols_by_row[row]}
    for position in plan.ancestors(list(symbols)):
        for row in plan.blocks[position].equations:
            symbols.update(plan.symbols_by_row[row])
    return symbols


def move(plan: Plan, linear: Linearisation, point: Values, held: Sequence[int]) -> Move:
    """Follow the branch through `point` while the `held` parameters change."""
    (start,), _ = polish(plan, point[None])
    lengths = np.zeros(len(start))
    lengths[list(held)] = _LONGEST_MOVE * irregular_numbers(len(held))
    least = max(_SHORTEST_MOVE, 100.0 * linear.tolerance)
    rows = np.array([row for block in plan.blocks for row in block.equations], dtype=np.int64)
    # Equations that fail already are not the move's fault.
    rows = rows[np.abs(linear.residuals(start)[rows]) <= linear.tolerance]
    while True:
        path = [start]
        for _ in range(_STAGES):
            path.append(polish(plan, (path[-1] + lengths * linear.scales / _STAGES)[None])[0][0])
        failed = _failed_rows(plan, linear, np.array(path), rows)
        blamed = [symbol for symbol in symbols_behind(plan, failed) if lengths[symbol]]
        if not blamed:
            sizes = np.abs(lengths[lengths != 0.0])
            stuck = [symbol for symbol in held if not lengths[symbol]]
            return Move(start, path[-1], float(sizes.min(initial=_LONGEST_MOVE)), stuck)
        lengths[blamed] /= -_SHORTENING
        lengths[np.abs(lengths) < 0.5 * least] = 0.0


def _failed_rows(plan: Plan, linear: Linearisation, path: Values, rows: np.ndarray) -> list[int]:
    """The equations of the blocks that lost their root, or may have jumped to another."""
    is_off = (np.abs(linear.residuals(path[1:])[:, rows]) > linear.tolerance).any(axis=0)
    steps = np.diff(path, axis=0) / linear.scales
    bends = np.abs(np.diff(steps, axis=0)).max(axis=0)
    allowed = np.maximum(0.5 * np.abs(steps).max(axis=0), 0.1 * _LONGEST_MOVE)
    jumped = {plan.block_of.get(symbol) for symbol in np.flatnonzero(bends > allowed).tolist()}
    blocks = [plan.blocks[position] for position in jumped if position is not None]
    return [*rows[is_off].tolist(), *(row for block in blocks for row in block.equations)]


def broken_checks(linear: Linearisation, moved: Move, checks: Sequence[int]) -> list[int]:
    """The checks whose residual the move changed by more than misalignment and rounding can."""
    points = np.array([moved.start, moved.end])
    before, after = linear.residuals(points)[:, checks]
    boxes = point_box(points) + np.spacing(np.abs(points))[..., None] * [-1.0, 1.0]
    values = linear.evaluator.enclose(boxes).values[:, checks]
    with np.errstate(invalid="ignore"):
        rounding = (values[..., 1] - values[..., 0]).max(axis=0) / linear.row_scales[checks]
        allowed = 10.0 * linear.tolerance * moved.shortest + 10.0 * rounding
        is_kept = (np.abs(after - before) <= allowed) & np.isfinite(allowed)
    return [row for row, kept in zip(checks, is_kept.tolist(), strict=True) if not kept]
