"""By how much a conflict fails, and which values would mend it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.diagnosis.linearisation import Linearisation
from ibbsolver.analysis.diagnosis.mismatch import failing_part, least_residuals, nearest_value
from ibbsolver.model.system import System

from ...model import Kind, Model, Source
from .groups import Remedy

_MOST_REMEDIES = 4


class Mismatch(NamedTuple):
    size: float = math.nan  # in mm or degrees
    kind: Kind = Kind.LENGTH
    remedies: tuple[Remedy, ...] = ()
    breach: str = ""  # the bound that a shape must pass to meet the equations


def measure(model: Model, sources: Sequence[Source], budget: Budget) -> Mismatch:
    """The change that the last dimension needs, or else the gap left at the last member."""
    tolerance = model.tolerance
    part, rows = failing_part(model.system, model.drawn, tolerance)
    remedies = _remedies(model, part, sources, budget)
    linear = Linearisation(part, tolerance, budget)
    point = linear.settled(model.drawn)
    failing = [] if point is None else [part.constraints[row] for row in linear.failing(point)]
    breach = failing[0].name if failing and not any(each.is_equation for each in failing) else ""
    if remedies:
        dimension, value = remedies[-1]
        size = abs(value - dimension.kind.to_user(dimension.value))
        return Mismatch(size, dimension.kind, remedies, breach)
    if breach or budget.is_spent:
        return Mismatch(breach=breach)
    last = [place for place, row in enumerate(rows) if set(sources[-1:]) & set(model.origins[row])]
    return _gap(model, part, last)


def _remedies(
    model: Model, part: System, sources: Sequence[Source], budget: Budget
) -> tuple[Remedy, ...]:
    order = {source.key: place for place, source in enumerate(sources)}
    dimensions = [
        each
        for each in model.dimensions
        if each.source.key in order and part.symbols[each.symbol].is_parameter
    ]
    remedies: list[Remedy] = []
    for dimension in sorted(dimensions, key=lambda each: -order[each.source.key]):
        if len(remedies) == _MOST_REMEDIES or budget.is_spent:
            break
        value = nearest_value(part, model.drawn, dimension.symbol, model.tolerance, budget)
        if value is not None:
            if dimension.period:
                value = dimension.value + math.remainder(value - dimension.value, dimension.period)
            remedies.append(Remedy(dimension, dimension.kind.to_user(value)))
    return tuple(reversed(remedies))


def _gap(model: Model, part: System, yielding: Sequence[int]) -> Mismatch:
    residuals = least_residuals(part, model.drawn, yielding)
    if residuals is None or not np.isfinite(residuals).all():
        return Mismatch()
    # Equations between directions have the scale 1, and the sine of an angle as their residual.
    is_angle = np.array([each.scale == 1.0 != model.size for each in part.constraints], dtype=bool)
    length, sine = (float(np.linalg.norm(residuals[which])) for which in (~is_angle, is_angle))
    if length >= sine:
        return Mismatch(length * model.size or math.nan, Kind.LENGTH)
    return Mismatch(math.degrees(math.asin(min(sine, 1.0))), Kind.ANGLE)
