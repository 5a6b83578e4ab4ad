"""Adaptive inter-block filtering: propagate on all later blocks, but only where the search below
a block has just been long and fruitless."""

from .hc4 import IDLE, OUT_OF_SCOPE, propagate, set_rows
from .jit import helper, inlined
from .layout import (
    HINTS_END,
    ROWS_START,
    UNKNOWNS_END,
    UNKNOWNS_START,
    Blocks,
    Network,
    Tape,
    Work,
    get,
    put,
    span,
)
from .state import (
    ENTRY_EFFORT,
    ENTRY_SOLUTIONS,
    LOOKAHEAD_EFFORT,
    SOLUTIONS,
    WASTED_EFFORT,
    Progress,
)

# A look ahead may cost this share of the search that it hopes to spare.
_AFFORDABLE_SHARE = 0.25


@inlined
def should_look_ahead(progress: Progress, block: int, effort: int) -> bool:
    """Call it on leaving a block downwards."""
    status, counters = progress.blocks[block], progress.counters
    status[ENTRY_EFFORT], status[ENTRY_SOLUTIONS] = effort, counters[SOLUTIONS]
    return bool(counters[LOOKAHEAD_EFFORT] < _AFFORDABLE_SHARE * status[WASTED_EFFORT])


@inlined
def note_return(progress: Progress, block: int, effort: int) -> None:
    status = progress.blocks[block]
    is_fruitless = status[ENTRY_SOLUTIONS] == progress.counters[SOLUTIONS]
    spent = effort - status[ENTRY_EFFORT]
    status[WASTED_EFFORT] = spent if is_fruitless else status[WASTED_EFFORT] // 2


@helper
def can_go_on(
    tape: Tape, network: Network, blocks: Blocks, work: Work, progress: Progress, block: int
) -> bool:
    """False if the values of the blocks up to this one leave the later ones no solution."""
    before, rows = work.effort[0], 0
    for later in range(block + 1, len(blocks.table)):
        for symbol in span(blocks, later, UNKNOWNS_START, UNKNOWNS_END):
            work.column[symbol] = 0
            put(progress.box, symbol, get(progress.domain, symbol))
        for row in span(blocks, later, ROWS_START, HINTS_END):
            work.row_state[row], progress.seeds[rows] = IDLE, row
            rows += 1
    is_feasible = propagate(tape, network, work, progress.box, progress.seeds[:rows])
    for symbol in range(len(work.column)):
        work.column[symbol] = -1
    set_rows(work.row_state, progress.seeds[:rows], OUT_OF_SCOPE)
    progress.counters[LOOKAHEAD_EFFORT] = work.effort[0] - before + len(work.column)
    return is_feasible
