"""For each opcode: its value, its reverse and its partial derivatives, over intervals.

The tape's loops handle the four commonest operations themselves and come here for the rest.
For a unary operation `y` is ignored, except that POWI finds its exponent there.
"""

from . import arithmetic as ia
from . import elementary, reverse
from . import opcodes as op
from .arithmetic import EMPTY, INF, REALS, Pair
from .elementary import HALF_PI, NOT_NEGATIVE, UNIT
from .jit import helper

ZERO = (0.0, 0.0)
ONE = (1.0, 1.0)
MINUS_ONE = (-1.0, -1.0)


@helper
def forward(code: int, x: Pair, y: Pair) -> Pair:
    """Every value that the operation takes where it is defined."""
    if code == op.ADD:
        return ia.add(x, y)
    if code == op.SUB:
        return ia.sub(x, y)
    if code == op.MUL:
        return ia.mul(x, y)
    if code == op.DIV:
        return ia.div(x, y)
    if code == op.POW:
        return elementary.real_power(x, y)
    if code == op.ATAN2:
        return elementary.atan2(x, y)
    if code == op.MIN:
        return ia.minimum(x, y)
    if code == op.MAX:
        return ia.maximum(x, y)
    if code == op.NEG:
        return ia.neg(x)
    if code == op.SQR:
        return ia.sqr(x)
    if code == op.POWI:
        return ia.power(x, int(y[0]))
    if code == op.SQRT:
        return ia.sqrt(x)
    if code == op.ABS:
        return ia.absolute(x)
    if code == op.SIGN:
        return ia.sign(x)
    return _forward_elementary(code, x)


@helper
def _forward_elementary(code: int, x: Pair) -> Pair:
    if code == op.EXP:
        return elementary.exp(x)
    if code == op.LOG:
        return elementary.log(x)
    if code == op.SIN:
        return elementary.sin(x)
    if code == op.COS:
        return elementary.cos(x)
    if code == op.TAN:
        return elementary.tan(x)
    if code == op.ASIN:
        return elementary.asin(x)
    if code == op.ACOS:
        return elementary.acos(x)
    if code == op.ATAN:
        return elementary.atan(x)
    if code == op.SINH:
        return elementary.sinh(x)
    if code == op.COSH:
        return elementary.cosh(x)
    if code == op.TANH:
        return elementary.tanh(x)
    if code == op.ASINH:
        return elementary.asinh(x)
    if code == op.ACOSH:
        return elementary.acosh(x)
    return elementary.atanh(x)


@helper
def is_continuous(code: int, x: Pair, y: Pair, z: Pair) -> bool:
    """Whether the operation, whose value is z, is defined and continuous on all of x and y."""
    if code == op.DIV:
        return not ia.has_zero(y)
    if code == op.SQRT:
        return x[0] >= 0.0
    if code == op.LOG:
        return x[0] > 0.0
    if code == op.POW:
        return x[0] > 0.0 or (x[0] == 0.0 and y[0] > 0.0)
    if code == op.ATAN2:
        return elementary.is_angle_continuous(x, y)
    if code == op.SIGN:
        return z[0] == z[1]
    if code == op.TAN:
        return z[1] < INF
    if code == op.ACOSH:
        return x[0] >= 1.0
    if code == op.ATANH:
        return ia.magnitude(x) < 1.0
    is_arc = (code == op.ASIN) | (code == op.ACOS)
    return not is_arc or ia.magnitude(x) <= 1.0


@helper
def backward_binary(code: int, z: Pair, x: Pair, y: Pair) -> tuple[Pair, Pair]:
    """The parts of x and y for which the value can lie in z. Either may be empty."""
    if code == op.ADD:
        return ia.meet(x, ia.sub(z, y)), ia.meet(y, ia.sub(z, x))
    if code == op.SUB:
        return ia.meet(x, ia.add(z, y)), ia.meet(y, ia.sub(x, z))
    if code == op.MUL:
        return reverse.mul_reverse(z, y, x), reverse.mul_reverse(z, x, y)
    if code == op.DIV:
        return ia.meet(x, ia.mul(z, y)), reverse.mul_reverse(x, z, y)
    if code == op.POW:
        if x[0] > 0.0 and z[1] > 0.0:
            y = reverse.mul_reverse(elementary.log(z), elementary.log(x), y)
        return (EMPTY if ia.is_empty(y) else reverse.real_power_reverse(z, y, x)), y
    if code == op.ATAN2:
        return reverse.atan2_reverse(z, x, y)
    if code == op.MIN:
        return reverse.minimum_reverse(z, y, x), reverse.minimum_reverse(z, x, y)
    z, x, y = ia.neg(z), ia.neg(x), ia.neg(y)
    return ia.neg(reverse.minimum_reverse(z, y, x)), ia.neg(reverse.minimum_reverse(z, x, y))


