"""The widest range of one symbol in which all inequalities hold for all values of the others.

This is the i-consistent extension of a numeric constraint system: every point of the extended box
is a solution.
"""

from __future__ import annotations

import math
import operator
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...errors import Error
from ...kernel import opcodes as op
from ...model.expression import Expr
from ...model.interval import Interval
from ...model.system import System, Values
from ...structure.decomposition import decompose
from ..budget import Budget
from ..certificate import certify, check_guess
from ..evaluation import Evaluator
from .growth import Barrier, Grower, Ray, Reach
from .variation import Decision, Outcome, Range, Ranges, Variation

_RESOLUTION = 1e-7  # relative to the symbol's size
_FARTHEST = 1e4  # likewise
_MOST_EXACT_NODES = 200
_EXACT = {op.ADD: operator.add, op.SUB: operator.sub, op.MUL: operator.mul}


@dataclass(frozen=True)
class Extension:
    """Every value from `lower` to `upper` is proved. The reasons say what stops each end."""

    lower: float
    upper: float
    lower_reason: str
    upper_reason: str
    lower_constraint: int | None = None  # the index of the inequality that fails just beyond
    upper_constraint: int | None = None


class Widened(NamedTuple):
    range: Range
    ends: tuple[Reach, Reach]


class InconsistentError(Error):
    """There is no proved box to start from."""

    def __init__(self, decision: Decision) -> None:
        super().__init__("The starting ranges are not proved to keep all limits.")
        self.decision = decision


def widen(
    grower: Grower,
    ranges: Ranges,
    symbol: int,
    *,
    centre: float,
    within: Range,
    resolution: float,
    budget: Budget,
) -> Widened:
    """Extend the symbol's range both ways; if that range is not proved, start from `centre`."""
    for start in dict.fromkeys([ranges.get(symbol, (centre, centre)), (centre, centre)]):
        decision = grower.decide({**ranges, symbol: start}, budget)
        if decision.outcome is Outcome.WITHIN:
            break
    else:
        raise InconsistentError(decision)
    symbols = [symbol, *(other for other in ranges if other != symbol)]
    box = np.array([start, *(ranges[other] for other in symbols[1:])], dtype=float)
    ends, bounds = [], []
    for side, way in enumerate((-1.0, 1.0)):
        rates = np.zeros_like(box)
        rates[0, side] = way
        ray, most = Ray(symbols, box, rates), max(way * (within[side] - start[side]), 0.0)
        step = max(start[1] - start[0], 1e4 * resolution)
        ends.append(grower.grow(ray, step, most, resolution, budget.share(0.5 + 0.5 * side)))
        bounds.append(float(ray.at(ends[-1].t)[0, side]))
    return Widened((bounds[0], bounds[1]), (ends[0], ends[1]))


def extend(
    system: System,
    name: str,
    *,
    within: tuple[float, float] | None = None,
    guess: Mapping[str, float] | None = None,
    timeout: float | None = 60.0,
    cancel: threading.Event | None = None,
) -> Extension:
    """Extend the range of `name`, at most to `within`, keeping every inequality for all values of
    the other ranges.

    Without equations, the variables' domains count as ranges too. With them, the variables follow
    from the parameters, on the branch that Newton's method reaches from `guess`.
    """
    if not isinstance(system, System):
        raise Error(f"Expected a System, as load and parse give, not {type(system).__name__}.")
    if isinstance(name, str) and name in system._unlinked:
        raise Error(
            f"{name!r} cannot be extended: other constants are computed from it, as in 2*{name}, "
            "and would not follow it. Declare it under Variables instead."
        )
    if guess is not None:
        check_guess(guess)
    budget, symbol = Budget(timeout, cancel), system.index(name)
    shape, point = _shape(system, guess)
    ranges = {k: s[1:3] for k, s in enumerate(shape.symbols) if s.is_parameter}
    if symbol not in ranges:
        raise Error(f"{name!r} follows from the equations: only a parameter can be extended.")
    rows = [row for row, each in enumerate(system.constraints) if not each.is_equation]
    expressions = [system.constraints[row].expression for row in rows]
    limits = [system.constraints[row][1:3] for row in rows]
    variation = Variation(decompose(shape), point, expressions)
    grower = Grower(variation, limits, _Inspection(shape, expressions, limits))
    lower, upper = ranges[symbol]
    size = max(abs(lower), abs(upper), upper - lower) or shape.symbols[symbol].scale
    bounds = _search_bounds(within, (lower, upper), _FARTHEST * max(size, 1.0))
    names = [system.constraints[row].name or f"constraint {row + 1}" for row in rows]
    try:
        found = widen(
            grower,
            ranges,
            symbol,
            centre=point[symbol],
            within=bounds,
            resolution=_RESOLUTION * size,
            budget=budget,
        )
    except InconsistentError as error:
        raise Error(_refusal(error.decision, names, budget)) from None
    reasons = [_reason(end, names, budget) for end in found.ends]
    causes = [
        rows[end.measure] if end.measure is not None and end.barrier is Barrier.LIMIT else None
        for end in found.ends
    ]
    return Extension(*found.range, reasons[0], reasons[1], causes[0], causes[1])


