"""Run the walkers of a search: one at first, and one for each thread once it has grown long."""

from __future__ import annotations

import os
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

import numpy as np

from ...kernel import state
from ...kernel.jit import COMPILED
from ...kernel.layout import Floats, Integers
from .walker import Walker

Batch = tuple[Floats, Integers]

# A short search is over before other threads could help, and keeps a fixed order.
_SLICES_ALONE = 10
_MOST_THREADS = 8


class Crew:
    def __init__(self, walker: Walker, threads: int | None) -> None:
        self.counters = np.zeros(state.COUNTERS, dtype=np.int64)
        self.is_finished = self.is_out_of_room = self.has_split = False
        self._first = walker
        # Uncompiled code holds the GIL.
        self._threads = threads or (min(os.cpu_count() or 1, _MOST_THREADS) if COMPILED else 1)

    def batches(self, wanted: int) -> Iterator[Batch]:
        """The solutions of each slice, perhaps none. Work stops when nobody asks for the next."""
        walker = self._first
        while not walker.is_finished:
            if self._threads > 1 and walker.slices >= _SLICES_ALONE:
                yield from self._in_parallel(wanted)
                return
            batch = walker.advance(wanted)
            self._account(walker)
            wanted -= len(batch[1])
            self.is_finished = walker.is_finished
            yield batch

    def _in_parallel(self, wanted: int) -> Iterator[Batch]:
        running: dict[Future[Batch], Walker] = {}
        resting = [self._first]
        with ThreadPoolExecutor(self._threads, thread_name_prefix="ibbsolver") as pool:
            while resting or running:
                for walker in resting:
                    if len(resting) + len(running) < self._threads and (twin := walker.split()):
                        resting.append(twin)
                        self.has_split = True
                running.update((pool.submit(each.advance, wanted), each) for each in resting)
                done = wait(running, return_when=FIRST_COMPLETED).done
                returned = [running.pop(future) for future in done]
                for walker in returned:
                    self._account(walker)
                resting = [walker for walker in returned if not walker.is_finished]
                yield from (future.result() for future in done)

    def _account(self, walker: Walker) -> None:
        tallies = [state.BISECTIONS, state.BLOCK_SOLVES, state.BACKJUMPS]
        self.counters[tallies] += walker.progress.counters[tallies]
        walker.progress.counters[tallies] = 0
        self.is_out_of_room |= walker.is_out_of_room
