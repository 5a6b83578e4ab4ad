"""Entry points that work on given boxes and points, without a search."""

from . import arithmetic as ia
from .evaluate import CONTINUOUS, evaluate, sweep_gradient
from .floats import polish
from .hc4 import IDLE, OUT_OF_SCOPE, propagate, set_rows
from .jit import entry
from .layout import (
    EQUATIONS_END,
    LEAVES_END,
    ROWS_START,
    START,
    UNKNOWNS_END,
    UNKNOWNS_START,
    Blocks,
    Floats,
    Integers,
    Linear,
    Network,
    Tape,
    Work,
    close_columns,
    gather,
    get,
    open_columns,
    put,
    scatter,
    span,
)
from .newton import has_one_root_at_most, prove

# What `prove_blocks` is asked: to prove a root near the box, or at most one in it.
EXISTENCE, UNIQUENESS = range(2)


@entry
def evaluate_rows(
    tape: Tape, work: Work, boxes: Floats, values: Floats, states: Integers, slopes: Floats
) -> None:
    """Every row on every box. If `slopes` has room, also their slopes, by step of the tape."""
    for index in range(len(boxes)):
        for row in range(len(tape.rows)):
            state, value = evaluate(tape, row, boxes[index], work)
            states[index, row] = state
            put(values[index], row, value)
            if index >= len(slopes):
                continue
            if state == CONTINUOUS:
                sweep_gradient(tape, row, work.values, work.adjoints)
            start = tape.rows[row, START]
            for position in range(tape.rows[row, LEAVES_END] - start):
                slope = get(work.adjoints, position) if state == CONTINUOUS else ia.REALS
                put(slopes[index], start + position, slope)


@entry
def contract_box(
    tape: Tape, network: Network, work: Work, box: Floats, rows: Integers, unknowns: Integers
) -> bool:
    open_columns(work.column, unknowns)
    set_rows(work.row_state, rows, IDLE)
    is_feasible = propagate(tape, network, work, box, rows)
    set_rows(work.row_state, rows, OUT_OF_SCOPE)
    close_columns(work.column, unknowns)
    return is_feasible


@entry
def polish_points(
    tape: Tape,
    blocks: Blocks,
    precision: Floats,
    work: Work,
    linear: Linear,
    points: Floats,
    failures: Integers,
) -> None:
    """Newton from each point. `failures` gets the first block that did not converge, or -1."""
    for index in range(len(points)):
        failures[index] = -1
        for block in range(len(blocks.table)):
            unknowns = span(blocks, block, UNKNOWNS_START, UNKNOWNS_END)
            equations = span(blocks, block, ROWS_START, EQUATIONS_END)
            open_columns(work.column, unknowns)
            has_converged = len(equations) == len(unknowns) and polish(
                tape, work, linear, points[index], equations, unknowns, precision
            )
            close_columns(work.column, unknowns)
            if not has_converged and failures[index] < 0:
                failures[index] = block


@entry
def prove_blocks(
    tape: Tape,
    blocks: Blocks,
    precision: Floats,
    work: Work,
    linear: Linear,
    box: Floats,
    spare: Floats,
    goal: int,
    proved: Integers,
) -> None:
    """Try each block in turn, and mark it in `proved`. A block that fails keeps its box."""
    for block in range(len(blocks.table)):
        unknowns = span(blocks, block, UNKNOWNS_START, UNKNOWNS_END)
        equations = span(blocks, block, ROWS_START, EQUATIONS_END)
        is_proved = len(equations) == len(unknowns)
        if is_proved and len(unknowns) > 0:
            gather(box, unknowns, spare)
            open_columns(work.column, unknowns)
            if goal == EXISTENCE:
                is_proved = prove(tape, work, linear, box, equations, unknowns, precision)
            else:
                is_proved = has_one_root_at_most(
                    tape, work, linear, box, equations, unknowns, precision
                )
            close_columns(work.column, unknowns)
            if not is_proved:
                scatter(spare, unknowns, box)
        proved[block] = 1 if is_proved else 0