@helper
def backward_unary(code: int, z: Pair, x: Pair, y: Pair) -> Pair:
    """The part of x for which the value can lie in z, itself a part of the forward value."""
    if code == op.NEG:
        return ia.meet(x, ia.neg(z))
    if code == op.SQR:
        return reverse.sqr_reverse(z, x)
    if code == op.POWI:
        return reverse.power_reverse(z, int(y[0]), x)
    if code == op.SQRT:
        return ia.meet(x, ia.sqr(z))
    if code == op.ABS:
        return reverse.abs_reverse(z, x)
    if code == op.SIGN:
        return reverse.sign_reverse(z, x)
    if code == op.SIN:
        return reverse.sin_reverse(z, x)
    if code == op.COS:
        return reverse.cos_reverse(z, x)
    if code == op.TAN:
        return reverse.tan_reverse(z, x)
    if code == op.COSH:
        return reverse.cosh_reverse(z, x)
    return ia.meet(x, _inverse(code, z))


@helper
def _inverse(code: int, z: Pair) -> Pair:
    """The inverse of a function that is one to one."""
    if code == op.EXP:
        return elementary.log(z)
    if code == op.LOG:
        return elementary.exp(z)
    if code == op.ASIN:
        return elementary.sin(z)
    if code == op.ACOS:
        return elementary.cos(z)
    if code == op.ATAN:
        inner = HALF_PI[0] - 1e-9
        lower, upper = elementary.tan(
            (min(max(z[0], -inner), inner), max(min(z[1], inner), -inner))
        )
        return (lower if z[0] >= -inner else -INF), (upper if z[1] <= inner else INF)
    if code == op.SINH:
        return elementary.asinh(z)
    if code == op.TANH:
        return elementary.atanh(z)
    if code == op.ASINH:
        return elementary.sinh(z)
    if code == op.ACOSH:
        return elementary.cosh(z)
    return elementary.tanh(z)


@helper
def _reciprocal(x: Pair) -> Pair:
    """A derivative 1 / x, which is unbounded where x vanishes."""
    inverse = EMPTY if ia.is_empty(x) else ia.div(ONE, x)
    return REALS if ia.is_empty(inverse) else inverse


@helper
def partials_binary(code: int, z: Pair, x: Pair, y: Pair) -> tuple[Pair, Pair]:
    """Every slope with respect to x and to y, where the operation is continuous."""
    if code == op.ADD:
        return ONE, ONE
    if code == op.SUB:
        return ONE, MINUS_ONE
    if code == op.MUL:
        return y, x
    if code == op.DIV:
        inverse = _reciprocal(y)
        return inverse, ia.neg(ia.mul(z, inverse))
    if code == op.POW:
        if x[0] <= 0.0:
            return REALS, REALS
        return ia.mul(y, ia.div(z, x)), ia.mul(z, elementary.log(x))
    if code == op.ATAN2:
        inverse = _reciprocal(ia.meet(ia.add(ia.sqr(x), ia.sqr(y)), NOT_NEGATIVE))
        return ia.mul(y, inverse), ia.neg(ia.mul(x, inverse))
    if x[1] < y[0] or y[1] < x[0]:
        return (ONE, ZERO) if (x[1] < y[0]) == (code == op.MIN) else (ZERO, ONE)
    return (0.0, 1.0), (0.0, 1.0)


@helper
def partial_unary(code: int, z: Pair, x: Pair, y: Pair) -> Pair:
    """Every slope with respect to x, where the operation is continuous."""
    if code == op.NEG:
        return MINUS_ONE
    if code == op.SQR:
        return ia.add(x, x)
    if code == op.POWI:
        return ia.mul(y, ia.power(x, int(y[0]) - 1))
    if code == op.ABS:
        return UNIT if ia.has_zero(x) else ia.sign(x)
    if code == op.SIGN:
        return ZERO
    if code == op.EXP:
        return z
    if code == op.SIN:
        return elementary.cos(x)
    if code == op.COS:
        return ia.neg(elementary.sin(x))
    if code == op.TAN:
        return ia.add(ONE, ia.sqr(z))
    if code == op.SINH:
        return elementary.cosh(x)
    if code == op.COSH:
        return elementary.sinh(x)
    if code == op.TANH:
        return ia.sub(ONE, ia.sqr(z))
    return _reciprocal(_slope_of_inverse(code, z, x))


@helper
def _slope_of_inverse(code: int, z: Pair, x: Pair) -> Pair:
    if code == op.SQRT:
        return ia.add(z, z)
    if code == op.LOG:
        return x
    square = ia.sqr(x)
    if code == op.ASIN:
        return ia.sqrt(ia.sub(ONE, square))
    if code == op.ACOS:
        return ia.neg(ia.sqrt(ia.sub(ONE, square)))
    if code == op.ATAN:
        return ia.add(ONE, square)
    if code == op.ASINH:
        return ia.sqrt(ia.add(square, ONE))
    if code == op.ACOSH:
        return ia.sqrt(ia.sub(square, ONE))
    return ia.sub(ONE, square)
