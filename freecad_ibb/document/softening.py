"""The ranges of a study's dimensions, and the move to a shape inside them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ibbsolver.model.nominal import NominalInterval

from .. import objects, quantities
from ..analysis import bindings, dependents
from ..analysis.soft.design import Design, Ranged
from ..analysis.soft.report import Narrowed
from ..analysis.specification import nominal_value
from ..errors import Error
from ..model import Dimension, Model
from . import entries

if TYPE_CHECKING:
    from .study import Study

_KIND = "Range"
_WIDEST = 1e9


def set_range(study: Study, key: int | str, bounds: Any) -> None:
    model = objects.read(study.subject).varying([key])
    dimension, interval = model.dimension(key), None
    if bounds is not None:
        dependents.refuse_if_bound(dimension)
        lower, upper = quantities.to_bounds(bounds, dimension.kind)
        if max(-lower, upper) > _WIDEST:
            raise Error(f"The bounds of a range must lie within ±{_WIDEST:g}.")
        interval = _interval(dimension, lower, upper)
    with objects.undo_step(study.obj.Document, "Set range"):
        study.put_interval(_KIND, model, dimension, interval)


def _interval(dimension: Dimension, lower: float, upper: float) -> NominalInterval:
    return NominalInterval(lower, min(max(float(nominal_value(dimension)), lower), upper), upper)


def ranges(study: Study) -> dict[str, NominalInterval]:
    stored = study.intervals(_KIND, objects.read(study.subject))
    return {d.name: _interval(d, each.lower, each.upper) for d, each in stored}


def has_lost(study: Study, model: Model) -> bool:
    return bool(study.lost(_KIND, model) or study.problems)


def design(study: Study) -> Design:
    """A snapshot of the study's soft constraints."""
    model = objects.read(study.subject)
    if lost := study.lost(_KIND, model):
        raise Error(
            f"The range of {', '.join(lost)} has lost its dimension, which has been deleted or no "
            "longer drives the shape. Remove what is lost first."
        )
    stored = study.intervals(_KIND, model)
    varying = model.varying([d.key for d, _ in stored])
    specification = entries.specification(study, varying, False)
    model = specification.model
    ranged = [Ranged(model.dimension(d.key), each.lower, each.upper) for d, each in stored]
    for each in ranged:
        dependents.refuse_if_bound(each.dimension)
    spans = {each.dimension.symbol: each.in_model() for each in ranged}
    return Design(specification, ranged, bindings.steady_rates(model, spans))


def move_inside(study: Study, narrowed: Narrowed) -> None:
    if not isinstance(narrowed, Narrowed):
        raise Error(f"Expected what narrow has returned, not {type(narrowed).__name__}.")
    old, values = narrowed.design, narrowed.values
    if values is None:
        raise Error(f"There is no shape to move to. {narrowed}")
    if design(study).fingerprint != old.fingerprint:
        raise Error(f"{old.model.label} or its study has changed since then. Narrow it again.")
    changes = {
        each.key: float(values[each.symbol])
        for each in old.model.dimensions
        if values[each.symbol] != each.value
    }
    with objects.shape_step(study.subject, "Move inside ranges"):
        objects.write(study.subject, old.model, values, changes)
        model = objects.read(study.subject)
        for dimension, each in study.intervals(_KIND, model):
            study.put_interval(
                _KIND, model, dimension, _interval(dimension, each.lower, each.upper)
            )
