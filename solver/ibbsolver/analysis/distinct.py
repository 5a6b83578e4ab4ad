"""Notice a root that was found before, as two threads can when it lies on their border."""

from __future__ import annotations

import bisect

import numpy as np

from ..model.system import Box
from ..structure.plan import Plan
from .results import Solution


class Overlaps:
    """Certified solutions sorted along a slanted line, so that few are compared with a new one."""

    def __init__(self, plan: Plan) -> None:
        self.count = 0
        self._unknowns = np.array(list(plan.block_of), dtype=np.int64)
        self._slant = np.sqrt(np.arange(len(self._unknowns)) + 2.0) / plan.precision[self._unknowns]
        self._starts: list[float] = []
        self._solutions: list[Solution] = []
        self._longest = 0.0

    def add(self, solution: Solution) -> None:
        self.count += 1
        if solution.certified:
            start, end = self._shadow(solution.box)
            self._longest = max(self._longest, end - start)
            place = bisect.bisect_left(self._starts, start)
            self._starts.insert(place, start)
            self._solutions.insert(place, solution)

    def meeting(self, box: Box) -> list[Solution]:
        start, end = self._shadow(box)
        first = bisect.bisect_left(self._starts, start - self._longest)
        return [
            other
            for other in self._solutions[first : bisect.bisect_right(self._starts, end)]
            if (other.box[:, 0] <= box[:, 1]).all() and (box[:, 0] <= other.box[:, 1]).all()
        ]

    def _shadow(self, box: Box) -> tuple[float, float]:
        start, end = (self._slant @ box[self._unknowns]).tolist()
        margin = 1.0 + 1e-12 * abs(start)  # for the rounding of these sums
        return start - margin, end + margin
