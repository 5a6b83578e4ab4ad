"""Affine forms on the tape: values that remember which uncertainties they share.

A form is an interval `centre` plus the sum of `weights[k] * e[k]`, where each e[k] is one number
in [-1, 1] that all forms have in common. So the difference of two points that move together is
narrow, however wide their boxes are.
"""

from typing import NamedTuple

from . import arithmetic as ia
from . import opcodes as op
from . import operations
from .arithmetic import INF, TINY, ULP, Pair
from .evaluate import second_operand
from .jit import helper, inlined, unsigned
from .layout import CODE, END, FIRST, LEAVES_END, SECOND, START, Floats, Tape, get, put
from .linear import rounding_share


class Forms(NamedTuple):
    centres: Floats  # by symbol
    weights: Floats
    step_centres: Floats  # by position in the row being swept
    step_weights: Floats
    step_radii: Floats  # the sum of the magnitudes of a step's weights, rounded up


@inlined
def radius_of(weights: Floats, first: int, last: int) -> float:
    total = 0.0
    for k in range(unsigned(first), unsigned(last)):
        total += abs(weights[k])
    return total * (1.0 + rounding_share(last))


@inlined
def spread(centre: Pair, radius: float) -> Pair:
    return centre if radius == 0.0 else ia.add(centre, (-radius, radius))


@inlined
def _anchor(centre: Pair, x: Pair) -> Pair:
    """The point of x about which an operation is expanded."""
    point = min(max(ia.middle(centre), x[0]), x[1])
    return point, point


@helper
def _expand(
    code: int, x: Pair, y: Pair, z: Pair, x_centre: Pair, y_centre: Pair
) -> tuple[Pair, float, float]:
    """A centre and two factors: the value is the centre plus the factors times the weights."""
    is_binary = code <= op.LAST_BINARY
    x0, y0 = _anchor(x_centre, x), _anchor(y_centre, y) if is_binary else y
    dx, dy = ia.sub(x, x0), ia.sub(y, y0)
    if code == op.MUL:
        a, b, remainder = y0[0], x0[0], ia.mul(dx, dy)
    elif code == op.SQR:
        a, b, remainder = 2.0 * x0[0], 0.0, ia.sqr(dx)
    else:
        if is_binary:
            by_x, by_y = operations.partials_binary(code, z, x, y)
        else:
            by_x, by_y = operations.partial_unary(code, z, x, y), operations.ZERO
        a, b = ia.middle(by_x), ia.middle(by_y)
        remainder = ia.add(ia.mul(ia.sub(by_x, (a, a)), dx), ia.mul(ia.sub(by_y, (b, b)), dy))
    if not ia.magnitude(remainder) + abs(a) + abs(b) < INF:
        return z, 0.0, 0.0
    centre = ia.add(operations.forward(code, x0, y0), remainder)
    centre = ia.add(centre, ia.mul((a, a), ia.sub(x_centre, x0)))
    return (ia.add(centre, ia.mul((b, b), ia.sub(y_centre, y0))) if is_binary else centre), a, b


@helper
def sweep(tape: Tape, row: int, box: Floats, forms: Forms, count: int, values: Floats) -> bool:
    """Put each step's form in `forms` and its range in `values`, using `count` weights.

    It holds wherever the symbols' forms have their values in `box`. False unless the row is
    continuous there.
    """
    steps, start = tape.steps, tape.rows[row, START]
    centres, weights, radii = forms.step_centres, forms.step_weights, forms.step_radii
    for position in range(tape.rows[row, END] - start):
        k, own = start + position, weights[position]
        code, first, second = steps[k, CODE], steps[k, FIRST], steps[k, SECOND]
        if k < tape.rows[row, LEAVES_END]:
            z, centre = get(box, first), get(forms.centres, first)
            for e in range(unsigned(count)):
                own[e] = forms.weights[first, e]
        elif code == op.CONSTANT:
            z = centre = get(tape.constants, first)
            for e in range(unsigned(count)):
                own[e] = 0.0
        else:
            x, y = get(values, first), second_operand(code, second, values)
            z = operations.forward(code, x, y)
            if ia.is_empty(z) or not operations.is_continuous(code, x, y, z):
                return False
            second = first if code == op.POWI else second
            x_centre, y_centre = get(centres, first), get(centres, second)
            if code <= op.SUB or code == op.NEG:
                centre = operations.forward(code, x_centre, y_centre)
                a = -1.0 if code == op.NEG else 1.0
                b = 0.0 if code == op.NEG else (1.0 if code == op.ADD else -1.0)
            else:
                centre, a, b = _expand(code, x, y, z, x_centre, y_centre)
            for e in range(unsigned(count)):
                own[e] = a * weights[first, e] + b * weights[second, e]
            size = abs(a) * radii[first] + abs(b) * radii[second]
            if not size < INF:
                return False
            centre = spread(centre, 4.0 * ULP * size + TINY)
        radii[position] = radius_of(own, 0, count)
        z = ia.meet(z, spread(centre, radii[position]))
        if ia.is_empty(z):
            return False
        put(centres, position, centre)
        put(values, position, z)
    return True
