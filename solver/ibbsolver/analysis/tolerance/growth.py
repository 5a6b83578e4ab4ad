"""Grow a box of parameters for as long as all of its points keep every limit.

The box grows with one number t. For each limit, the worst value over the box is a function of t
alone, its extrema function, and the answer is the first zero of any of these. That zero is
bracketed: from below by proofs over slabs, and from above by points that break a limit. A
floating-point search along the line to such a point says where to try next.
"""

from __future__ import annotations

import enum
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...kernel.layout import Floats
from ..budget import Budget
from ..certificate import polish
from .closure import Cause, Trouble
from .variation import Decision, Outcome, Range, Ranges, Variation

_SAMPLES = 33
_ZOOMS = 3
_PATIENCE = 4  # with slabs that take more cells than a proof may have
# A limit counts as the cause if it is broken within so many resolutions of the end. That is also as
# close as the end of the branch is approached, since proofs get dear there.
_NEAR = 25.0


class Barrier(enum.Enum):
    LIMIT = enum.auto()  # a measure breaks its limit just beyond
    SHAPE = enum.auto()  # the branch is not proved to exist beyond
    BOUND = enum.auto()  # nothing was met up to the bound of the search
    UNDECIDED = enum.auto()


class Ray(NamedTuple):
    """The boxes `start + t * rates`, by input. Lower rates are at most 0, upper ones at least."""

    symbols: Sequence[int]
    start: Floats
    rates: Floats

    def at(self, t: float) -> Floats:
        return self.start + t * self.rates

    def ranges(self, t: float, proved: float | None = None) -> dict[int, Range]:
        """The box at t; if one bound alone moves, only what it adds to the box at `proved`."""
        box = self.at(t)
        if proved is not None and np.count_nonzero(self.rates) == 1:
            ((row, side),) = np.argwhere(self.rates)
            box[row, 1 - side] = self.at(proved)[row, side]
        return {s: (low, high) for s, (low, high) in zip(self.symbols, box.tolist(), strict=True)}

    def reach(self, values: Floats) -> float:
        """About the least t at which the box holds these values."""
        moves = self.rates != 0.0
        return float(((values[:, None] - self.start)[moves] / self.rates[moves]).max(initial=0.0))


class Reach(NamedTuple):
    """The box at `t` is proved."""

    t: float
    barrier: Barrier
    measure: int | None = None  # whose limit is broken or undecided
    side: int | None = None  # 0 if it is the lower limit that is broken, 1 if the upper
    trouble: Trouble | None = None


class Grower:
    """`settled` may name measures that need no proof over some ranges."""

    def __init__(
        self,
        variation: Variation,
        limits: Sequence[Range],
        settled: Callable[[Ranges], Sequence[int]] = lambda _ranges: (),
    ) -> None:
        self._variation, self._limits, self._settled = variation, limits, settled
        self.has_sampled_checks = False

    def decide(self, ranges: Ranges, budget: Budget) -> Decision:
        settled = set(self._settled(ranges))
        limits = [(-np.inf, np.inf) if k in settled else x for k, x in enumerate(self._limits)]
        timeout = budget.share(0.25).remaining
        decision = self._variation.decide(ranges, limits, timeout=timeout, cancel=budget.cancel)
        reads = self._variation.plan.symbols_by_row
        self.has_sampled_checks |= any(reads[row] for row in decision.sampled_checks)
        return decision

    def side(self, decision: Decision) -> int:
        """Which limit a VIOLATED decision breaks: 0 for the lower."""
        assert decision.witness is not None and decision.measure is not None
        return int(decision.witness.value > self._limits[decision.measure][1])

    def grow(self, ray: Ray, step: float, most: float, resolution: float, budget: Budget) -> Reach:
        """From t = 0, whose box must be proved, up to `most`; `step` is the first one to try."""
        safe, ceiling, aim, growth = 0.0, np.inf, None, 4.0
        breach = doubt = Decision(Outcome.UNDECIDED)
        patience = _PATIENCE
        while safe < most and ceiling - safe > resolution and not budget.is_spent:
            trial = min(safe + step, most, 0.5 * (safe + ceiling) if aim is None else np.inf)
            if aim is not None:
                below, above = aim - 0.4 * resolution, aim + 0.4 * resolution
                trial, aim = (min(trial, below), aim) if safe < below else (min(above, most), None)
            if trial <= safe:
                break
            decision = self.decide(ray.ranges(trial, safe), budget)
            if decision.outcome is Outcome.WITHIN:
                safe, step, growth = trial, step * growth, min(1.5 * growth, 4.0)
            elif decision.outcome is Outcome.VIOLATED:
                first, zero = self._first_breach(ray, safe, decision)
                # An estimate that gains nothing gives way to bisection.
                aim = zero if zero is not None and zero < ceiling - resolution else None
                breach, ceiling = decision, min(trial, max(first, safe))
            else:
                doubt, step, growth, trouble = decision, 0.5 * (trial - safe), 0.7, decision.trouble
                if trouble is not None and trouble.cause is Cause.UNFINISHED:
                    step, patience = 0.5 * step, patience - 1
                if not patience or trial - safe <= resolution * (_NEAR if trouble else 1.0):
                    break
        if ceiling - safe <= _NEAR * resolution:
            return Reach(safe, Barrier.LIMIT, breach.measure, self.side(breach))
        if safe >= most:
            return Reach(safe, Barrier.BOUND)
        is_shape = doubt.trouble is not None and doubt.measure is None and not budget.is_spent
        barrier = Barrier.SHAPE if is_shape else Barrier.UNDECIDED
        return Reach(safe, barrier, doubt.measure, trouble=doubt.trouble)

    def _first_breach(self, ray: Ray, safe: float, found: Decision) -> tuple[float, float | None]:
        """The t of the witness, and an estimate of the t at which the line to it first fails."""
        assert found.witness is not None and found.measure is not None
        variation, (least, most) = self._variation, self._limits[found.measure]
        far = np.array([found.witness.parameters[symbol] for symbol in ray.symbols])
        near, reach = np.clip(far, *ray.at(safe).T), ray.reach(far)
        guess, first, last = variation.point, 0.0, 1.0
        for _ in range(_ZOOMS):
            shares = np.linspace(first, last, _SAMPLES)
            points = np.tile(guess, (_SAMPLES, 1))
            points[:, list(ray.symbols)] = near + np.outer(shares, far - near)
            points, failures = polish(variation.part(found.measure), points)
            values = points[:, variation.symbols[found.measure]]
            excess = np.maximum(least - values, values - most)
            k = int(np.argmax((excess > 0.0) | (failures >= 0)))
            if k == 0 or failures[k] >= 0:
                return reach, None
            guess, first, last = points[k - 1], shares[k - 1], shares[k]
        share = first + (last - first) * excess[k - 1] / (excess[k - 1] - excess[k])
        return reach, safe + float(share) * (reach - safe)
