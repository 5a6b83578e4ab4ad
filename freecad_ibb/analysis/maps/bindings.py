"""Dimensions that FreeCAD expressions derive from the mapped ones, as exact expressions."""

from __future__ import annotations

import re
from collections.abc import Mapping

from ibbsolver.analysis.evaluation import Evaluator
from ibbsolver.model.expression import Expr, substitute
from ibbsolver.model.interval import PI

from ...errors import Error
from ...model import Dimension, Kind, Model
from ..dependents import REFERENCE
from ..tolerance import formula, measures

_AGREEMENT = 1e-9


def nominal_expressions(model: Model, given: Mapping[int, Expr]) -> dict[int, Expr]:
    """The `given` values of dimensions, by symbol, and the values of those that follow them."""
    values = dict(given)
    bound = {d: _references(model, d) for d in model.dimensions if d.expression}
    reached = set(values)
    for _ in bound:
        reached |= {d.symbol for d, (_, read) in bound.items() if reached & _symbols(read)}
    waiting = {d: found for d, found in bound.items() if d.symbol in reached - values.keys()}
    while waiting:
        unknown = {each.symbol for each in waiting}
        ready = [d for d, (_, read) in waiting.items() if not unknown & _symbols(read)]
        if not ready:
            raise Error(f"The expressions of {model.label} refer to each other in a circle.")
        for dimension in ready:
            derived = _parsed(model, dimension, *waiting.pop(dimension))
            present = {symbol: model.drawn[symbol] for symbol in derived.symbols}
            (values[dimension.symbol],) = substitute([derived], present | values)
    return values


def _symbols(read: Mapping[str, Dimension]) -> set[int]:
    return {each.symbol for each in read.values()}


def _references(model: Model, dimension: Dimension) -> tuple[str, dict[str, Dimension]]:
    """The expression with a plain name for each dimension of the model in it, and those."""
    read: dict[str, Dimension] = {}

    def name_of(reference: re.Match[str]) -> str:
        if reference["owner"] in (None, model.name, f"<<{model.label}>>"):
            key = int(reference["index"]) if reference["index"] else None
            for each in model.dimensions:
                if each.key == key or each.source.name == (
                    reference["quoted"] or reference["name"]
                ):
                    read[f"d{each.symbol}"] = each
                    return f"d{each.symbol}"
        return reference[0]

    return REFERENCE.sub(name_of, dimension.expression), read


def _parsed(model: Model, dimension: Dimension, text: str, read: Mapping[str, Dimension]) -> Expr:
    refusal = Error(
        f"{dimension.source.label} follows a mapped dimension by the expression "
        f"{dimension.expression}, which a map cannot follow. It can follow numbers, arithmetic "
        "and the sketch's own dimensions."
    )
    try:
        node = formula.parse(text)
        if any(each.text not in read.keys() | measures.CONSTANTS for each in formula.names(node)):
            raise refusal
        measure = measures.build(dimension.name, node, model, read)
    except Error:
        raise refusal from None
    # FreeCAD takes a bare number for an angle as degrees.
    is_bare_angle = dimension.kind is Kind.ANGLE and measure.kind is not Kind.ANGLE
    value = measure.expression * (PI / 180) if is_bare_angle else measure.expression
    (drawn,) = Evaluator(model.system, [value]).values(model.drawn)
    if (
        not abs(drawn - dimension.value)
        <= _AGREEMENT * model.system.symbols[dimension.symbol].scale
    ):
        raise refusal
    return value
