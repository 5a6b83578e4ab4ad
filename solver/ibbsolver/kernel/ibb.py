"""Inter-block backtracking: combine the roots of the blocks into solutions of the system.

A root is passed on as the box that it is, never as its midpoint, so no solution is lost, and a
solution is certified exactly when all its roots are.
"""

from .arithmetic import magnitude
from .backtracking import arrive, retreat, step_past, tick
from .block import is_full, search_block
from .jit import entry, inlined
from .layout import (
    IS_AUXILIARY,
    UNKNOWNS_END,
    UNKNOWNS_START,
    Blocks,
    Floats,
    Integers,
    Linear,
    Network,
    Tape,
    Work,
    get,
    put,
    scatter,
    span,
    width,
)
from .lookahead import can_go_on, note_return, should_look_ahead
from .shaving import Shaver
from .state import (
    ASSIGNED,
    CERTIFIED,
    CHANGED_AT,
    CURSOR,
    FOUND,
    IS_ARRIVING,
    LEVEL,
    PENDING,
    READY,
    SOLUTIONS,
    UNCHECKED,
    Progress,
    Settings,
    entry_at,
    verdict_of,
)

# Why `advance` returned. BLURRED: the root just assigned has grown wide on the way down.
FINISHED, PAUSED, NEEDS_ROOM, BLURRED = range(4)
_FLOAT_NOISE = 1e-12


@inlined
def _assign(
    blocks: Blocks, progress: Progress, block: int, precision: Floats, tight_width: float
) -> bool:
    """Write the root at the cursor to the box. False if it is new and wants tightening."""
    status = progress.blocks[block]
    unknowns = span(blocks, block, UNKNOWNS_START, UNKNOWNS_END)
    root = entry_at(blocks, progress, block, status[CURSOR])
    scatter(root, unknowns, progress.box)
    is_tight = True
    if status[ASSIGNED] != status[CURSOR]:
        status[ASSIGNED], status[CHANGED_AT] = status[CURSOR], tick(progress)
        for k in range(len(unknowns) if verdict_of(root) <= UNCHECKED else 0):
            noise = _FLOAT_NOISE * magnitude(get(root, k))
            is_tight = is_tight and width(root, k) <= tight_width * precision[unknowns[k]] + noise
    return is_tight


@inlined
def _record(blocks: Blocks, progress: Progress, box: Floats) -> int:
    """Copy the current solution, and return the worst verdict among its roots."""
    for symbol in range(len(box)):
        put(box, symbol, get(progress.box, symbol))
    worst = CERTIFIED
    for block in range(len(blocks.table)):
        if not blocks.table[block, IS_AUXILIARY]:
            root = entry_at(blocks, progress, block, progress.blocks[block, CURSOR])
            worst = max(worst, verdict_of(root))
    return worst


@entry
def advance(
    tape: Tape,
    network: Network,
    blocks: Blocks,
    stages: Blocks,
    settings: Settings,
    work: Work,
    linear: Linear,
    shaver: Shaver,
    progress: Progress,
    effort: int,
    boxes: Floats,
    verdicts: Integers,
) -> int:
    """Search on for about `effort` steps, or until `boxes` is full; FOUND counts the new ones."""
    counters, effort_limit = progress.counters, work.effort[0] + effort
    counters[FOUND] = 0
    while counters[LEVEL] >= 0:
        block = counters[LEVEL]
        if counters[FOUND] == len(boxes) or work.effort[0] > effort_limit:
            return PAUSED
        work.effort[0] += 4
        if block == len(blocks.table):
            verdicts[counters[FOUND]] = _record(blocks, progress, boxes[counters[FOUND]])
            counters[FOUND] += 1
            counters[SOLUTIONS] += 1
            counters[LEVEL], counters[IS_ARRIVING] = block - 1, 0
            step_past(progress, block - 1)
            continue
        if counters[IS_ARRIVING]:
            arrive(blocks, progress, block, settings.backtracking)
            counters[IS_ARRIVING] = 0
        status = progress.blocks[block]
        if status[CURSOR] < status[READY]:
            counters[LEVEL], counters[IS_ARRIVING] = block + 1, 1
            if not _assign(blocks, progress, block, network.precision, settings.tight_width):
                return BLURRED
            is_due = should_look_ahead(progress, block, work.effort[0]) and settings.looks_ahead
            if is_due and not can_go_on(tape, network, blocks, work, progress, block):
                counters[LEVEL], counters[IS_ARRIVING] = block, 0
                step_past(progress, block)
        elif status[PENDING] == 0:
            counters[LEVEL] = retreat(blocks, progress, block, settings.backtracking)
            if counters[LEVEL] >= 0:
                note_return(progress, counters[LEVEL], work.effort[0])
        elif is_full(progress, block):
            return NEEDS_ROOM
        else:
            search_block(
                tape, network, blocks, stages, settings, work, linear, shaver, progress, block,
                effort_limit,
            )  # fmt: skip
    return FINISHED
