"""One thread's share of a search: it owns the kernel's state, and serves its requests."""

from __future__ import annotations

import copy
from typing import NamedTuple

import numpy as np

from ...kernel import ibb, memo, shaving
from ...kernel import state as at
from ...kernel.jit import COMPILED
from ...kernel.layout import (
    FRIENDS_END,
    UNKNOWNS_START,
    Blocks,
    Floats,
    Integers,
    Network,
)
from ...model.system import Box, Values
from ...structure.plan import Plan
from ..certificate import is_same_root
from ..tube import tube

# Steps of the tape between two looks at the clock: some 10 ms.
SLICE = 1_000_000 if COMPILED else 2_000
_FIRST_CAPACITY = 16
_LARGEST_STORE_BYTES = 2**29
_SOLUTIONS_PER_SLICE = 256
_MEMO_ROWS, _MEMO_SLOTS = 100_000, 2**13


class Course(NamedTuple):
    """What all walkers of a search share and never change."""

    plan: Plan
    network: Network
    blocks: Blocks
    stages: Blocks
    settings: at.Settings
    has_hints: bool
    remembers: bool


class Walker:
    def __init__(self, course: Course, domain: Box, near: Values) -> None:
        self.course = course
        self.is_finished = self.is_out_of_room = False
        self.slices = 0  # those that ran to their end
        table = course.blocks.table
        self._entry_rows = table[:, FRIENDS_END] - table[:, UNKNOWNS_START] + 1
        count, regions = len(table), _FIRST_CAPACITY * self._entry_rows
        status = np.zeros((count, at.PROGRESS_COLUMNS), dtype=np.int64)
        status[:, at.REGION] = np.cumsum(regions) - regions
        status[:, at.CAPACITY] = _FIRST_CAPACITY
        status[:, at.MEMO_CREDIT] = memo.FIRST_CREDIT if course.remembers else 0
        counters = np.zeros(at.COUNTERS, dtype=np.int64)
        counters[at.IS_ARRIVING] = 1
        counters[at.LOOKAHEAD_EFFORT] = 2 * len(course.plan.tape.steps)
        jumps = count if course.settings.backtracking >= at.GBJ else 0
        self._store_end = int(regions.sum())
        self.progress = at.Progress(
            box=domain.copy(),
            domain=domain,
            near=near,
            store=np.zeros((2 * self._store_end, 2)),
            blocks=status,
            conflicts=np.zeros((jumps, jumps), dtype=np.int64),
            counters=counters,
            coarseness=np.ones(count),
            shaving=np.zeros((count, shaving.MEMORY_COLUMNS), dtype=np.int64),
            spare=np.empty((int(self._entry_rows.max()), 2)),
            seeds=np.empty(len(course.plan.tape.rows), dtype=np.int64),
            memo=np.empty((_MEMO_ROWS, 2)),
            memo_index=np.zeros(_MEMO_SLOTS, dtype=np.int64),
        )
        self._make_scratch()

    def _make_scratch(self) -> None:
        widest = len(self.progress.spare)
        self._scratch = (
            *self.course.plan.workspace(),
            shaving.Shaver(
                np.empty((widest, 2)),
                np.empty((widest, 2)),
                np.zeros(widest),
                np.empty(widest, dtype=np.int64),
            ),
        )

    def advance(self, wanted: int) -> tuple[Floats, Integers]:
        """Search for one slice, and return the boxes and verdicts of the new solutions."""
        plan, network, blocks, stages, settings, *_ = self.course
        symbols = len(self.progress.box)
        room = max(1, min(wanted, _SOLUTIONS_PER_SLICE, SLICE // (symbols + 1)))
        boxes, verdicts = np.empty((room, symbols, 2)), np.empty(room, dtype=np.int64)
        arrays = (plan.tape, network, blocks, stages, settings, *self._scratch, self.progress)
        outcome = ibb.advance(*arrays, SLICE, boxes, verdicts)
        found, level = self.progress.counters[[at.FOUND, at.LEVEL]].tolist()
        self.is_finished = outcome == ibb.FINISHED
        self.slices += outcome == ibb.PAUSED and found < room
        if outcome == ibb.NEEDS_ROOM:
            self._make_room(level)
        elif outcome == ibb.BLURRED:
            self._tighten(level - 1)
        return boxes[:found].copy(), verdicts[:found]

    def _entries(self, block: int) -> Floats:
        start, capacity = self.progress.blocks[block, [at.REGION, at.CAPACITY]]
        rows = self._entry_rows[block]
        return self.progress.store[start : start + capacity * rows].reshape(capacity, rows, 2)

    def _make_room(self, block: int) -> None:
        """Move the block's entries to a larger region at the end of the store."""
        old, store = self._entries(block), self.progress.store
        end = self._store_end + 4 * old.shape[0] * old.shape[1]
        if end * store.strides[0] > _LARGEST_STORE_BYTES:
            self.is_finished = self.is_out_of_room = True
            return
        if end > len(store):
            store = np.concatenate([store, np.zeros((end, 2))])
            self.progress = self.progress._replace(store=store)
        self.progress.blocks[block, [at.REGION, at.CAPACITY]] = self._store_end, 4 * len(old)
        self._store_end = end
        new = self._entries(block)
        new[: len(old)] = new[-len(old) :] = old

    def _tighten(self, block: int) -> None:
        """Undo the growth of the boxes along the chain of blocks that ends in this one."""
        plan, progress = self.course.plan, self.progress
        positions = plan.ancestors(plan.blocks[block].unknowns)
        roots = [self._entries(each)[progress.blocks[each, at.CURSOR]] for each in positions]
        if len(roots) < 2 or any(root[-1, 0] > at.UNCHECKED for root in roots):
            return
        chain = plan.only(positions)
        if not np.isfinite(progress.box[list(chain.last_reader)]).all():
            return
        # Only parameters get directions: the chain reads no unknown of another block.
        box = np.zeros_like(progress.box)
        box[list(chain.last_reader)] = progress.box[list(chain.last_reader)]
        branch = tube(chain, box.mean(axis=1), box)
        if not branch.is_proved or not is_same_root(chain, box, branch.box):
            return
        box[:, 0] = np.maximum(box[:, 0], branch.box[:, 0])
        box[:, 1] = np.minimum(box[:, 1], branch.box[:, 1])
        for each, root in zip(chain.blocks, roots, strict=True):
            unknowns = list(each.unknowns)
            root[: len(unknowns)] = progress.box[unknowns] = box[unknowns]

    def split(self) -> Walker | None:
        """Hand the earliest open choice to a new walker.

        The blocks before that choice have no other roots, so neither walker comes down to it
        again, and neither misses what the other took.
        """
        status, counters = self.progress.blocks, self.progress.counters
        reached = status[: counters[at.LEVEL] + 1 - counters[at.IS_ARRIVING]]
        unused = reached[:, at.READY] - reached[:, at.CURSOR]
        choices = unused + reached[:, at.PENDING]
        open_blocks = np.flatnonzero(choices > 1)
        if len(open_blocks) == 0 or reached[open_blocks[0], at.CLUSTERS]:
            return None
        block = int(open_blocks[0])
        twin = self._twin(block)
        own, other = status[block], twin.progress.blocks[block]
        if own[at.PENDING] > 0:
            pending = self._entries(block)[-own[at.PENDING] :]
            pending[1:] = pending[:-1].copy()
            own[at.PENDING] -= 1
            other[at.PENDING], other[at.CURSOR] = 1, other[at.READY]
        else:
            own[at.READY] -= unused[block] // 2
            other[at.CURSOR] = own[at.READY]
        return twin

    def _twin(self, level: int) -> Walker:
        twin = copy.copy(self)
        # Rows of conflicts that were never written take no memory, unless they are copied.
        conflicts = np.zeros(self.progress.conflicts.shape, dtype=np.int64)
        written = np.flatnonzero(self.progress.blocks[:, at.HAS_CONFLICTS])
        conflicts[written] = self.progress.conflicts[written]
        twin.progress = copy.deepcopy(self.progress, {id(self.progress.conflicts): conflicts})
        twin._make_scratch()
        twin.progress.counters[[at.LEVEL, at.IS_ARRIVING]] = level, 0
        twin.progress.blocks[:, at.ENTRY_EFFORT] = 0
        return twin
