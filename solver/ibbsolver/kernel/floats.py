"""Plain floating-point Newton on the tape. It proves nothing: it finds what is then proved."""

import math

from . import arithmetic as ia
from . import opcodes as op
from . import operations
from .arithmetic import INF
from .jit import helper, inlined, unsigned
from .layout import (
    CODE,
    END,
    FIRST,
    LEAVES_END,
    SECOND,
    START,
    Floats,
    Integers,
    Linear,
    Tape,
    Work,
)
from .linear import precondition

_STEPS = 40
# Steps are measured in precisions. Convergence is quadratic, so after one this small the error is
# that of rounding.
_SETTLED = 1.0


@helper
def _rare_operation(code: int, x: float, y: float) -> tuple[float, float, float]:
    """The value and both partial derivatives, from the interval operations."""
    if not abs(x) + abs(y) < INF:
        return math.nan, 0.0, 0.0
    z = operations.forward(code, (x, x), (y, y))
    if ia.is_empty(z):
        return math.nan, 0.0, 0.0
    if code > op.LAST_BINARY:
        return ia.middle(z), ia.middle(operations.partial_unary(code, z, (x, x), (y, y))), 0.0
    by_x, by_y = operations.partials_binary(code, z, (x, x), (y, y))
    return ia.middle(z), ia.middle(by_x), ia.middle(by_y)


@inlined
def sweep(tape: Tape, row: int, point: Floats, work: Work) -> float:
    """Return the row's value, NaN if it has none, and leave its slopes in `values[:, 1]`."""
    steps, values, partials = tape.steps, work.values, work.adjoints
    start = unsigned(tape.rows[row, START])
    leaves, size = (
        unsigned(tape.rows[row, LEAVES_END]) - start,
        unsigned(tape.rows[row, END]) - start,
    )
    for k in range(leaves):
        values[k, 0], values[k, 1] = point[steps[start + k, FIRST]], 0.0
    for k in range(leaves, size):
        code, first, second = (
            steps[start + k, CODE],
            steps[start + k, FIRST],
            steps[start + k, SECOND],
        )
        if code == op.CONSTANT:
            values[k, 0] = 0.5 * tape.constants[first, 0] + 0.5 * tape.constants[first, 1]
            continue
        x, y = values[first, 0], float(second) if code == op.POWI else values[second, 0]
        if code == op.ADD:
            z, by_x, by_y = x + y, 1.0, 1.0
        elif code == op.SUB:
            z, by_x, by_y = x - y, 1.0, -1.0
        elif code == op.MUL or code == op.SQR:
            z, by_x, by_y = x * y, y, x
        elif code == op.NEG:
            z, by_x, by_y = -x, -1.0, 0.0
        else:
            z, by_x, by_y = _rare_operation(code, x, y)
        values[k, 0], values[k, 1], partials[k, 0], partials[k, 1] = z, 0.0, by_x, by_y
    last = tape.rows[row, END] - tape.rows[row, START] - 1
    values[last, 1] = 1.0
    for k in range(last, tape.rows[row, LEAVES_END] - tape.rows[row, START] - 1, -1):
        step = steps[tape.rows[row, START] + k]
        if step[CODE] != op.CONSTANT:
            values[step[FIRST], 1] += values[k, 1] * partials[k, 0]
            if step[CODE] != op.POWI:
                values[step[SECOND], 1] += values[k, 1] * partials[k, 1]
    return float(values[last, 0])


@helper
def polish(
    tape: Tape,
    work: Work,
    linear: Linear,
    point: Floats,
    equations: Integers,
    unknowns: Integers,
    precision: Floats,
) -> bool:
    """Newton on a square block whose columns are open. If it fails, the point is left alone.

    On success `linear.inverse` is the inverse of the Jacobian.
    """
    size = len(unknowns)
    for k in range(size):
        linear.centre[k] = point[unknowns[k]]
    for _ in range(_STEPS):
        count = 0
        for k in range(size):
            row = equations[k]
            linear.slope_start[k] = count
            linear.residual[k, 0] = sweep(tape, row, point, work)
            start = tape.rows[row, START]
            for position in range(tape.rows[row, LEAVES_END] - start):
                column = work.column[tape.steps[start + position, FIRST]]
                if column >= 0:
                    linear.slope_column[count] = column
                    linear.slopes[count, 0] = work.values[position, 1]
                    count += 1
        linear.slope_start[size] = count
        if not precondition(linear, size):
            break
        moved = 0.0
        for i in range(size):
            step = 0.0
            for k in range(size):
                step += linear.inverse[i, k] * linear.residual[k, 0]
            point[unknowns[i]] -= step
            moved += abs(step) / (precision[unknowns[i]] + 1e-13 * abs(point[unknowns[i]]))
        if moved <= _SETTLED:
            return True
        if not moved < INF:
            break
    for k in range(size):
        point[unknowns[k]] = linear.centre[k]
    return False