def _shape(system: System, guess: Mapping[str, float] | None) -> tuple[System, Values]:
    """The system without its inequalities, and a solution at the centre of the ranges."""
    shape = system.copy(each for each in system.constraints if each.is_equation)
    if not shape.constraints:
        shape = shape.with_parameters({k: shape.symbols[k][1:3] for k in shape.unknowns})
    for each in shape.symbols:
        if each.is_parameter and not math.isfinite(each.upper - each.lower):
            raise Error(f"{each.name!r} needs a bounded range to start from.")
    middles = {s.name: Interval(s.lower, s.upper).midpoint for s in shape.symbols}
    if not shape.constraints:
        return shape, np.array(list(middles.values()))
    centres = {k: middles[s.name] for k, s in enumerate(shape.symbols) if s.is_parameter}
    solution = certify(shape.with_parameters(centres), {**middles, **(guess or {})})
    if not solution.certified:
        raise Error(f"There is no certified solution to start from: {solution.reason}.")
    return shape, solution.midpoint


def _search_bounds(within: Range | None, start: Range, distance: float) -> Range:
    if within is None:
        return start[0] - distance, start[1] + distance
    try:
        bounds = Interval(*within)
    except (TypeError, ValueError):
        raise Error(f"`within` must be a lower and an upper bound, not {within!r}.") from None
    if Interval(*start) not in bounds:
        raise Error(f"`within` must contain the starting range {Interval(*start)}.")
    lower = bounds.lower if math.isfinite(bounds.lower) else start[0] - distance
    return lower, bounds.upper if math.isfinite(bounds.upper) else start[1] + distance


def _refusal(decision: Decision, names: Sequence[str], budget: Budget) -> str:
    if decision.measure is None or budget.is_spent:
        cause = budget.reason if budget.is_spent else "a solution is not proved to exist on them"
    else:
        verdict = "fails" if decision.outcome is Outcome.VIOLATED else "is undecided"
        cause = f"{names[decision.measure]} {verdict} within the other ranges"
    return f"The ranges are not proved consistent to start with: {cause}."


def _reason(end: Reach, names: Sequence[str], budget: Budget) -> str:
    if end.barrier is Barrier.BOUND:
        return "no limit was found up to here"
    if end.barrier is Barrier.SHAPE:
        return "the equations are not proved to have a regular solution beyond"
    if end.barrier is Barrier.LIMIT and end.measure is not None:
        return f"{names[end.measure]} fails beyond"
    if end.measure is None or budget.is_spent:
        return f"undecided beyond: {budget.reason}"
    return f"{names[end.measure]} is undecided beyond"


class _Inspection:
    """Finds the inequalities that plain evaluation proves, such as those that a range touches."""

    def __init__(self, system: System, expressions: list[Expr], limits: list[Range]) -> None:
        self._system, self._expressions, self._limits = system, expressions, limits
        self._evaluator = Evaluator(system, expressions)

    def __call__(self, ranges: Ranges) -> list[int]:
        box = np.tile([-np.inf, np.inf], (len(self._system.symbols), 1))
        box[list(ranges)] = list(ranges.values())
        values, is_continuous, _ = self._evaluator.enclose(box)
        settled = []
        for k in np.flatnonzero(is_continuous & np.isfinite(values).all(axis=1)).tolist():
            (lower, upper), (least, most) = values[k].tolist(), self._limits[k]
            if 0.0 < max(least - lower, upper - most) < 1e-9 * max(upper - lower, 1.0):
                lower, upper = _exact_range(self._expressions[k], ranges) or (lower, upper)
            if least <= lower and upper <= most:
                settled.append(k)
        return settled


def _exact_range(expression: Expr, ranges: Ranges) -> tuple[Fraction, Fraction] | None:
    """Interval evaluation without rounding, for a small polynomial in the ranges."""
    graph = expression.graph
    nodes = graph.below([expression.node])
    done: dict[int, tuple[Fraction, Fraction]] = {}
    for node in nodes if len(nodes) <= _MOST_EXACT_NODES else ():
        code, first, second = graph.nodes[node]
        if code <= op.SYMBOL:
            pair = graph.constants[first] if code == op.CONSTANT else ranges.get(first)
            if pair is None or not math.isfinite(pair[1] - pair[0]):
                return None
            ends = [Fraction(end) for end in pair]
        elif code in _EXACT:
            ends = [_EXACT[code](x, y) for x in done[first] for y in done[second]]
        elif code == op.NEG:
            ends = [-x for x in done[first]]
        elif code == op.SQR:
            ends = [
                x * x for x in (*done[first], min(max(done[first][0], Fraction()), done[first][1]))
            ]
        else:
            return None
        if any(end.numerator.bit_length() + end.denominator.bit_length() > 10_000 for end in ends):
            return None
        done[node] = min(ends), max(ends)
    return done.get(expression.node)
