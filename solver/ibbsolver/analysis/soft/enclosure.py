"""Enclose a separable form piecewise linearly.

On each piece a function f lies in a x + B. The slope a is that of the chord, and B is the range of
f(x) - a x, whose extremes are at the ends and at the roots of f'(x) = a. The roots are isolated in
intervals, over which the function is enclosed: no floating-point root is trusted.
"""

from __future__ import annotations

import functools
import itertools
import math

import numpy as np

from ...kernel import arithmetic as ia
from ...kernel import opcodes as op
from ...kernel import operations
from ...kernel.arithmetic import EMPTY, REALS, Pair
from ...kernel.operations import ONE, ZERO
from ...kernel.seidel import Rows
from .separable import IDENTITY, RECIPROCAL, Separable, image

# Each halving quarters the overestimate at an extreme.
_ISOLATION_DEPTH = 4
_Piece = tuple[Pair, Pair, Pair]  # domain, slope and offset


def enclose(form: Separable, pieces: int = 1) -> Rows:
    """The rows for Gauss-Seidel, with each variable's range cut into equal pieces."""
    ranges = form.box.tolist()
    cuts = functools.cache(lambda variable: _cuts(ranges[variable], pieces))
    row_start = [0]
    columns: list[int] = []
    entries: list[list[_Piece]] = []
    for row in form.rows:
        by_variable: dict[int, list[_Piece]] = {}
        for (variable, code, exponent), coefficient in row.terms.items():
            entry = by_variable.setdefault(variable, [(x, ZERO, ZERO) for x in cuts(variable)])
            for k, (x, slope, offset) in enumerate(entry):
                if code == IDENTITY:
                    entry[k] = (x, _plus(slope, coefficient), offset)
                    continue
                a, b = chord(code, exponent, x)
                if ia.is_empty(b) or ia.is_empty(offset):
                    entry[k] = (x, ZERO, EMPTY)
                else:
                    slope = _plus(slope, ia.mul(coefficient, (a, a)))
                    entry[k] = (x, slope, _plus(offset, ia.mul(coefficient, b)))
        columns.extend(by_variable)
        entries.extend(by_variable.values())
        row_start.append(len(columns))
    return Rows(
        np.array(row_start, dtype=np.int64),
        np.array(columns, dtype=np.int64),
        np.array(entries, dtype=np.float64).reshape(len(columns), pieces, 3, 2),
        np.array([ia.neg(row.constant) for row in form.rows], dtype=float).reshape(-1, 2),
    )


def _plus(x: Pair, y: Pair) -> Pair:
    return y if x == ZERO else ia.add(x, y)


def _cuts(x: Pair, pieces: int) -> list[Pair]:
    lower, upper = x
    if not upper - lower < math.inf:
        return [(lower, upper)] * pieces
    inner = (min(lower + (upper - lower) * k / pieces, upper) for k in range(1, pieces))
    return list(itertools.pairwise([lower, *inner, upper]))


@functools.lru_cache(maxsize=4096)  # neighbouring boxes share most ranges
def chord(code: int, exponent: int, x: Pair) -> tuple[float, Pair]:
    """A slope a and an interval B with f(t) in a t + B wherever f has a value in x."""
    if code == op.SQR and ia.magnitude(x) < 1e150:
        slope = x[0] + x[1]
        # t^2 - a t is convex, and least at a / 2, where it is -a^2 / 4.
        ends = (ia.mul((t, t), ia.sub((t, t), (slope, slope)))[1] for t in x)
        return slope, (-ia.scale(0.25, ia.sqr((slope, slope)))[1], max(ends))
    value = image(code, exponent, x)
    if ia.is_empty(value) or not (x[0] < x[1] and ia.magnitude(_slopes(code, exponent, x)) < 1e150):
        return 0.0, value
    if not ia.magnitude(x) + ia.magnitude(value) < 1e150:
        return 0.0, value
    first, last = (ia.middle(image(code, exponent, (t, t))) for t in x)
    slope = min(max((last - first) / (x[1] - x[0]), -1e150), 1e150)
    offset = EMPTY
    for part in [(x[0], x[0]), (x[1], x[1]), *isolate(code, exponent, slope, x)]:
        centre = (ia.middle(part), ia.middle(part))
        at_centre = ia.sub(image(code, exponent, centre), ia.scale(slope, centre))
        change = ia.mul(ia.sub(_slopes(code, exponent, part), (slope, slope)), ia.sub(part, centre))
        offset = ia.hull(offset, at_centre if part == centre else ia.add(at_centre, change))
    # Over several waves a level band is the narrower.
    return (slope, offset) if offset[1] - offset[0] < value[1] - value[0] else (0.0, value)


def isolate(code: int, exponent: int, slope: float, x: Pair) -> list[Pair]:
    """Short intervals, outside which the function's slope in x is never `slope`."""
    parts = [x]
    for _ in range(_ISOLATION_DEPTH):
        halves = [half for p in parts for half in ((p[0], ia.middle(p)), (ia.middle(p), p[1]))]
        slopes = [_slopes(code, exponent, half) for half in halves]
        parts = [half for half, s in zip(halves, slopes, strict=True) if s[0] <= slope <= s[1]]
    return parts


def _slopes(code: int, exponent: int, x: Pair) -> Pair:
    """The whole line unless the function is continuous on x."""
    value, second = image(code, exponent, x), (float(exponent), float(exponent))
    if code == RECIPROCAL:
        return REALS if ia.has_zero(x) else operations.partials_binary(op.DIV, value, ONE, x)[1]
    if ia.is_empty(value) or not operations.is_continuous(code, x, second, value):
        return REALS
    return operations.partial_unary(code, value, x, second)
