"""Dimensions that an expression binds to other dimensions of the same sketch move with them."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import Any

from ..errors import Error
from ..model import Dimension, Kind, Model
from ..sketch.expressions import REFERENCE
from .bindings import refuse_if_indirect

_UNITS = {Kind.LENGTH: "mm", Kind.ANGLE: "deg", Kind.NUMBER: ""}


def refuse_if_bound(dimension: Dimension) -> None:
    if dimension.expression:
        raise Error(
            f"{dimension.source.label} is bound to the expression {dimension.expression}. "
            "Change what that refers to, or remove the expression."
        )


def with_dependents(obj: Any, model: Model, changes: Mapping[int, float]) -> dict[int, float]:
    """These new values, by symbol, and those that FreeCAD's expressions will derive from them."""
    values = dict(changes)
    bound = [
        d for d in model.dimensions if "Constraints" in d.expression and d.symbol not in values
    ]
    for _ in bound:  # each round follows a chain one link further
        before = dict(values)
        for dimension in bound:
            text = REFERENCE.sub(lambda m: _literal(model, m, values), dimension.expression)
            if text != dimension.expression:
                values[dimension.symbol] = _evaluated(obj, dimension, text)
        if values == before:
            break
    for dimension in model.dimensions:
        refuse_if_indirect(dimension, model, values)
    return values


def _literal(model: Model, reference: re.Match[str], values: Mapping[int, float]) -> str:
    if reference["owner"] in (None, model.name, f"<<{model.label}>>"):
        key = int(reference["index"]) if reference["index"] else None
        name = reference["quoted"] or reference["name"]
        for each in model.dimensions:
            if each.symbol in values and (each.key == key or each.source.name == name):
                return f"({each.kind.to_user(values[each.symbol])!r} {_UNITS[each.kind]})"
    return reference[0]


def _evaluated(obj: Any, dimension: Dimension, text: str) -> float:
    try:
        result = obj.evalExpression(text)
        value = float(getattr(result, "Value", result))
    except Exception:  # FreeCAD's parser raises many types
        value = math.nan
    if not math.isfinite(value):
        raise Error(f"{dimension.source.label} = {dimension.expression} would have no value.")
    return dimension.kind.from_user(value)
