"""Outward-rounded interval arithmetic: the algebraic operations.

An interval is a pair (lower, upper) of floats and is empty when lower > upper. Arguments are
never empty. Each result is stepped outward by at least one ulp, because the rounding mode belongs
to FreeCAD. Nothing here divides by zero or overflows in a way that plain Python would refuse.
"""

import math
import sys

from .jit import helper, inlined

Pair = tuple[float, float]

INF = math.inf
LARGEST = sys.float_info.max
EMPTY = (INF, -INF)
REALS = (-INF, INF)
ULP = 2.0**-52
# Covers underflow, and is far enough from the subnormal numbers to avoid their slow arithmetic.
TINY = 2.0**-960


@inlined
def sum_down(x: float) -> float:
    """Below the exact value of a rounded sum, which cannot underflow."""
    x = min(x, LARGEST)
    return x - abs(x) * ULP


@inlined
def sum_up(x: float) -> float:
    x = max(x, -LARGEST)
    return x + abs(x) * ULP


@inlined
def down(x: float) -> float:
    """Below the exact value of any correctly rounded result."""
    x = min(x, LARGEST)
    return x - (abs(x) * ULP + TINY)


@inlined
def up(x: float) -> float:
    x = max(x, -LARGEST)
    return x + (abs(x) * ULP + TINY)


@inlined
def is_empty(x: Pair) -> bool:
    return not x[0] <= x[1]


@inlined
def has_zero(x: Pair) -> bool:
    return x[0] <= 0.0 and x[1] >= 0.0


@inlined
def meet(x: Pair, y: Pair) -> Pair:
    """The intersection. It accepts empty intervals."""
    return max(x[0], y[0]), min(x[1], y[1])


@inlined
def hull(x: Pair, y: Pair) -> Pair:
    """The smallest interval around both. It accepts empty intervals."""
    if is_empty(x):
        return y
    if is_empty(y):
        return x
    return min(x[0], y[0]), max(x[1], y[1])


@inlined
def magnitude(x: Pair) -> float:
    return max(abs(x[0]), abs(x[1]))


@inlined
def middle(x: Pair) -> float:
    """A finite point of the interval, central if the interval is bounded."""
    centre = 0.5 * max(x[0], -LARGEST) + 0.5 * min(x[1], LARGEST)
    return min(max(centre, x[0]), x[1])


@inlined
def neg(x: Pair) -> Pair:
    return -x[1], -x[0]


@inlined
def add(x: Pair, y: Pair) -> Pair:
    return sum_down(x[0] + y[0]), sum_up(x[1] + y[1])


@inlined
def sub(x: Pair, y: Pair) -> Pair:
    return sum_down(x[0] - y[1]), sum_up(x[1] - y[0])


@inlined
def _product(a: float, b: float) -> float:
    """0 x inf is 0: an infinite bound is not a member of its interval."""
    product = a * b
    return product if product == product else 0.0


@inlined
def _keep_sign(lower: float, upper: float, x: Pair, y: Pair) -> Pair:
    """Round a product or quotient outward, but not across zero if its sign is known."""
    same = ((x[0] >= 0.0) & (y[0] >= 0.0)) | ((x[1] <= 0.0) & (y[1] <= 0.0))
    opposed = ((x[0] >= 0.0) & (y[1] <= 0.0)) | ((x[1] <= 0.0) & (y[0] >= 0.0))
    lower, upper = down(lower), up(upper)
    return (max(lower, 0.0) if same else lower), (min(upper, 0.0) if opposed else upper)


@helper
def mul(x: Pair, y: Pair) -> Pair:
    a, b = _product(x[0], y[0]), _product(x[0], y[1])
    c, d = _product(x[1], y[0]), _product(x[1], y[1])
    lower, upper = min(min(a, b), min(c, d)), max(max(a, b), max(c, d))
    if (abs(lower) > TINY) & (abs(upper) > TINY):
        return sum_down(lower), sum_up(upper)
    if magnitude(x) == 0.0 or magnitude(y) == 0.0:
        return 0.0, 0.0
    return _keep_sign(lower, upper, x, y)


@inlined
def scale(factor: float, x: Pair) -> Pair:
    """The product with a finite number."""
    a, b = _product(factor, x[0]), _product(factor, x[1])
    return down(min(a, b)), up(max(a, b))


@helper
def div(x: Pair, y: Pair) -> Pair:
    if y[0] < 0.0 and y[1] <= 0.0:
        x, y = neg(x), neg(y)
    if y[0] > 0.0:
        lower = x[0] / (y[1] if x[0] >= 0.0 else y[0])
        upper = x[1] / (y[0] if x[1] >= 0.0 else y[1])
        if (abs(lower) > TINY) & (abs(upper) > TINY):
            return sum_down(lower), sum_up(upper)
        return _keep_sign(lower, upper, x, y)
    if y[1] == 0.0:
        return EMPTY
    if magnitude(x) == 0.0:
        return 0.0, 0.0
    if y[0] == 0.0 and x[0] >= 0.0:
        return max(down(x[0] / y[1]), 0.0), INF
    if y[0] == 0.0 and x[1] <= 0.0:
        return -INF, min(up(x[1] / y[1]), 0.0)
    return REALS


@inlined
def absolute(x: Pair) -> Pair:
    return max(max(x[0], -x[1]), 0.0), magnitude(x)


@inlined
def sign(x: Pair) -> Pair:
    lower = 1.0 if x[0] > 0.0 else (-1.0 if x[0] < 0.0 else 0.0)
    upper = 1.0 if x[1] > 0.0 else (-1.0 if x[1] < 0.0 else 0.0)
    return lower, upper


@inlined
def minimum(x: Pair, y: Pair) -> Pair:
    return min(x[0], y[0]), min(x[1], y[1])


@inlined
def maximum(x: Pair, y: Pair) -> Pair:
    return max(x[0], y[0]), max(x[1], y[1])


@inlined
def sqr(x: Pair) -> Pair:
    small, large = absolute(x)
    return max(down(small * small), 0.0), up(large * large) if large > 0.0 else 0.0


@inlined
def sqrt(x: Pair) -> Pair:
    if x[1] < 0.0:
        return EMPTY
    return sum_down(math.sqrt(max(x[0], 0.0))), sum_up(math.sqrt(x[1]))


@helper
def _power_of_number(base: float, exponent: int) -> Pair:
    """Square and multiply, for a base that is not negative."""
    if base == 0.0:
        return 0.0, 0.0
    lower = upper = 1.0
    square = (base, base)
    while exponent > 0:
        if exponent & 1:
            lower, upper = max(down(lower * square[0]), 0.0), up(upper * square[1])
        square = sqr(square)
        exponent >>= 1
    return lower, upper


@helper
def power(x: Pair, exponent: int) -> Pair:
    """An integer power of at least 1."""
    if exponent % 2 == 0:
        x = absolute(x)
    first, last = _power_of_number(abs(x[0]), exponent), _power_of_number(abs(x[1]), exponent)
    return (first[0] if x[0] >= 0.0 else -first[1]), (last[1] if x[1] >= 0.0 else -last[0])
