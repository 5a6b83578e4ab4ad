"""The safe range of a dimension: the widest over which the drawn shape is proved to exist."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ibbsolver.analysis.branch.following import Halt
from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.certificate import polish
from ibbsolver.model.system import Values

from .. import objects, quantities
from ..errors import Error
from ..model import Dimension, Kind
from .bindings import following
from .endings import End, Ending, ProvedRange, assumptions, describe, shown
from .travel import Traveller, Trip, is_same_shape

TIMEOUT = 30.0
# A limit is sought up to so many sizes of the drawing, but with few steps beyond the nearer.
_FAR, _NEAR = 100.0, 10.0
_STEPS_TO_FAR, _STEPS_TO_NEAR = 400, 5000
_MOST_TURNS = 20


@dataclass(frozen=True)
class SafeRange(ProvedRange):
    """The drawn shape exists for every value from `lower` to `upper`, in mm or degrees."""

    turns_fully: bool = False


def safe_range(obj: Any, dimension: int | str, *, timeout: float | None = TIMEOUT) -> SafeRange:
    """How far a dimension, or a driving joint, can go each way, and what stops it there."""
    model = objects.read(obj).varying([dimension])
    chosen = model.dimension(dimension)
    return Excursion(Traveller(model), chosen, Budget(timeout)).range


def safe_ranges(obj: Any, *, timeout: float | None = TIMEOUT) -> dict[str, SafeRange]:
    """The safe range of each dimension by its name, while the others keep their values."""
    model, budget = objects.read(obj), Budget(timeout)
    traveller, found = Traveller(model), {}
    for place, each in enumerate(model.dimensions):
        share = budget.share(min(1.0, 3.0 / (len(model.dimensions) - place)))
        found[each.name] = Excursion(traveller, each, share).range
    return found


class Excursion:
    """Follows one dimension both ways, with those that expressions derive from it."""

    def __init__(self, traveller: Traveller, dimension: Dimension, budget: Budget) -> None:
        self.dimension, self._refusal, model = dimension, "", traveller.model
        try:
            model = following(model, [dimension.symbol])
        except Error as error:
            self._refusal = str(error)
        self._traveller = traveller if model is traveller.model else Traveller(model)
        self._trips = [self._trip(-1.0, budget.share(0.5)), self._trip(1.0, budget)]
        lower, upper = (float(trip.values[dimension.symbol]) for trip in self._trips)
        value = dimension.kind.to_user(dimension.value)
        least, most = quantities.range_to_user(lower, upper, dimension.kind, inward=True)
        ends = [
            self._end(trip, bound, budget)
            for trip, bound in zip(self._trips, (min(least, value), max(most, value)), strict=True)
        ]
        turns_fully = bool(dimension.period) and all(e.kind is Ending.FULL_TURN for e in ends)
        notes = assumptions(self._traveller.drawn, [dimension.symbol], self._trips)
        if model is not traveller.model:
            notes.append("Dimensions that expressions derive from this one move with it.")
        unit = dimension.kind.value
        self.range = SafeRange(
            dimension.name, value, unit, ends[0], ends[1], tuple(notes), turns_fully
        )

    def values_at(self, value: float) -> Values:
        """About the shape at a value of the range, in the Model's units: for a preview."""
        symbol = self.dimension.symbol
        paths = [path for trip in self._trips for path in trip.paths]
        stops = sorted(
            ((each.point, path.moving) for path in paths for each in path.waypoints),
            key=lambda stop: stop[0][symbol],
        )
        places = [point[symbol] for point, _ in stops]
        after = min(max(int(np.searchsorted(places, value)), 1), len(stops) - 1)
        (first, plan), (second, _) = stops[after - 1], stops[after]
        gap = second[symbol] - first[symbol]
        share = min(max((value - first[symbol]) / gap, 0.0), 1.0) if gap else 0.0
        (point,), _ = polish(plan, (first + share * (second - first))[None])
        return self._trips[0].of_model(point)

    def _trip(self, way: float, budget: Budget) -> Trip:
        dimension, size = self.dimension, self._traveller.model.size
        if self._refusal:
            return self._go(dimension.value, budget)
        if dimension.kind is Kind.ANGLE:
            turn = dimension.period or math.tau
            trip = self._go(dimension.value + way * turn, budget)
            if not trip.has_arrived or self._repeats(trip):
                return trip
            return self._go(dimension.value + way * turn * _MOST_TURNS, budget)
        unit = max(size if dimension.kind is Kind.LENGTH else 1.0, abs(dimension.value))
        far, near = (way * 10.0 ** math.ceil(math.log10(times * unit)) for times in (_FAR, _NEAR))
        trip = self._go(far, budget, most_steps=_STEPS_TO_FAR)
        if trip.paths[-1].halt is Halt.UNFINISHED and not budget.is_spent:
            return (
                trip
                if abs(trip.values[dimension.symbol]) >= abs(near)
                else self._go(near, budget, most_steps=_STEPS_TO_NEAR)
            )
        return trip

    def _go(self, value: float, budget: Budget, **options: Any) -> Trip:
        return self._traveller.go({self.dimension.symbol: value}, budget, **options)

    def _repeats(self, trip: Trip) -> bool:
        """Whether the shape is back as drawn, and no joint has come nearer to a limit."""
        first, last = trip.paths[0].waypoints[0], trip.paths[-1].end
        constraints = trip.paths[0].plan.system.constraints
        rows = [row for row, each in enumerate(constraints) if not each.is_check]
        margins = [np.nan_to_num(each.ranges[rows]) for each in (first, last)]
        is_as_near = np.allclose(margins[0], margins[1], rtol=1e-7, atol=1e-7)
        return is_as_near and is_same_shape(
            self._traveller.model, trip.of_model(first.point), trip.values
        )

    def _end(self, trip: Trip, value: float, budget: Budget) -> End:
        kind, path = self.dimension.kind, trip.paths[-1]
        if self._refusal:
            return End(value, Ending.UNDECIDED, f"undecided beyond: {self._refusal.rstrip('.')}")
        if trip.has_arrived and kind is Kind.ANGLE and self._repeats(trip):
            return End(value, Ending.FULL_TURN, "it turns fully")
        if trip.has_arrived and self.dimension.period:
            reason = f"it turns fully, and no limit was found within {_MOST_TURNS} turns"
            return End(value, Ending.FULL_TURN, reason)
        if not trip.has_arrived:
            unfinished = budget.reason if budget.is_spent else "it takes too many steps"
            is_short = path.halt is Halt.UNFINISHED and len(path.waypoints) <= _STEPS_TO_FAR
            end = describe(trip, value, budget.reason if is_short else unfinished)
            # Far out, rounding alone can stop a proof.
            far = _NEAR * self._traveller.model.size
            is_far = kind is Kind.LENGTH and abs(value - self.dimension.value) >= far
            if not is_far or end.kind in (Ending.LOCK, Ending.COLLAPSE, Ending.LIMIT):
                return end
        return End(value, Ending.NO_LIMIT, f"no limit was found up to {shown(value, kind)}")
