"""Store tolerance extensions in a study, and adopt them as its tolerances."""

from __future__ import annotations

import decimal
import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ibbsolver.analysis.budget import Budget

from .. import objects
from ..analysis.extension import CommonFactor, Extender, Extensions, Proposal
from ..analysis.specification import Specification, nominal_value
from ..errors import Error
from ..model import Dimension, Model
from ..quantities import Range
from .ranging import EXTENSION_STAMPS

if TYPE_CHECKING:
    from .study import Study

_KIND, _GROUP = "Extension", "Extensions"
_FACTOR = "CommonFactor"
_DIGITS = 5  # of the larger deviation, in an adopted tolerance


def prepare(study: Study, keys: Sequence[int | str]) -> tuple[Specification, list[Dimension]]:
    """A snapshot in which these dimensions can vary."""
    if isinstance(keys, str) or not isinstance(keys, Sequence) or not keys:
        raise Error(f"Expected a list of dimensions to extend, not {keys!r}.")
    specification = study.specification(objects.read(study.subject).varying(keys))
    dimensions = [specification.model.dimension(key) for key in keys]
    if len({each.key for each in dimensions}) < len(dimensions):
        raise Error("A dimension can be extended only once.")
    return specification, dimensions


def extend(
    study: Study, keys: Sequence[int | str], timeout: float | None, cancel: threading.Event | None
) -> Extensions:
    specification, dimensions = prepare(study, keys)
    found = Extender(specification).in_order(dimensions, Budget(timeout, cancel))
    keep(study, found)
    return found


def common_factor(
    study: Study, timeout: float | None, cancel: threading.Event | None
) -> CommonFactor:
    found = Extender(study.specification()).common_factor(Budget(timeout, cancel))
    keep(study, found)
    return found


def keep(study: Study, found: Extensions | CommonFactor) -> None:
    """Write the properties, with the state of the study that they are proved for."""
    model = _unchanged(study, found.proposal)
    with objects.undo_step(study.obj.Document, "Extend tolerances"):
        if isinstance(found, CommonFactor):
            tooltip = "The largest factor on all tolerances that keeps all limits"
            study.put_floats(_FACTOR, [found.factor], _GROUP, tooltip)
        else:
            for key, each in zip(found.proposal.tolerances, found.values(), strict=True):
                nominal = min(max(each.value, each.lower), each.upper)
                study.put_interval(
                    _KIND, model, model.dimension(key), (each.lower, nominal, each.upper)
                )
        _stamp(study, model, [] if isinstance(found, CommonFactor) else found.proposal.tolerances)


def adopt(study: Study, found: Any) -> None:
    proposal = getattr(found, "proposal", None)
    if not isinstance(proposal, Proposal):
        raise Error("Expected what extend, extend_in_order or common_factor has returned.")
    model = _unchanged(study, proposal)
    with objects.undo_step(study.obj.Document, "Adopt tolerances"):
        for key, bounds in proposal.tolerances.items():
            study.set_tolerance(key, deviations(model.dimension(key), bounds))
        if isinstance(found, CommonFactor):
            mark(study, model)
        else:
            _stamp(study, model, proposal.tolerances)


def deviations(dimension: Dimension, bounds: Range) -> str:
    """The range as a tolerance such as "+0.2/-0.1 mm", rounded inward."""
    exact = nominal_value(dimension)
    with decimal.localcontext(prec=800):
        nominal = decimal.Decimal(exact.numerator) / exact.denominator
        lower, upper = (decimal.Decimal(repr(bound)) - nominal for bound in bounds)
        place = decimal.Decimal(1).scaleb(min((upper - lower).adjusted(), 1) + 1 - _DIGITS)
        if lower < upper:
            lower = lower.quantize(place, decimal.ROUND_CEILING)
            upper = upper.quantize(place, decimal.ROUND_FLOOR)
        lower, upper = lower.normalize(), upper.normalize()
    text = f"±{abs(upper):f}" if lower == -upper else f"{upper:+f}/{lower:+f}"
    return f"{text} {dimension.kind.value}".strip()


def mark(study: Study, model: Model) -> None:
    """Say in a property which of the stored extensions an edit has overtaken."""
    stamps, present = study.get(EXTENSION_STAMPS, {}), _stamp_of(study)
    parts = study.anchored(model)
    stale = [
        parts[token].name if token in parts else "the common factor"
        for token, stamp in stamps.items()
        if stamp != present and (token in parts or token == _FACTOR)
    ]
    status = f"Out of date: {', '.join(stale)}" if stale else "Up to date"
    study.put_text("ExtensionStatus", status, _GROUP, "Whether an edit has overtaken an extension")


def _stamp(study: Study, model: Model, keys: Any) -> None:
    tokens = [study.anchor(model, model.dimension(key)) for key in keys] or [_FACTOR]
    stamps = study.get(EXTENSION_STAMPS, {}) | dict.fromkeys(tokens, _stamp_of(study))
    study.put(EXTENSION_STAMPS, stamps)
    mark(study, model)


def _stamp_of(study: Study) -> str:
    return study.specification().fingerprint


def _unchanged(study: Study, proposal: Proposal) -> Model:
    model = objects.read(study.subject)
    keys = [each.key for each in (*model.dimensions, *model.latent)]
    model = model.varying([key for key in proposal.tolerances if key in keys])
    if study.specification(model).fingerprint != proposal.fingerprint:
        raise Error(f"{model.label} or its study has changed since then. Extend it again.")
    return model
