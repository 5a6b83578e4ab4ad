"""The limits of watched results as inequalities, so that they filter the solutions."""

from __future__ import annotations

import dataclasses
import importlib
import math
from typing import Any

from ..model import Model
from .drawn import listed
from .endings import shown
from .specification import Specification


def with_limits(obj: Any, model: Model) -> Model:
    """The model with the limits of the object's study, if it has one. Main thread only."""
    if not any(getattr(each, "IBBKind", "") == "Study" for each in obj.InList):
        return model
    # The stored objects build on the analyses, so their module is only named here.
    studies = importlib.import_module("..document.study", __package__)
    return limited(studies.specification_of(obj, model, tolerances=False))


def limited(specification: Specification, *, inward: bool = False) -> Model:
    """Rounding errors widen the limits, or with `inward` narrow them."""
    model = specification.model
    system, results = model.system.copy(), [r for r in specification.results if r.has_limits]
    for result in results:
        measure = result.measure
        scale = max((system.symbols[s].scale for s in measure.expression.symbols), default=1.0)
        lower, upper = result.inner_limits if inward else result.outer_limits
        names = [
            f"{result.name} reaches its limit of {shown(limit, measure.kind, places=9)}"
            for limit in result.limits
        ]
        if inward and result.limits[0] == result.limits[1]:
            system.add(measure.expression == lower, names[0], scale=scale)
            continue
        if math.isfinite(lower):
            system.add(measure.expression >= lower, names[0], scale=scale)
        if math.isfinite(upper):
            system.add(measure.expression <= upper, names[1], scale=scale)
    if not results:
        return model
    note = f"Only shapes within the limits of {listed(each.name for each in results)} count."
    return dataclasses.replace(
        model,
        system=system,
        origins=[*model.origins, *[()] * (len(system.constraints) - len(model.origins))],
        assumptions=[*model.assumptions, note, *filter(None, (r.reading(model) for r in results))],
    )
