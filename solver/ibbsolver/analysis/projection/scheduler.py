"""Refine the undecided cells in rounds, coarsest first, on as many workers as there are."""

from __future__ import annotations

import collections
import contextlib
import os
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import replace

import numpy as np

from ...kernel.jit import COMPILED
from ...kernel.layout import Integers
from ...kernel.paving_layout import COVERED, FEASIBLE, UNDECIDED, Tactics
from ..budget import Budget
from . import cells, task
from .branch import APART
from .cells import CELL, VERDICT
from .task import Job, Outcome

MOST_BOXES = 1_000_000
_FIRST_LEVELS, _LEVELS = 6, 3
_LONGEST_TASK = 512
_WAIT_SECONDS = 0.05
_LARGEST_CROWD = 256


class Scheduler:
    """`improve` may return a better job between rounds, given the cells that are pending."""

    def __init__(
        self,
        job: Job,
        table: Integers,
        improve: Callable[[Job, Integers, Budget], Job],
        limit: int,
        finest: int,
    ) -> None:
        self.job, self.reason = job, ""
        self._improve, self._limit, self._finest = improve, limit, finest
        self._resting = [table]
        self._queue: collections.deque[Integers] = collections.deque()
        self._running: dict[Future[Outcome], Integers] = {}
        self._depth, self._anchors = 0, len(job.anchors)
        self._open_share, self._ideal_rate = np.inf, 1.0

    def table(self) -> Integers:
        """All that is known now."""
        table = cells.joined([*self._resting, *self._queue, *self._running.values()])
        table[table[:, VERDICT] == COVERED, VERDICT] = FEASIBLE
        table[table[:, VERDICT] == APART, VERDICT] = UNDECIDED
        return cells.merged(table)

    def steps(
        self, budget: Budget, executor: Executor | None, workers: int | None
    ) -> Iterator[None]:
        """Work until `reason` is set, and yield every so often."""
        # Uncompiled code holds the GIL.
        workers = workers or (_cores() if COMPILED or executor else 1)
        with contextlib.ExitStack() as stack:
            pool = executor
            if pool is None and workers > 1:
                pool = ThreadPoolExecutor(workers, thread_name_prefix="ibbsolver")
                stack.callback(pool.shutdown, wait=False)
            stack.callback(lambda: [future.cancel() for future in self._running])
            while not budget.is_spent:
                if not self._queue and not self._running and not self._begin_round(budget, workers):
                    return
                if pool is None:
                    self._absorb(task.run(self.job, self._queue.popleft(), self._depth))
                else:
                    self._hand_out(
                        pool, workers if executor is None else 2 * workers, executor is None
                    )
                yield
            self.reason = budget.reason

    def _hand_out(self, pool: Executor, most: int, shares_memory: bool) -> None:
        while self._queue and len(self._running) < most:
            rows = self._queue.popleft()
            if shares_memory:
                future = pool.submit(task.run, self.job, rows, self._depth)
            else:
                job = pickle.dumps(self.job, protocol=4)
                future = pool.submit(task.run_pickled, job, rows.tolist(), self._depth)
            self._running[future] = rows
        for future in wait(self._running, _WAIT_SECONDS, FIRST_COMPLETED).done:
            self._absorb(future.result())
            del self._running[future]

    def _absorb(self, outcome: Outcome) -> None:
        found = outcome.found
        is_due = _is_open(found) & (cells.depths(found[:, CELL]) < self._depth)
        self._resting.append(found[~is_due])
        if len(again := cells.joined([cells.in_order(found[is_due]), outcome.left])):
            self._queue.appendleft(again)
        if outcome.anchors:
            self.job = replace(self.job, anchors={**self.job.anchors, **outcome.anchors})

    def _begin_round(self, budget: Budget, workers: int) -> bool:
        table = cells.in_order(cells.joined(self._resting))
        if len(self.job.anchors) > self._anchors:
            table[table[:, VERDICT] == APART, VERDICT] = UNDECIDED
        self._anchors, self._resting = len(self.job.anchors), [table]
        is_open, depths = _is_open(table), cells.depths(table[:, CELL])
        shallowest = int(depths[is_open].min(initial=self._finest))
        levels = min(_LEVELS if shallowest else _FIRST_LEVELS, self._finest - shallowest)
        # Where the undecided cells are a boundary, each level adds about half of them again.
        while levels > 0 and len(table) + is_open.sum() * 0.75 * 2**levels > self._limit:
            levels -= 1
        if levels <= 0:
            self.reason = _final_reason(table, shallowest >= self._finest)
            return False
        self._depth = shallowest + levels
        self._adapt(table[is_open, CELL], levels, budget)
        is_due = is_open & (depths < self._depth)
        due, self._resting = table[is_due], [table[~is_due]]
        size = min(-(-len(due) // (4 * workers)), _LONGEST_TASK) if workers > 1 else _LONGEST_TASK
        self._queue.extend(due[start : start + size] for start in range(0, len(due), size))
        return True

    def _adapt(self, pending: Integers, levels: int, budget: Budget) -> None:
        """A boundary shrinks at a known rate. Cells keep more boxes while it falls far behind."""
        share, tactics = cells.share(pending), self.job.tactics
        crowd, rate = tactics.crowd, share / self._open_share
        if rate > self._ideal_rate**0.5:
            crowd = min(2 * crowd, _LARGEST_CROWD)
        elif 0.0 < rate < self._ideal_rate**0.85:
            crowd = max(crowd // 2, Tactics().crowd)
        self.job = replace(self.job, tactics=tactics._replace(crowd=crowd))
        self._open_share, self._ideal_rate = share, 0.5 ** (levels / len(self.job.problem.axes))
        self.job = self._improve(self.job, pending, budget)


def _is_open(table: Integers) -> np.ndarray:
    return (table[:, VERDICT] == UNDECIDED) | (table[:, VERDICT] == COVERED)


def _final_reason(table: Integers, is_finest: bool) -> str:
    if not is_finest:
        return "the limit on the number of boxes was reached"
    if (table[:, VERDICT] == APART).any():
        return "no path from the known solution was found to some boxes"
    return "the finest precision was reached" if _is_open(table).any() else "all is decided"


def _cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


class Throttle:
    """Says when a report is due, so that reports take a small share of the time."""

    def __init__(self) -> None:
        self._due = time.perf_counter() + 0.1

    def call(self, report: Callable[[], object]) -> None:
        if (start := time.perf_counter()) >= self._due:
            report()
            end = time.perf_counter()
            self._due = end + max(0.3, 10.0 * (end - start))
