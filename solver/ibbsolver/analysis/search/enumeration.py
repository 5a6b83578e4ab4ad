"""The search on a plan, within its limits: plan -> course -> walkers -> solutions, lazily."""

from __future__ import annotations

import math
import sys
import threading
from collections.abc import Iterator

import numpy as np

from ...kernel import state
from ...kernel.jit import clock
from ...kernel.layout import Floats
from ...model.interval import Interval
from ...model.system import Box, Values
from ...structure.plan import Plan
from ..budget import cancel_event, check_limits
from ..certificate import is_same_root
from ..evaluation import checked_array
from ..results import Result, Solution, Statistics, Stop, Verdict
from .course import chart
from .crew import Crew
from .distinct import Overlaps
from .strategy import Strategy
from .walker import Walker

_MOST_SOLUTION_BYTES = 2**29
_BYTES_BESIDE_A_BOX = 500
_REASONS = {
    state.CERTIFIED: "",
    state.UNCHECKED: "an inequality or a redundant equation is undecided at this root",
    state.POSSIBLE: "the equations are singular here, or nearly so",
    state.SPREAD: "the solutions here, if there are any, could not be isolated",
}


class Enumeration:
    """An iterator over the solutions of a plan, or of some of its blocks.

    `box` has the domains and the given values, by default the system's. Of the two sides of a
    cut, that of `near` is searched first. The timeout counts only time spent searching,
    not that of the first compilation.
    """

    def __init__(
        self,
        plan: Plan,
        limit: int | None = None,
        timeout: float | None = None,
        *,
        cancel: threading.Event | None = None,
        strategy: Strategy | None = None,
        box: Box | None = None,
        near: Values | None = None,
    ) -> None:
        check_limits(limit, timeout)
        self._resumed = clock()
        strategy = strategy or Strategy()
        symbols = len(plan.system.symbols)
        self._plan = plan
        self._domain = plan.system.box() if box is None else checked_array(box, (symbols, 2))
        self._limit = sys.maxsize if limit is None else int(limit)
        self._timeout = math.inf if timeout is None else timeout
        self._cancel = cancel_event(cancel)
        near = np.full(symbols, -np.inf) if near is None else checked_array(near, (symbols,))
        self._course = chart(plan, strategy, self._domain)
        # Auxiliary unknowns follow the system's own.
        domain = np.concatenate([self._domain, self._course.plan.system.box()[symbols:]])
        near = np.concatenate([near, np.zeros(len(domain) - symbols)])
        self._crew = Crew(Walker(self._course, domain, near), strategy.threads)
        self._overlaps: Overlaps | None = None
        self._solutions: list[Solution] = []
        self._stop = Stop.CANCELLED  # stands if an exception ends the search
        self._iterator = self._run()
        self.seconds = clock() - self._resumed

    def __iter__(self) -> Iterator[Solution]:
        return self

    def __next__(self) -> Solution:
        self._resumed = clock()
        try:
            return next(self._iterator)
        finally:
            self.seconds += clock() - self._resumed

    def result(self) -> Result:
        """Run the search to its end, and return all that it found."""
        self._resumed = clock()
        for _ in self._iterator:
            pass
        self.seconds += clock() - self._resumed
        symbols, ranges = self._plan.system.symbols, self._domain.tolist()
        domain = {symbols[u].name: Interval(*ranges[u]) for u in sorted(self._plan.block_of)}
        work = self._crew.counters[[state.BISECTIONS, state.BLOCK_SOLVES, state.BACKJUMPS]]
        bisections, block_solves, backjumps = work.tolist()
        searched = [block for block in self._course.plan.blocks if not block.hints]
        largest = max(len(block.unknowns) for block in searched)
        stats = Statistics(
            len(searched), largest, bisections, block_solves, backjumps, self.seconds
        )
        return Result(list(self._solutions), self._stop, domain, stats)

    def _run(self) -> Iterator[Solution]:
        most = _MOST_SOLUTION_BYTES // (self._domain.nbytes + _BYTES_BESIDE_A_BOX)
        if self._cancel.is_set():
            return
        for boxes, verdicts in self._crew.batches(self._limit):
            for solution in self._new_solutions(boxes[:, : len(self._domain)], verdicts.tolist()):
                self._solutions.append(solution)
                yield solution
                if len(self._solutions) >= min(self._limit, most):
                    self._stop = Stop.LIMIT if self._limit <= most else Stop.MEMORY
                    return
                if self._cancel.is_set():
                    return
            if self._crew.is_finished:
                break
            if self._cancel.is_set():
                return
            if self.seconds + clock() - self._resumed > self._timeout:
                self._stop = Stop.TIMEOUT
                return
        self._stop = Stop.EXHAUSTED
        if self._crew.is_out_of_room:
            self._stop = Stop.MEMORY
        elif not all(solution.isolated for solution in self._solutions):
            self._stop = Stop.CONTINUUM

    def _new_solutions(self, boxes: Floats, verdicts: list[int]) -> Iterator[Solution]:
        """Without the roots that were reported before."""
        if not (self._crew.has_split or self._course.has_hints):
            yield from map(self._solution, boxes, verdicts)
            return
        if self._overlaps is None:
            known = [solution.box for solution in self._solutions if solution.certified]
            self._overlaps = Overlaps(self._plan, known)
        shadows = self._overlaps.shadows(boxes)
        for box, verdict, shadow in zip(boxes, verdicts, shadows, strict=True):
            met = self._overlaps.meeting(box, *shadow) if verdict <= state.UNCHECKED else []
            if not met:
                yield self._solution(box, verdict)
                if verdict == state.CERTIFIED:
                    self._overlaps.add(box, *shadow)
            elif not any(is_same_root(self._plan, box, other) for other in met):
                yield self._solution(box, state.POSSIBLE)

    def _solution(self, box: Box, verdict: int) -> Solution:
        return Solution(
            self._plan.system,
            box,
            Verdict.CERTIFIED if verdict == state.CERTIFIED else Verdict.POSSIBLE,
            _REASONS[verdict],
            self._plan.tolerance,
            isolated=verdict != state.SPREAD,
        )
