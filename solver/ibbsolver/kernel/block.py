"""Branch and prune on one block, lazily: it runs until the block has one more root."""

from . import bisection
from .contraction import AGAIN, ATOMIC, PROVED, examine
from .hc4 import IDLE, OUT_OF_SCOPE, set_rows
from .jit import inlined, pasted
from .layout import (
    FRIENDS_END,
    ROWS_END,
    ROWS_START,
    UNKNOWNS_START,
    Blocks,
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
from .memo import record
from .roots import add_proved, add_undecided
from .shaving import Shaver
from .state import (
    BISECTIONS,
    BLOCK_SOLVES,
    CAPACITY,
    CLUSTERS,
    MEMO_CREDIT,
    PENDING,
    READY,
    SOLVE,
    SOLVED_AT,
    Progress,
    Settings,
    entry_at,
)


@inlined
def start_solving(blocks: Blocks, progress: Progress, block: int) -> None:
    status = progress.blocks[block]
    status[READY], status[PENDING], status[SOLVE] = 0, 1, status[SOLVED_AT]
    progress.coarseness[block] = 1.0
    progress.counters[BLOCK_SOLVES] += 1
    whole = entry_at(blocks, progress, block, status[CAPACITY] - 1)
    gather(progress.domain, span(blocks, block, UNKNOWNS_START, FRIENDS_END), whole)


@inlined
def is_full(progress: Progress, block: int) -> bool:
    status = progress.blocks[block]
    return bool(status[READY] + status[CLUSTERS] + status[PENDING] + 2 > status[CAPACITY])


@inlined
def _push(blocks: Blocks, progress: Progress, block: int) -> None:
    status = progress.blocks[block]
    status[PENDING] += 1
    top = entry_at(blocks, progress, block, status[CAPACITY] - status[PENDING])
    gather(progress.box, span(blocks, block, UNKNOWNS_START, FRIENDS_END), top)


@pasted
def search_block(
    tape: Tape,
    network: Network,
    blocks: Blocks,
    stages: Blocks,
    settings: Settings,
    work: Work,
    linear: Linear,
    shaver: Shaver,
    progress: Progress,
    block: int,
    effort_limit: int,
) -> None:
    """Go on until a root is ready, no box is pending, or effort or room runs out."""
    box, status = progress.box, progress.blocks[block]
    scope = span(blocks, block, UNKNOWNS_START, FRIENDS_END)
    rows = span(blocks, block, ROWS_START, ROWS_END)
    open_columns(work.column, scope)
    set_rows(work.row_state, rows, IDLE)
    ready = status[READY]
    while status[PENDING] > 0 and status[READY] == ready and not is_full(progress, block):
        scatter(entry_at(blocks, progress, block, status[CAPACITY] - status[PENDING]), scope, box)
        status[PENDING] -= 1
        work.effort[0] += len(scope) + status[READY] + status[CLUSTERS] + 1
        outcome = examine(
            tape, network, blocks, stages, settings, work, linear, shaver, progress, block
        )
        if outcome == PROVED and not add_proved(
            tape, network, blocks, work, linear, progress, block
        ):
            outcome = ATOMIC
        if outcome == ATOMIC:
            add_undecided(blocks, progress, block, network.precision)
        elif outcome == AGAIN:
            _push(blocks, progress, block)
        elif outcome >= 0:
            symbol = scope[outcome]
            lower, upper = get(box, symbol)
            cut = bisection.cut_point((lower, upper))
            is_upper_first = progress.near[symbol] > cut
            for is_upper in (not is_upper_first, is_upper_first):
                put(box, symbol, (cut, upper) if is_upper else (lower, cut))
                _push(blocks, progress, block)
            progress.counters[BISECTIONS] += 1
        if work.effort[0] > effort_limit:
            break
    if status[PENDING] == 0:
        status[READY] += status[CLUSTERS]
        status[CLUSTERS] = 0
        if status[MEMO_CREDIT] > 0:
            record(blocks, progress, block)
    set_rows(work.row_state, rows, OUT_OF_SCOPE)
    close_columns(work.column, scope)
