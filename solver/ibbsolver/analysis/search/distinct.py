"""Notice a root that was found before, as two threads can when it lies on their border."""

from __future__ import annotations

import bisect

import numpy as np

from ...kernel.layout import Floats
from ...model.system import Box
from ...structure.plan import Plan


class Overlaps:
    """Boxes sorted by their shadows on a slanted line, so that few are compared with a new one."""

    def __init__(self, plan: Plan, known: list[Box]) -> None:
        self._unknowns = np.array(list(plan.block_of), dtype=np.int64)
        self._slant = np.sqrt(np.arange(len(self._unknowns)) + 2.0) / plan.precision[self._unknowns]
        self._starts: list[float] = []
        self._boxes: list[Box] = []
        self._longest = 0.0
        for box, shadow in zip(known, self.shadows(np.array(known)) if known else [], strict=True):
            self.add(box, *shadow)

    def shadows(self, boxes: Floats) -> list[list[float]]:
        with np.errstate(all="ignore"):
            ends = self._slant @ boxes[:, self._unknowns]
            margins = 1e-12 * (self._slant @ np.abs(boxes[:, self._unknowns]))  # for rounding
            return list((ends + margins * [-1.0, 1.0]).tolist())

    def add(self, box: Box, start: float, end: float) -> None:
        self._longest = max(self._longest, end - start)
        place = bisect.bisect_left(self._starts, start)
        self._starts.insert(place, start)
        self._boxes.insert(place, box)

    def meeting(self, box: Box, start: float, end: float) -> list[Box]:
        first = bisect.bisect_left(self._starts, start - self._longest)
        if first == len(self._starts) or self._starts[first] > end:
            return []
        return [
            other
            for other in self._boxes[first : bisect.bisect_right(self._starts, end)]
            if (other[:, 0] <= box[:, 1]).all() and (box[:, 0] <= other[:, 1]).all()
        ]
