"""Remember a block's roots for earlier values of its causes, not only for the last.

A value is named by the solve that gave it and its place among that solve's roots. A record is a
row (block, number of roots), a row (solve, 0), a row naming each cause's value, then the roots.
"""

from .jit import inlined
from .layout import CAUSES_END, CAUSES_START, Blocks, Integers, get, put, span
from .state import (
    CURSOR,
    MEMO_CREDIT,
    MEMO_END,
    READY,
    REGION,
    SOLVE,
    Progress,
    entry_rows,
)

# A block whose causes never repeat stops being recorded: a miss costs 1, and a hit earns this.
FIRST_CREDIT, _REWARD = 256, 8
_HEADER = 2


@inlined
def _slot(progress: Progress, block: int, causes: Integers) -> int:
    last_slot, slot = len(progress.memo_index) - 1, block  # their number is a power of two
    for cause in causes:
        slot = slot * 613 + progress.blocks[cause, SOLVE] * 37 + progress.blocks[cause, CURSOR]
        slot &= last_slot
    return slot & last_slot


@inlined
def record(blocks: Blocks, progress: Progress, block: int) -> None:
    """Keep the roots of a solve that has just ended."""
    status, memo = progress.blocks[block], progress.memo
    causes = span(blocks, block, CAUSES_START, CAUSES_END)
    rows = status[READY] * entry_rows(blocks, block)
    size = _HEADER + len(causes) + rows
    if size >= len(memo):
        return
    if progress.counters[MEMO_END] + size >= len(memo):
        for slot in range(len(progress.memo_index)):
            progress.memo_index[slot] = 0
        progress.counters[MEMO_END] = 0
    start = progress.counters[MEMO_END] + 1  # row 0 stands for no record
    progress.counters[MEMO_END] += size
    progress.memo_index[_slot(progress, block, causes)] = start
    put(memo, start, (float(block), float(status[READY])))
    put(memo, start + 1, (float(status[SOLVE]), 0.0))
    for k in range(len(causes)):
        cause = progress.blocks[causes[k]]
        put(memo, start + _HEADER + k, (float(cause[SOLVE]), float(cause[CURSOR])))
    for k in range(rows):
        put(memo, start + size - rows + k, get(progress.store, status[REGION] + k))


@inlined
def recall(blocks: Blocks, progress: Progress, block: int) -> bool:
    """Restore the block's roots for the present values of its causes, if they were kept."""
    status, memo = progress.blocks[block], progress.memo
    causes = span(blocks, block, CAUSES_START, CAUSES_END)
    start = progress.memo_index[_slot(progress, block, causes)]
    is_hit = start > 0 and memo[start, 0] == block
    for k in range(len(causes) if is_hit else 0):
        cause, name = progress.blocks[causes[k]], get(memo, start + _HEADER + k)
        is_hit = is_hit and name[0] == cause[SOLVE] and name[1] == cause[CURSOR]
    status[MEMO_CREDIT] += _REWARD if is_hit else -1
    if is_hit:
        status[READY], status[SOLVE] = int(memo[start, 1]), int(memo[start + 1, 0])
        for k in range(status[READY] * entry_rows(blocks, block)):
            put(progress.store, status[REGION] + k, get(memo, start + _HEADER + len(causes) + k))
    return bool(is_hit)
