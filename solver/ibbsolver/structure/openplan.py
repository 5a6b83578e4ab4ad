"""OpenPlan (Bliek, Neveu and Trombettoni): the inputs that leave the smallest blocks.

A block is free when its unknowns occur in no other equation, so that it can be solved last. Free
blocks are taken off one by one, smallest first, and the unknowns left over are the inputs. On the
transposed matrix the same procedure chooses the equations that are left over as checks.
"""

from __future__ import annotations

import heapq
import itertools
import math
import threading
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .matching import Part, maximum_matching
from .rank import Elimination, Matrix

# The smallest pivot in a block, relative to the largest entry of its row.
_WELL_CONDITIONED = 0.05
_ENTRIES_IN_A_STEP = 8  # of a block that is eliminated
_MOST_SETS = 300_000  # that the exact search keeps in memory


class Effort(NamedTuple):
    """Steps per equation, which unlike seconds give the same answer on every machine.

    The exact search runs first; when its steps or the seconds are spent, hill-climbing goes on.
    """

    exact_steps: float = 30
    climbing_steps: float = 300
    seconds: float = math.inf
    cancel: threading.Event | None = None


HILL_CLIMBING = Effort(exact_steps=0, climbing_steps=3000)


def exact(seconds: float, cancel: threading.Event | None = None) -> Effort:
    return Effort(math.inf, HILL_CLIMBING.climbing_steps, seconds, cancel)


