"""Reverse operations for HC4: the part of an argument `x` that can give the result `z`."""

from . import elementary
from .arithmetic import (
    EMPTY,
    INF,
    Pair,
    absolute,
    add,
    div,
    has_zero,
    hull,
    is_empty,
    meet,
    mul,
    neg,
    sqrt,
)
from .elementary import LARGEST_ANGLE, NOT_NEGATIVE, PI
from .jit import helper, inlined


@helper
def mul_reverse(z: Pair, factor: Pair, x: Pair) -> Pair:
    """The x for which x * factor can lie in z."""
    if not has_zero(factor):
        return meet(x, div(z, factor))
    if has_zero(z):
        return x
    return hull(meet(x, div(z, (factor[0], 0.0))), meet(x, div(z, (0.0, factor[1]))))


@inlined
def abs_reverse(z: Pair, x: Pair) -> Pair:
    z = meet(z, NOT_NEGATIVE)
    return hull(meet(x, z), meet(x, neg(z)))


@inlined
def sqr_reverse(z: Pair, x: Pair) -> Pair:
    return abs_reverse(sqrt(z), x)


@helper
def _root(z: Pair, exponent: int) -> Pair:
    """The roots of the part of z that is not negative."""
    return elementary.real_power(z, div((1.0, 1.0), (float(exponent), float(exponent))))


@helper
def power_reverse(z: Pair, exponent: int, x: Pair) -> Pair:
    positive = _root(z, exponent)
    negative = neg(positive if exponent % 2 == 0 else _root(neg(z), exponent))
    return hull(meet(x, positive), meet(x, negative))


@helper
def real_power_reverse(z: Pair, exponent: Pair, x: Pair) -> Pair:
    """The bases x for which x to the exponent can lie in z."""
    x = meet(x, NOT_NEGATIVE)
    if has_zero(exponent) or z[1] <= 0.0:
        return x
    return meet(x, elementary.exp(div(elementary.log(z), exponent)))


@helper
def sign_reverse(z: Pair, x: Pair) -> Pair:
    return meet(x, (-INF if z[0] <= -1.0 else 0.0, INF if z[1] >= 1.0 else 0.0))


@helper
def minimum_reverse(z: Pair, other: Pair, x: Pair) -> Pair:
    return meet(x, z if other[0] > z[1] else (z[0], INF))


@helper
def _first_in_branches(bound: float, even: Pair, odd: Pair) -> float:
    """The first point from `bound` on that lies in k pi + `even` or `odd`, as k is even or odd.

    Both lie within one half turn, inside [-pi, pi].
    """
    if abs(bound) > LARGEST_ANGLE:
        return bound
    start = int(elementary.half_turns((bound, bound), 0.0)[1]) - 2
    for k in range(start, start + 5):
        branch = add(mul((float(k), float(k)), PI), even if k % 2 == 0 else odd)
        if branch[1] >= bound:
            return max(branch[0], bound)
    return bound


@helper
def _periodic_reverse(even: Pair, odd: Pair, x: Pair) -> Pair:
    if is_empty(even):
        return EMPTY
    return _first_in_branches(x[0], even, odd), -_first_in_branches(-x[1], neg(even), neg(odd))


@helper
def sin_reverse(z: Pair, x: Pair) -> Pair:
    principal = elementary.asin(z)
    return _periodic_reverse(principal, neg(principal), x)


@helper
def cos_reverse(z: Pair, x: Pair) -> Pair:
    principal = elementary.acos(z)
    if is_empty(principal):
        return EMPTY
    return _periodic_reverse(principal, add(PI, neg(principal)), x)


@helper
def tan_reverse(z: Pair, x: Pair) -> Pair:
    principal = elementary.atan(z)
    return _periodic_reverse(principal, principal, x)


@helper
def cosh_reverse(z: Pair, x: Pair) -> Pair:
    return abs_reverse(elementary.acosh(z), x)


@helper
def atan2_reverse(z: Pair, y: Pair, x: Pair) -> tuple[Pair, Pair]:
    """From y = r sin z and x = r cos z, with a radius r that is at most |x| + |y|."""
    radius = (0.0, add(absolute(x), absolute(y))[1])
    sine, cosine = elementary.sin(z), elementary.cos(z)
    radius = mul_reverse(y, sine, mul_reverse(x, cosine, radius))
    if is_empty(radius):
        return EMPTY, EMPTY
    return meet(y, mul(radius, sine)), meet(x, mul(radius, cosine))
