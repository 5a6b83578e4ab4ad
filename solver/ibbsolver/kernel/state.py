"""A search as data: its settings, and where it stands, so that it can pause and be shared."""

from typing import NamedTuple

from .jit import inlined, pasted
from .layout import FRIENDS_END, UNKNOWNS_START, Blocks, Floats, Integers

BT, BT_PLUS, GBJ, GPB = range(4)
NO_SHAVING, SHAVE_ADAPTIVELY, SHAVE_LARGE_BLOCKS, SHAVE_ALWAYS = range(4)

# What is known of a box that a block yields, from best to worst. UNCHECKED: a proved root, at
# which a condition is undecided. SPREAD: too wide to stand for one solution.
CERTIFIED, UNCHECKED, POSSIBLE, SPREAD = range(4)


class Settings(NamedTuple):
    backtracking: int
    shaving: int
    looks_ahead: bool
    newton_on_stages: bool  # with stages: on the stage being split, not on the whole block
    tight_width: float  # in precisions; a wider certified root asks to be tightened


# Columns of Progress.blocks.
REGION = 0  # where the block's entries start in the store
CAPACITY = 1  # how many fit: roots from the front, pending boxes from the back
READY = 2  # roots that later blocks may use
CLUSTERS = 3  # hulls of undecided boxes; they follow the roots, and may still merge
PENDING = 4
CURSOR = 5  # the root in use; those before it are ruled out
ASSIGNED = 6  # the root last written to the box, or -1
CHANGED_AT = 7  # the time at which that value last changed
SOLVED_AT = 8  # the time at which this solve began, or 0
VISITED_AT = 9  # the time at which the search last stood here
FIRST_CHRONOLOGICAL = 10  # one more than the first root whose nogood mentions all blocks
HAS_CONFLICTS = 11
SOLVE = 12  # names the solve that gave the roots
MEMO_CREDIT = 13  # the block is remembered while this is positive
ENTRY_EFFORT = 14  # the effort and the number of solutions when the search last went below it
ENTRY_SOLUTIONS = 15
WASTED_EFFORT = 16  # of the last search below it that found nothing
PROGRESS_COLUMNS = 17

# Entries of Progress.counters.
LEVEL, CLOCK, IS_ARRIVING, FOUND, MEMO_END, LOOKAHEAD_EFFORT = range(6)
SOLUTIONS, BISECTIONS, BLOCK_SOLVES, BACKJUMPS = range(6, 10)
COUNTERS = 10


class Progress(NamedTuple):
    box: Floats
    domain: Floats
    near: Floats  # for each symbol, the value whose side of a cut is searched first
    store: Floats  # entries: a row for each unknown and friend, then (verdict, atoms merged)
    blocks: Integers
    conflicts: Integers  # [b, a]: one more than the first root of b that a's value rules out
    counters: Integers
    coarseness: Floats  # of each block: the width of an atomic box, in precisions
    shaving: Integers
    spare: Floats
    seeds: Integers
    memo: Floats
    memo_index: Integers


@inlined
def entry_rows(blocks: Blocks, block: int) -> int:
    return int(blocks.table[block, FRIENDS_END] - blocks.table[block, UNKNOWNS_START] + 1)


@pasted
def entry_at(blocks: Blocks, progress: Progress, block: int, index: int) -> Floats:
    rows = entry_rows(blocks, block)
    start = progress.blocks[block, REGION] + index * rows
    return progress.store[start : start + rows]


@inlined
def verdict_of(entry: Floats) -> int:
    return int(entry[len(entry) - 1, 0])


@inlined
def set_verdict(entry: Floats, verdict: int) -> None:
    entry[len(entry) - 1, 0] = verdict
