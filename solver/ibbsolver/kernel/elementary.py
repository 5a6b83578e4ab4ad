"""Interval extensions of the exponential, trigonometric and hyperbolic functions.

The C library does not round these correctly. Its documented errors are at most 2 ulps on glibc
and about that on macOS and Windows; each result is widened by LIBRARY_ULPS. An argument is first
cut down to the function's domain, so the result is empty where the function is nowhere defined.
"""

import math

from .arithmetic import (
    EMPTY,
    INF,
    LARGEST,
    REALS,
    TINY,
    ULP,
    Pair,
    absolute,
    div,
    has_zero,
    hull,
    is_empty,
    magnitude,
    meet,
    mul,
    neg,
    sub,
)
from .jit import helper, inlined

LIBRARY_ULPS = 8
PI = (math.pi, math.nextafter(math.pi, INF))
HALF_PI = (0.5 * PI[0], 0.5 * PI[1])
UNIT = (-1.0, 1.0)
NOT_NEGATIVE = (0.0, INF)
# Beyond this, consecutive floats are too far apart to count half turns.
LARGEST_ANGLE = 1e15
# exp overflows, which plain Python refuses, a little above this.
_LARGEST_EXPONENT = 709.0


@inlined
def _widen(lower: float, upper: float) -> Pair:
    lower, upper = min(lower, LARGEST), max(upper, -LARGEST)
    error = LIBRARY_ULPS * ULP
    return lower - (abs(lower) * error + TINY), upper + (abs(upper) * error + TINY)


@helper
def exp(x: Pair) -> Pair:
    upper = math.exp(x[1]) if x[1] <= _LARGEST_EXPONENT else INF
    return meet(_widen(math.exp(min(x[0], _LARGEST_EXPONENT)), upper), NOT_NEGATIVE)


@helper
def log(x: Pair) -> Pair:
    if x[1] <= 0.0:
        return EMPTY
    return _widen(math.log(x[0]) if x[0] > 0.0 else -INF, math.log(x[1]))


@helper
def real_power(x: Pair, y: Pair) -> Pair:
    """x to the y, defined for x > 0, and for x = 0 with y > 0."""
    if x[1] <= 0.0:
        return (0.0, 0.0) if x[1] == 0.0 and y[1] > 0.0 else EMPTY
    return exp(mul(y, log(x)))


@helper
def half_turns(x: Pair, phase: float) -> Pair:
    """The first and last integer k for which (k + phase) pi may lie in x."""
    turns = sub(div(x, PI), (phase, phase))
    return float(math.ceil(turns[0])), float(math.floor(turns[1]))


@helper
def _wave(x: Pair, phase: float, first_value: float, last_value: float) -> Pair:
    """A sinusoid with its crests at (2k + phase) pi, given its values at the ends of x."""
    lower, upper = meet(_widen(min(first_value, last_value), max(first_value, last_value)), UNIT)
    first, last = half_turns(x, phase)
    if first > last:
        return lower, upper
    if first < last:
        return UNIT
    return (lower, 1.0) if int(first) % 2 == 0 else (-1.0, upper)


@helper
def sin(x: Pair) -> Pair:
    if magnitude(x) > LARGEST_ANGLE or x[1] - x[0] > 7.0:
        return UNIT
    return _wave(x, 0.5, math.sin(x[0]), math.sin(x[1]))


@helper
def cos(x: Pair) -> Pair:
    if magnitude(x) > LARGEST_ANGLE or x[1] - x[0] > 7.0:
        return UNIT
    return _wave(x, 0.0, math.cos(x[0]), math.cos(x[1]))


@helper
def tan(x: Pair) -> Pair:
    if magnitude(x) > LARGEST_ANGLE:
        return REALS
    first_pole, last_pole = half_turns(x, 0.5)
    if first_pole <= last_pole:
        return REALS
    return _widen(math.tan(x[0]), math.tan(x[1]))


@helper
def asin(x: Pair) -> Pair:
    x = meet(x, UNIT)
    return EMPTY if is_empty(x) else _widen(math.asin(x[0]), math.asin(x[1]))


@helper
def acos(x: Pair) -> Pair:
    x = meet(x, UNIT)
    return EMPTY if is_empty(x) else meet(_widen(math.acos(x[1]), math.acos(x[0])), NOT_NEGATIVE)


@helper
def atan(x: Pair) -> Pair:
    return _widen(math.atan(x[0]), math.atan(x[1]))


@helper
def _upper_angle(y: Pair, x: Pair) -> Pair:
    """The polar angles of a box in the closed upper half plane, the origin left out."""
    if y[1] == 0.0:
        return hull((0.0, 0.0) if x[1] > 0.0 else EMPTY, PI if x[0] < 0.0 else EMPTY)
    lower = math.atan2(abs(y[0]) if x[1] > 0.0 else y[1], x[1])
    upper = math.atan2(abs(y[0]) if x[0] < 0.0 else y[1], x[0])
    return meet(_widen(lower, upper), (0.0, PI[1]))


@helper
def atan2(y: Pair, x: Pair) -> Pair:
    """The polar angle in (-pi, pi], defined everywhere but at the origin."""
    above = _upper_angle(meet(y, NOT_NEGATIVE), x) if y[1] >= 0.0 else EMPTY
    below = neg(_upper_angle(meet(neg(y), NOT_NEGATIVE), x)) if y[0] < 0.0 else EMPTY
    return hull(above, below)


@inlined
def is_angle_continuous(y: Pair, x: Pair) -> bool:
    return x[0] > 0.0 or not has_zero(y)


@helper
def sinh(x: Pair) -> Pair:
    lower = math.sinh(min(x[0], _LARGEST_EXPONENT)) if x[0] >= -_LARGEST_EXPONENT else -INF
    upper = math.sinh(max(x[1], -_LARGEST_EXPONENT)) if x[1] <= _LARGEST_EXPONENT else INF
    return _widen(lower, upper)


@helper
def cosh(x: Pair) -> Pair:
    small, large = absolute(x)
    upper = math.cosh(large) if large <= _LARGEST_EXPONENT else INF
    return meet(_widen(math.cosh(min(small, _LARGEST_EXPONENT)), upper), (1.0, INF))


@helper
def tanh(x: Pair) -> Pair:
    return meet(_widen(math.tanh(x[0]), math.tanh(x[1])), UNIT)


@helper
def asinh(x: Pair) -> Pair:
    return _widen(math.asinh(x[0]), math.asinh(x[1]))


@helper
def acosh(x: Pair) -> Pair:
    if x[1] < 1.0:
        return EMPTY
    return meet(_widen(math.acosh(max(x[0], 1.0)), math.acosh(x[1])), NOT_NEGATIVE)


@helper
def atanh(x: Pair) -> Pair:
    if x[1] <= -1.0 or x[0] >= 1.0:
        return EMPTY
    lower = math.atanh(x[0]) if x[0] > -1.0 else -INF
    return _widen(lower, math.atanh(x[1]) if x[1] < 1.0 else INF)
