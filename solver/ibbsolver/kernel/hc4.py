"""HC4: narrow a box by each constraint in turn, until none gains much."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import arithmetic as ia
from . import opcodes as op
from . import operations, reverse
from .arithmetic import INF, Pair
from .evaluate import UNDEFINED, last_position, second_operand, sweep_forward
from .jit import helper, inlined, pasted, unsigned
from .layout import (
    CODE,
    FIRST,
    HAS_REPEATS,
    LEAVES_END,
    SECOND,
    START,
    Floats,
    Integers,
    Network,
    Tape,
    Work,
    get,
    put,
)

# Values of Work.row_state.
OUT_OF_SCOPE, IDLE, QUEUED = range(3)
# A symbol wakes its other constraints once it is narrowed to this share of its width.
_WAKING_SHARE = 0.85


@inlined
def set_rows(row_state: Integers, rows: Integers, state: int) -> None:
    for row in rows:
        row_state[row] = state


@inlined
def _narrow(values: Floats, narrowed: NDArray[np.bool_], position: Any, bound: Pair) -> bool:
    old = get(values, position)
    new = ia.meet(old, bound)
    put(values, position, new)
    narrowed[position] |= (new[0] > old[0]) | (new[1] < old[1])
    return new[0] <= new[1]


@pasted
def _sweep_backward(tape: Tape, row: int, allowed: Pair, work: Work) -> bool:
    """Push the allowed values of the row down to its symbols. False if nothing is left."""
    steps, values, narrowed = tape.steps, work.values, work.narrowed
    start, last = tape.rows[row, START], last_position(tape, row)
    if not _narrow(values, narrowed, last, allowed):
        return False
    for signed in range(last, tape.rows[row, LEAVES_END] - start - 1, -1):
        position, k = unsigned(signed), unsigned(start + signed)
        if not narrowed[position]:
            continue
        code, first, second = steps[k, CODE], steps[k, FIRST], steps[k, SECOND]
        if code == op.CONSTANT:
            continue
        z, x, y = get(values, position), get(values, first), second_operand(code, second, values)
        if code == op.ADD:
            x, y = ia.sub(z, y), ia.sub(z, x)
        elif code == op.SUB:
            x, y = ia.add(z, y), ia.sub(x, z)
        elif code == op.MUL:
            if steps[start + first, CODE] != op.CONSTANT:
                x = reverse.mul_reverse(z, y, x)
            if x[0] <= x[1] and steps[start + second, CODE] != op.CONSTANT:
                y = reverse.mul_reverse(z, x, y)
        elif code == op.SQR:
            x = reverse.sqr_reverse(z, x)
        elif code <= op.LAST_BINARY:
            x, y = operations.backward_binary(code, z, x, y)
        else:
            x = operations.backward_unary(code, z, x, y)
        if not _narrow(values, narrowed, first, x):
            return False
        if code <= op.LAST_BINARY and not _narrow(values, narrowed, second, y):
            return False
    return True


@inlined
def _is_worth_waking(old: Pair, new: Pair, precision: float) -> bool:
    old_width = old[1] - old[0]
    if old_width < INF:
        return new[1] - new[0] < _WAKING_SHARE * old_width and old_width > precision
    return (
        (new[0] > -INF and old[0] == -INF)
        or (new[1] < INF and old[1] == INF)
        or (new[1] - new[0] < INF)
    )


@helper
def propagate(tape: Tape, network: Network, work: Work, box: Floats, seeds: Integers) -> bool:
    """Narrow the box, starting from the rows `seeds`. False if it holds no solution.

    Only rows that are IDLE take part, and only symbols that have a column change.
    """
    queue, state = work.queue, work.row_state
    head = tail = 0
    for row in seeds:
        if state[row] == IDLE:
            queue[tail], state[row] = row, QUEUED
            tail += 1
    is_feasible = True
    while head != tail:
        row = queue[head]
        head = head + 1 if head + 1 < len(queue) else 0
        state[row] = IDLE if tape.rows[row, HAS_REPEATS] else QUEUED
        is_feasible = (
            is_feasible
            and sweep_forward(tape, row, box, work) != UNDEFINED
            and _sweep_backward(tape, row, get(network.bounds, row), work)
        )
        start = tape.rows[row, START]
        for position in range(tape.rows[row, LEAVES_END] - start if is_feasible else 0):
            symbol = tape.steps[start + position, FIRST]
            if not work.narrowed[position] or work.column[symbol] < 0:
                continue
            old, new = get(box, symbol), get(work.values, position)
            put(box, symbol, new)
            if not _is_worth_waking(old, new, network.precision[symbol]):
                continue
            for k in range(network.user_start[symbol], network.user_start[symbol + 1]):
                user = network.users[k]
                if state[user] == IDLE:
                    queue[tail], state[user] = user, QUEUED
                    tail = tail + 1 if tail + 1 < len(queue) else 0
        if not tape.rows[row, HAS_REPEATS]:
            state[row] = IDLE
    return is_feasible
