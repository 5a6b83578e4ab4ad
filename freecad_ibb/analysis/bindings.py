"""Dimensions that FreeCAD's expressions derive from others, as exact expressions or equations."""

from __future__ import annotations

import dataclasses
import math
import re
from collections.abc import Collection, Mapping

from ibbsolver.analysis.evaluation import Evaluator, point_box
from ibbsolver.model.expression import Expr, substitute
from ibbsolver.model.interval import PI

from ..errors import Error
from ..model import Dimension, Kind, Model
from ..model.tracing import INDIRECT
from .tolerance import formula, measures

_AGREEMENT = 1e-9
_STEADY = 1e-13
_MENTION = re.compile(r"<<(.+?)>>")


def nominal_expressions(model: Model, given: Mapping[int, Expr]) -> dict[int, Expr]:
    """The `given` values of dimensions, by symbol, and the values of those that follow them."""
    values, known = dict(given), (*model.dimensions, *model.latent)
    bound = {each: _mentioned(model, each) for each in known if each.formula}
    reached = set(values)
    for _ in bound:
        reached |= {d.symbol for d, read in bound.items() if reached & _symbols(read)}
    for dimension in bound:
        refuse_if_indirect(dimension, model, reached)
    waiting = {d: read for d, read in bound.items() if d.symbol in reached - values.keys()}
    # What has no symbol shares -1 with all the like.
    waiting = {d: read for d, read in waiting.items() if reached & _symbols(read)}
    while waiting:
        unknown = {each.symbol for each in waiting}
        ready = [d for d, read in waiting.items() if not unknown & _symbols(read)]
        if not ready:
            raise Error(f"The expressions of {model.label} refer to each other in a circle.")
        for dimension in ready:
            derived = _parsed(model, dimension, waiting.pop(dimension))
            present = {symbol: model.drawn[symbol] for symbol in derived.symbols}
            (values[dimension.symbol],) = substitute([derived], present | values)
    return values


def following(model: Model, moved: Collection[int]) -> Model:
    """The model in which what is derived from these symbols is an unknown, and no dimension."""
    values = nominal_expressions(model, {symbol: model.system[symbol] for symbol in moved})
    followers = [d for d in model.dimensions if d.symbol in values and d.symbol not in moved]
    if not followers:
        return model
    system = model.system.with_variables({d.symbol: (-math.inf, math.inf) for d in followers})
    rows = len(system.constraints)
    for each in followers:
        scale = system.symbols[each.symbol].scale
        system.add(system[each.symbol] == values[each.symbol], each.source.label, scale=scale)
    # First, so that what turns out redundant is a constraint and not an expression.
    system.constraints = system.constraints[rows:] + system.constraints[:rows]
    return dataclasses.replace(
        model,
        system=system,
        origins=[*((each.source,) for each in followers), *model.origins],
        dimensions=[each for each in model.dimensions if each not in followers],
    )


def steady_rates(
    model: Model, ranges: Mapping[int, tuple[float, float]]
) -> dict[int, dict[int, float]]:
    """For each dimension derived from these symbols, its rate by each, if that is proved steady."""
    values = nominal_expressions(model, {symbol: model.system[symbol] for symbol in ranges})
    followers = [symbol for symbol in values if symbol not in ranges]
    box = point_box(model.drawn)
    for symbol, (lower, upper) in ranges.items():
        box[symbol] = min(lower, model.drawn[symbol]), max(upper, model.drawn[symbol])
    evaluator = Evaluator(model.system, [values[symbol] for symbol in followers])
    slopes = evaluator.enclose(box, with_slopes=True).slopes.tolist()
    rates: dict[int, dict[int, float]] = {}
    for row, symbol, (least, most) in zip(evaluator.rows, evaluator.columns, slopes, strict=True):
        if not math.isclose(least, most, rel_tol=_STEADY, abs_tol=1e-200):
            raise Error("An expression that uses a dimension with a range must be linear in it.")
        rates.setdefault(followers[row], {})[int(symbol)] = 0.5 * (least + most)
    return rates


def refuse_if_indirect(dimension: Dimension, model: Model, moved: Collection[int]) -> None:
    """Raise `Error` if the dimension depends on one of these symbols by way of another property."""
    is_indirect = dimension.formula.startswith(INDIRECT)
    if is_indirect and not _symbols(_mentioned(model, dimension)).isdisjoint(moved):
        if not model.is_planar:
            raise Error(
                f"{dimension.source.label} depends on the changed value by way of another "
                "property, or in a limit or an offset. A proof cannot follow that: only a joint's "
                "value can follow another, and it must refer to it directly."
            )
        raise Error(
            f"{dimension.source.label} is bound to the expression {dimension.expression}, which "
            f"leads back to {model.label} by way of another property. A proof cannot follow that: "
            "refer to the other dimension directly."
        )


def _symbols(read: Mapping[str, Dimension]) -> set[int]:
    return {each.symbol for each in read.values()} - {-1}


def _mentioned(model: Model, dimension: Dimension) -> dict[str, Dimension]:
    keys = set(_MENTION.findall(dimension.formula))
    return {
        str(each.key): each for each in (*model.dimensions, *model.latent) if str(each.key) in keys
    }


def _parsed(model: Model, dimension: Dimension, read: Mapping[str, Dimension]) -> Expr:
    refuse_if_indirect(dimension, model, _symbols(read))
    refusal = Error(
        f"{dimension.source.label} is bound to the expression {dimension.expression}, which a "
        "proof cannot follow. It can follow arithmetic, roots, trigonometry, abs, min and max."
    )
    if any(each.symbol < 0 for each in read.values()):
        raise refusal
    try:
        node = formula.parse(dimension.formula)
        if any(each.text not in read.keys() | measures.CONSTANTS for each in formula.names(node)):
            raise refusal
        measure = measures.build(dimension.name, node, model, read)
    except Error:
        raise refusal from None
    # FreeCAD takes a bare number for an angle as degrees.
    is_bare_angle = dimension.kind is Kind.ANGLE and measure.kind is not Kind.ANGLE
    value = measure.expression * (PI / 180) if is_bare_angle else measure.expression
    (drawn,) = Evaluator(model.system, [value]).values(model.drawn)
    scale = model.system.symbols[dimension.symbol].scale
    if not abs(drawn - dimension.value) <= _AGREEMENT * scale:
        raise refusal
    return value
