"""What a projection returns: its window, tiled by boxes that each have a verdict."""

from __future__ import annotations

import enum
import itertools
import math
import numbers
import threading
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from ...errors import Error
from ...kernel import paving_layout
from ...kernel.arithmetic import ULP
from ...kernel.layout import Floats, Integers
from ...model.interval import Interval
from ..budget import Budget, check_limits
from . import cells
from .cells import CELL, VERDICT
from .question import Question, load_kernel
from .scheduler import MOST_BOXES, Scheduler, Throttle


class Feasibility(enum.Enum):
    """FEASIBLE and INFEASIBLE are proved for every point of a box."""

    INFEASIBLE = "infeasible"
    UNDECIDED = "undecided"
    FEASIBLE = "feasible"


_CODES = {
    Feasibility.INFEASIBLE: paving_layout.INFEASIBLE,
    Feasibility.UNDECIDED: paving_layout.UNDECIDED,
    Feasibility.FEASIBLE: paving_layout.FEASIBLE,
}
_VERDICTS = {code: verdict for verdict, code in _CODES.items()}


@dataclass(frozen=True, eq=False, repr=False)
class Paving:
    """It never changes: `refine` returns a new one.

    Boxes come as arrays, by box and variable, of [lower, upper]. They share at most their faces.
    """

    variables: tuple[str, ...]
    reason: str  # why the work stopped
    tolerance: float  # to which redundant equations hold in inner boxes; 0 if there are none
    _window: Floats
    _table: Integers
    _question: Question | None = field(default=None)

    @property
    def domain(self) -> dict[str, Interval]:
        """The range of each variable that the boxes tile."""
        ranges = (Interval(*bounds) for bounds in self._window.tolist())
        return dict(zip(self.variables, ranges, strict=True))

    @property
    def inner(self) -> Floats:
        """Every point of these boxes has a solution."""
        return self.boxes(Feasibility.FEASIBLE)

    @property
    def undecided(self) -> Floats:
        return self.boxes(Feasibility.UNDECIDED)

    @property
    def excluded(self) -> Floats:
        """No point of these boxes has a solution."""
        return self.boxes(Feasibility.INFEASIBLE)

    @property
    def outer(self) -> Floats:
        """The inner and the undecided boxes: they cover the projection."""
        return np.concatenate([self.inner, self.undecided])

    def boxes(self, verdict: Feasibility) -> Floats:
        return self._boxes[self._table[:, VERDICT] == _CODES[verdict]]

    @cached_property
    def inner_volume(self) -> float:
        """A length, an area or a volume, rounded down."""
        return _volume(self.inner) * (1.0 - 8.0 * ULP)

    @cached_property
    def outer_volume(self) -> float:
        """Rounded up."""
        return _volume(self.outer) * (1.0 + 8.0 * ULP)

    def at(self, *point: float) -> Feasibility:
        """The verdict at a value of each variable. Beyond the domain it is UNDECIDED."""
        if len(point) != len(self.variables) or not all(
            isinstance(value, numbers.Real) and not math.isnan(value) for value in point
        ):
            raise Error(f"Give a number for each of {', '.join(self.variables)}, not {point!r}.")
        if not all(value in each for value, each in zip(point, self.domain.values(), strict=True)):
            return Feasibility.UNDECIDED
        # A point on a face belongs to the boxes on both sides, and either may decide it.
        sides = itertools.product(*((float(v), math.nextafter(v, -math.inf)) for v in point))
        rows = (cells.row_at(self._window, self._starts, side) for side in sides)
        verdicts = (_VERDICTS[int(self._table[row, VERDICT])] for row in rows)
        return next((v for v in verdicts if v is not Feasibility.UNDECIDED), Feasibility.UNDECIDED)

    def refine(
        self,
        timeout: float | None = 10,
        *,
        limit: int | None = None,
        cancel: threading.Event | None = None,
        executor: Executor | None = None,
        workers: int | None = None,
        on_progress: Callable[[Self], object] | None = None,
    ) -> Self:
        """Go on for `timeout` seconds, to about `limit` boxes, or until `cancel.set()`.

        The default limit allows four times the present boxes. `workers` is the number of threads,
        by default one for each core, or the size of `executor`. `on_progress` is called now and
        then with what is known. The first compilation does not count as time.
        """
        _check_options(timeout, limit, executor, workers)
        if self._question is None:
            raise Error(self._refusal())
        if cancel is None or not cancel.is_set():
            load_kernel(follows=self._question.follows_hint)
        budget = Budget(timeout, cancel)
        if budget.is_spent:
            return replace(self, reason=budget.reason)
        question, job = self._question, self._question.prepared(budget.share(0.25))
        limit = limit or max(4 * len(self), self._usual_limit())
        finest = cells.finest_depth(len(self.variables))
        scheduler = Scheduler(job, self._table.copy(), question.improve, limit, finest)
        throttle = Throttle()
        for _ in scheduler.steps(budget, executor, workers):
            question.job = scheduler.job
            if on_progress is not None:
                throttle.call(lambda: on_progress(replace(self, _table=scheduler.table())))
        return replace(self, reason=scheduler.reason, _table=scheduler.table())

    def __len__(self) -> int:
        return len(self._table)

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} of {', '.join(self.variables)}: {len(self)} boxes, "
            f"inner volume {self.inner_volume:.6g}, outer volume {self.outer_volume:.6g}>"
        )

    def _refusal(self) -> str:
        return "This paving has lost its system, and cannot be refined."

    def _usual_limit(self) -> int:
        return MOST_BOXES

    @cached_property
    def _boxes(self) -> Floats:
        return cells.boxes(self._window, self._table[:, CELL])

    @cached_property
    def _starts(self) -> Integers:
        return cells.starts_of(self._table[:, CELL])


def blank_paving(question: Question) -> Paving:
    """All undecided."""
    table, tolerance = cells.table_of([1]), question.layout.tolerance
    return Paving(question.variables, "", tolerance, question.window, table, question)


def _volume(boxes: Floats) -> float:
    """Each term has at most five roundings, and the sum has one."""
    return math.fsum(np.prod(boxes[..., 1] - boxes[..., 0], axis=1).tolist())


def _check_options(
    timeout: float | None, limit: int | None, executor: Executor | None, workers: int | None
) -> None:
    check_limits(None, timeout)
    for name, count in (("limit", limit), ("number of workers", workers)):
        if count is not None and not (isinstance(count, numbers.Integral) and count > 0):
            raise Error(f"The {name} must be a positive whole number, not {count!r}.")
    if executor is not None and not isinstance(executor, Executor):
        raise Error(
            f"Expected a concurrent.futures executor, not {type(executor).__name__}. "
            "A Dask client gives one with get_executor()."
        )
