"""Refute a row on an unbounded box, where propagation meets infinity minus infinity."""

from .arithmetic import INF
from .evaluate import CONTINUOUS, evaluate, sweep_gradient
from .jit import helper
from .layout import FIRST, LEAVES_END, START, Floats, Tape, Work, get, put


@helper
def is_refuted(tape: Tape, row: int, allowed: Floats, box: Floats, work: Work) -> bool:
    """Bound the row at the corners where it is least and greatest, as far as it is monotone."""
    start = tape.rows[row, START]
    leaves = tape.rows[row, LEAVES_END] - start
    for direction in (-1.0, 1.0):
        if evaluate(tape, row, box, work)[0] != CONTINUOUS:
            return False
        sweep_gradient(tape, row, work.values, work.adjoints)
        for position in range(leaves):
            symbol = tape.steps[start + position, FIRST]
            x, slope = get(box, symbol), get(work.adjoints, position)
            put(work.adjoints, position, x)  # kept here, to restore the box
            if slope[0] >= 0.0 or slope[1] <= 0.0:
                corner = x[1] if (slope[0] >= 0.0) == (direction > 0.0) else x[0]
                put(box, symbol, (corner, corner) if abs(corner) < INF else x)
        _, value = evaluate(tape, row, box, work)
        for position in range(leaves):
            put(box, tape.steps[start + position, FIRST], get(work.adjoints, position))
        if value[1] < allowed[row, 0] if direction > 0.0 else value[0] > allowed[row, 1]:
            return True
    return False
