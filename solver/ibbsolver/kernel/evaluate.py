"""The value of one row of the tape over a box, and its gradient by a reverse sweep."""

from typing import Any

from . import arithmetic as ia
from . import opcodes as op
from . import operations
from .arithmetic import Pair
from .jit import helper, inlined, unsigned
from .layout import CODE, END, FIRST, LEAVES_END, SECOND, START, Floats, Tape, Work, get, put

# What a row is on a box.
UNDEFINED, DISCONTINUOUS, CONTINUOUS = range(3)


@inlined
def second_operand(code: Any, second: Any, values: Floats) -> Pair:
    return (float(second), float(second)) if code == op.POWI else get(values, second)


@inlined
def last_position(tape: Tape, row: int) -> int:
    return tape.rows[row, END] - tape.rows[row, START] - 1  # type: ignore[no-any-return]


@inlined
def sweep_forward(tape: Tape, row: int, box: Floats, work: Work) -> int:
    """Fill `work.values`. A step that has no value on part of the box is marked as narrowed."""
    steps, values, narrowed = tape.steps, work.values, work.narrowed
    start, leaves_end, end = tape.rows[row, START], tape.rows[row, LEAVES_END], tape.rows[row, END]
    work.effort[0] += end - start
    state = CONTINUOUS
    for k in range(unsigned(start), unsigned(leaves_end)):
        put(values, k - unsigned(start), get(box, steps[k, FIRST]))
        narrowed[k - unsigned(start)] = False
    for k in range(unsigned(leaves_end), unsigned(end)):
        code, first, second = steps[k, CODE], steps[k, FIRST], steps[k, SECOND]
        is_cut = False
        if code == op.ADD:
            z = ia.add(get(values, first), get(values, second))
        elif code == op.SUB:
            z = ia.sub(get(values, first), get(values, second))
        elif code == op.MUL:
            z = ia.mul(get(values, first), get(values, second))
        elif code == op.SQR:
            z = ia.sqr(get(values, first))
        elif code == op.CONSTANT:
            z = get(tape.constants, first)
        else:
            x, y = get(values, first), second_operand(code, second, values)
            z = operations.forward(code, x, y)
            if ia.is_empty(z):
                return UNDEFINED
            is_cut = not operations.is_continuous(code, x, y, z)
            state = DISCONTINUOUS if is_cut else state
        put(values, k - unsigned(start), z)
        narrowed[k - unsigned(start)] = is_cut
    return state


@helper
def evaluate(tape: Tape, row: int, box: Floats, work: Work) -> tuple[int, Pair]:
    """What the row is on the box, and every value that it takes there."""
    state = sweep_forward(tape, row, box, work)
    return state, ia.EMPTY if state == UNDEFINED else get(work.values, last_position(tape, row))


@inlined
def _accumulate(adjoints: Floats, position: Any, term: Pair) -> None:
    is_first = ia.is_empty(get(adjoints, position))
    put(adjoints, position, term if is_first else ia.add(get(adjoints, position), term))


@helper
def sweep_gradient(tape: Tape, row: int, values: Floats, adjoints: Floats) -> None:
    """From the values of a continuous row, put its slopes in the adjoints of its symbols."""
    steps = tape.steps
    start, last = tape.rows[row, START], last_position(tape, row)
    for position in range(last):
        put(adjoints, position, ia.EMPTY)
    put(adjoints, last, operations.ONE)
    for position in range(last, tape.rows[row, LEAVES_END] - start - 1, -1):
        k = start + position
        code, first, second = steps[k, CODE], steps[k, FIRST], steps[k, SECOND]
        if code == op.CONSTANT:
            continue
        adjoint = get(adjoints, position)
        if code <= op.SUB:
            _accumulate(adjoints, first, adjoint)
            _accumulate(adjoints, second, adjoint if code == op.ADD else ia.neg(adjoint))
            continue
        z, x, y = get(values, position), get(values, first), second_operand(code, second, values)
        if code <= op.LAST_BINARY:
            by_x, by_y = (y, x) if code == op.MUL else operations.partials_binary(code, z, x, y)
            _accumulate(adjoints, second, ia.mul(adjoint, by_y))
        else:
            by_x = ia.add(x, x) if code == op.SQR else operations.partial_unary(code, z, x, y)
        _accumulate(adjoints, first, ia.mul(adjoint, by_x))
