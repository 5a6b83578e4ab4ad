"""Moving between blocks: what is reused on the way down, and where to return after a dead end.

BT solves a block anew at every visit and returns to the block before. BT+ keeps a block's roots
while its causes keep their values. GBJ also returns straight to the last block that had a part in
the dead end. GPB also keeps, in the blocks that it jumps over, the nogoods that still hold; its
ordering scheme is the order of the blocks.
"""

from .block import start_solving
from .jit import inlined, unsigned
from .layout import CAUSES_END, CAUSES_START, Blocks, span
from .memo import recall
from .state import (
    ASSIGNED,
    BACKJUMPS,
    BT,
    CHANGED_AT,
    CLOCK,
    CLUSTERS,
    CURSOR,
    FIRST_CHRONOLOGICAL,
    GBJ,
    GPB,
    HAS_CONFLICTS,
    MEMO_CREDIT,
    PENDING,
    SOLVED_AT,
    VISITED_AT,
    Progress,
)


@inlined
def tick(progress: Progress) -> int:
    progress.counters[CLOCK] += 1
    return int(progress.counters[CLOCK])


@inlined
def _roots_still_ruled_out(progress: Progress, block: int) -> int:
    """How many leading roots have nogoods that mention no block which has since changed."""
    status = progress.blocks[block]
    count = status[CURSOR]
    if status[FIRST_CHRONOLOGICAL] > 0:
        count = min(count, status[FIRST_CHRONOLOGICAL] - 1)
    for earlier in range(block if status[HAS_CONFLICTS] else 0):
        first = progress.conflicts[block, earlier]
        if first > 0 and progress.blocks[earlier, CHANGED_AT] > status[VISITED_AT]:
            count = min(count, first - 1)
    return int(count)


@inlined
def arrive(blocks: Blocks, progress: Progress, block: int, scheme: int) -> None:
    """Come down to a block, and set its cursor on the first root to try."""
    status = progress.blocks[block]
    is_outdated = scheme == BT or status[SOLVED_AT] == 0
    for cause in span(blocks, block, CAUSES_START, CAUSES_END):
        is_outdated = is_outdated or progress.blocks[cause, CHANGED_AT] > status[SOLVED_AT]
    if is_outdated:
        status[SOLVED_AT], status[ASSIGNED] = tick(progress), -1
        status[PENDING] = status[CLUSTERS] = 0
        if status[MEMO_CREDIT] <= 0 or not recall(blocks, progress, block):
            start_solving(blocks, progress, block)
    keeps_nogoods = scheme == GPB and not is_outdated
    status[CURSOR] = _roots_still_ruled_out(progress, block) if keeps_nogoods else 0
    status[FIRST_CHRONOLOGICAL] = 0
    conflicts, kept = progress.conflicts, status[CURSOR]
    for earlier in range(unsigned(block if status[HAS_CONFLICTS] else 0)):
        first = conflicts[block, earlier]
        conflicts[block, earlier] = first if first <= kept else 0
    status[HAS_CONFLICTS] = 1 if status[HAS_CONFLICTS] and status[CURSOR] > 0 else 0
    status[VISITED_AT] = tick(progress)


@inlined
def step_past(progress: Progress, block: int) -> None:
    """Rule out the root in use by a nogood that mentions every block, as a solution's does."""
    status = progress.blocks[block]
    status[CURSOR] += 1
    if status[FIRST_CHRONOLOGICAL] == 0:
        status[FIRST_CHRONOLOGICAL] = status[CURSOR]


@inlined
def _blame(progress: Progress, block: int, earlier: int) -> None:
    if earlier < block and progress.conflicts[block, earlier] == 0:
        progress.conflicts[block, earlier] = progress.blocks[block, CURSOR]
        progress.blocks[block, HAS_CONFLICTS] = 1


@inlined
def retreat(blocks: Blocks, progress: Progress, block: int, scheme: int) -> int:
    """Leave an exhausted block. Return the block whose next root is to be tried, or -1."""
    status = progress.blocks[block]
    if scheme < GBJ or status[FIRST_CHRONOLOGICAL] > 0:
        if block > 0:
            step_past(progress, block - 1)
        return block - 1
    causes = span(blocks, block, CAUSES_START, CAUSES_END)
    target = -1
    for cause in causes:
        target = max(target, cause)
    for earlier in range(block if status[HAS_CONFLICTS] else 0):
        if progress.conflicts[block, earlier] > 0:
            target = max(target, earlier)
    if target < block - 1:
        progress.counters[BACKJUMPS] += 1
    if target >= 0:
        progress.blocks[target, CURSOR] += 1
        for cause in causes:
            _blame(progress, target, cause)
        for earlier in range(target if status[HAS_CONFLICTS] else 0):
            if progress.conflicts[block, earlier] > 0:
                _blame(progress, target, earlier)
    return target