class OpenPlan:
    """For independent rows. Entries of zero count: they are unknowns that an equation reads."""

    def __init__(self, matrix: Matrix, effort: Effort) -> None:
        self.blocks: list[Part] = []  # the one to be solved last comes first
        self._matrix = {row: entries for row, entries in matrix.items() if entries}
        self._users: dict[int, set[int]] = defaultdict(set)
        for row, entries in self._matrix.items():
            for column in entries:
                self._users[column].add(row)
        self._cancel = effort.cancel or threading.Event()
        size = len(matrix) + 10
        self._search(effort.exact_steps * size, time.perf_counter() + effort.seconds)
        self.is_optimal = not self._matrix  # no regular choice has a smaller largest block
        self._steps = effort.climbing_steps * size
        self._climb()

    @property
    def rest(self) -> Matrix:
        """The rows in which no free block was found."""
        return self._matrix

    def _block(self, rows: Iterable[int]) -> Part | None:
        """These equations with as many unknowns of their own, if such a block is regular."""
        rows = set(rows)
        own = {u for row in rows for u in self._matrix[row] if self._users[u] <= rows}
        if len(own) < len(rows):
            return None
        scaled = {}
        for row in rows:
            entries = self._matrix[row]
            largest = max(map(abs, entries.values()))
            scaled[row] = {u: entry / largest for u, entry in entries.items() if entry and u in own}
        pivots = Elimination(scaled, _WELL_CONDITIONED).column_of
        return Part(sorted(rows), sorted(pivots.values())) if len(pivots) == len(rows) else None

    def _take(self, block: Part) -> set[int]:
        """Remove a block, and return the unknowns that now have fewer equations, but some."""
        self.blocks.append(block)
        touched = set()
        for row in block.equations:
            for unknown in self._matrix.pop(row):
                self._users[unknown].discard(row)
                touched.add(unknown)
        return {unknown for unknown in touched if self._users[unknown]}

    def _search(self, steps: float, deadline: float) -> None:
        """Grow connected sets of equations, smallest first, by those of one more unknown."""
        queue: list[tuple[int, int, frozenset[int]]] = []
        seen: set[frozenset[int]] = set()
        ticket = itertools.count()

        def offer(rows: frozenset[int], unknowns: Iterable[int]) -> None:
            for unknown in sorted(unknowns):
                grown = rows | self._users[unknown]
                if grown not in seen:
                    seen.add(grown)
                    heapq.heappush(queue, (len(grown), next(ticket), grown))

        offer(frozenset(), self._users)
        while queue and self._matrix and steps > 0 and len(seen) < _MOST_SETS:
            if time.perf_counter() >= deadline or self._cancel.is_set():
                return
            rows = heapq.heappop(queue)[2]
            if not all(row in self._matrix for row in rows):
                continue
            steps -= len(rows)
            block = self._block(rows)
            if block is None:
                offer(rows, {unknown for row in rows for unknown in self._matrix[row]})
            else:
                seen.clear()
                offer(frozenset(), self._take(block))

    def _climb(self) -> None:
        if not self._matrix:
            return
        self._take_single_equations(set(self._users))
        # Starting from a regular choice makes it likely that the leaves are regular.
        pivots = Elimination(self._matrix, 0.0).column_of
        solved = set(pivots.values())
        pattern = {row: [u for u in self._matrix[row] if u in solved] for row in pivots}
        unknown_of = {row: unknown for unknown, row in maximum_matching(pattern).items()}
        while self._matrix and self._steps > 0 and self._matrix.keys() <= unknown_of.keys():
            best = self._smallest_leaf(unknown_of, self._matrix, len(self._matrix) + 1)
            if best is None:
                return
            while (better := self._break_up(best, unknown_of)) is not None:
                best = better
            self._take_single_equations(self._take(best))

    def _take_single_equations(self, unknowns: set[int]) -> None:
        pending = sorted(unknowns)
        while pending:
            rows = self._users[pending.pop()]
            if len(rows) == 1 and (block := self._block(rows)) is not None:
                pending.extend(sorted(self._take(block)))

    def _smallest_leaf(
        self, unknown_of: dict[int, int], starts: Iterable[int], limit: int
    ) -> Part | None:
        """The smallest regular leaf of the matching with one of these rows and under `limit`."""
        best, tried = None, set()
        for start in starts:
            rows, found = [start], {start}
            for row in rows:
                fresh = self._users[unknown_of[row]] - found
                found |= fresh
                rows.extend(fresh)
                if len(rows) >= limit:
                    break
            self._steps -= len(rows)
            if len(rows) < limit and (leaf := frozenset(rows)) not in tried:
                tried.add(leaf)
                self._steps -= len(rows) ** 2 // _ENTRIES_IN_A_STEP
                if (block := self._block(rows)) is not None:
                    best, limit = block, len(rows)
            if limit <= 2 or self._steps <= 0:
                break
        return best

    def _break_up(self, leaf: Part, unknown_of: dict[int, int]) -> Part | None:
        """Make the one exchange of an input for an unknown of the leaf that shrinks it most."""
        best, best_changes = leaf, None
        for changes in self._exchanges(leaf, unknown_of):
            if len(best.equations) <= 2 or self._steps <= 0:
                break
            before = {row: unknown_of[row] for row in changes}
            unknown_of.update(changes)
            starts = dict.fromkeys([*changes, *leaf.equations])
            smaller = self._smallest_leaf(unknown_of, starts, len(best.equations))
            unknown_of.update(before)
            if smaller is not None:
                best, best_changes = smaller, changes
        if best_changes is None:
            return None
        unknown_of.update(best_changes)
        return best

    def _exchanges(self, leaf: Part, unknown_of: dict[int, int]) -> Iterator[dict[int, int]]:
        """The new unknown of each row on an alternating path from the leaf to an input."""
        row_of = {unknown_of[row]: row for row in self._matrix}
        self._steps -= len(row_of)
        for start in leaf.equations:
            reached_by: dict[int, int] = {unknown_of[start]: -1}
            rows = [start]
            for row in rows:
                self._steps -= 1
                for unknown in self._matrix[row]:
                    if unknown in reached_by:
                        continue
                    reached_by[unknown] = row
                    if unknown in row_of:
                        rows.append(row_of[unknown])
                        continue
                    changes, last = {}, unknown
                    while (taker := reached_by[last]) >= 0:
                        changes[taker], last = last, unknown_of[taker]
                    yield changes
