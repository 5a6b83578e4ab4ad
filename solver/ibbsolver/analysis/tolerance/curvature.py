"""A proved quadratic model of one unknown over a cell, for when the linear one is too loose.

The gradient is made an unknown too, through the adjoint equations. A tube then gives it as a
linear function of the inputs with a remainder of second order, and its integral from the centre
has a remainder of third order. That resolves effects which cancel, or act only through their
squares.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...kernel.arithmetic import ULP
from ...kernel.layout import Floats
from ...model.expression import Expr
from ...model.minibex.derivative import derivative
from ...model.tape import compile_tape, symbols_by_row
from ...structure.plan import Block, Plan
from ..certificate import is_same_root
from ..tube import tube
from .cover import Cell, Prover

_SWEEPS = 12


class Quadratic(NamedTuple):
    bound: float  # of the maximum
    slopes: Floats  # lower and upper, by input, of the unknown without its sign
    summit: Floats  # the inputs at which the model is greatest


class Curvature:
    """Raises `Error` for equations that have no derivative, such as those with min and max."""

    def __init__(self, prover: Prover, symbol: int) -> None:
        self._prover, self._symbol = prover, symbol
        self._plan, self._slopes = _with_gradient(prover.plan, symbol, prover.symbols.tolist())

    def maximum(self, cell: Cell, sign: int) -> Quadratic | None:
        """Of `sign` times the unknown over a proved cell; None if the model cannot be proved."""
        prover, count = self._prover, len(cell.tube.point)
        guess = np.zeros(len(self._plan.system.symbols))
        guess[:count] = cell.tube.point
        box = np.column_stack([guess, guess])
        box[cell.symbols, 0], box[cell.symbols, 1] = cell.lower, cell.upper
        found = tube(self._plan, guess, box)
        centre = found.point[cell.symbols]
        middle = prover.within(cell, centre, centre)
        if not (found.is_proved and middle.is_proved):
            return None
        if not is_same_root(prover.plan, middle.tube.box, found.remainders[:count]):
            return None

        radii = found.weights[cell.symbols[cell.wide], np.arange(len(cell.wide))]
        gradient = self._slopes[cell.wide]
        lower, upper = found.remainders[gradient].T
        linear, error = sign * radii * 0.5 * (lower + upper), radii @ (0.5 * (upper - lower))
        square = sign * radii[:, None] * found.weights[gradient]
        rise, place = _box_maximum(linear, 0.5 * (square + square.T))
        start = float((sign * middle.tube.box[self._symbol]).max())
        size = abs(start) + np.abs(linear).sum() + np.abs(square).sum() + error
        centre[cell.wide] += radii * place
        bound = float(start + rise + error + 16.0 * ULP * (size + len(radii) * error))
        return Quadratic(bound, found.box[self._slopes], np.clip(centre, cell.lower, cell.upper))


def _box_maximum(linear: Floats, square: Floats) -> tuple[float, Floats]:
    """A bound of `linear @ e + e @ square @ e / 2` for e in [-1, 1]^k, and an e that comes near.

    The concave part -|L'e|²/2 lies below |y|²/2 - y'L'e for any y, and the rest is bounded term
    by term.
    """
    values, vectors = np.linalg.eigh(square)
    hollow = vectors * np.sqrt(np.maximum(-values, 0.0))
    y = hollow.T @ _climbed(linear, -hollow @ hollow.T, np.sign(linear))
    rest = square + hollow @ hollow.T
    split = np.abs(linear - hollow @ y).sum() + 0.5 * (y @ y + np.abs(rest).sum())
    plain = np.abs(linear).sum() + 0.5 * (
        np.abs(square).sum() + square.diagonal().clip(max=0).sum()
    )
    reach = np.abs(hollow).sum(axis=0) + np.abs(y)
    size = np.abs(linear).sum() + np.abs(square).sum() + reach @ reach
    steepest = np.sign(vectors[:, -1])
    places = [_climbed(linear, square, start) for start in (np.sign(linear), steepest, -steepest)]
    best = max(places, key=lambda e: float(linear @ e + 0.5 * e @ square @ e))
    return float(min(split, plain) + (len(linear) + 4) ** 2 * ULP * size), best


def _climbed(linear: Floats, square: Floats, start: Floats) -> Floats:
    """Uphill along one coordinate at a time."""
    e = start.copy()
    for _ in range(_SWEEPS):
        before = e.copy()
        for k, bend in enumerate(square.diagonal().tolist()):
            pull = float(linear[k] + square[k] @ e - bend * e[k])
            e[k] = pull / -bend if abs(pull) < -bend else 1.0 if pull >= 0.0 else -1.0
        if np.abs(e - before).max() < 1e-6:
            break
    return e


def _with_gradient(plan: Plan, symbol: int, inputs: list[int]) -> tuple[Plan, np.ndarray]:
    """The plan, then a multiplier for each equation from the last block back, then the slopes."""
    system, blocks = plan.system.copy(), list(plan.blocks)
    scale, zero = system.symbols[symbol].scale, system.constant(0.0)
    wanted = {*plan.block_of, *inputs}
    terms: dict[int, list[Expr]] = defaultdict(list)
    for block in reversed(plan.blocks):
        multipliers = []
        for row in block.equations:
            equation = system.constraints[row]
            multiplier = system.variable(f"<multiplier {row}>", scale=scale / equation.scale)
            multipliers.append(multiplier.symbol)
            for read in wanted.intersection(plan.symbols_by_row[row]):
                terms[read].append(multiplier * derivative(equation.expression, read))
        rows = [system.add(sum(terms[u], zero) == float(u == symbol)) for u in block.unknowns]
        blocks.append(Block(tuple(multipliers), tuple(rows)))
    slopes = []
    for each in inputs:
        slope = system.variable(f"<slope {each}>", scale=scale / system.symbols[each].scale)
        blocks.append(Block((slope.symbol,), (system.add(sum(terms[each], slope) == 0.0),)))
        slopes.append(slope.symbol)
    tape = compile_tape(system)
    return Plan(system, blocks, tape, symbols_by_row(tape)), np.array(slopes, dtype=np.int64)
