"""Change a dimension and keep the shape."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

from ibbsolver.analysis.branch.following import Halt
from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.evaluation import Evaluator
from ibbsolver.model.system import Values
from ibbsolver.structure.decomposition import CHECK_TOLERANCE

from .. import objects, quantities
from ..errors import Error
from ..model import Dimension, Model
from .bindings import following, nominal_expressions
from .dependents import refuse_if_bound, with_dependents
from .drawn import Drawn
from .endings import Ending, assumptions, describe, is_joint_limit, shown
from .gliding import Glider, free_symbols
from .travel import Traveller, Trip, check_tolerance

TIMEOUT = 30.0


def set_dimension(
    obj: Any, dimension: int | str, value: float | str, *, timeout: float | None = TIMEOUT
) -> None:
    """Give a dimension, or a driving joint, a new value without flipping the drawn shape.

    The shape is followed there by certified steps and written in one undo step. If it cannot be,
    `Error` gives the limit and what sets it, and nothing changes.
    """
    objects.catch_up(obj)
    model = objects.read(obj).varying([dimension])
    chosen = model.dimension(dimension)
    changes = planned(obj, model, chosen, quantities.to_model(value, chosen.kind))
    commit(obj, model, reach(Traveller(model), chosen, changes, Budget(timeout)), changes)


def planned(obj: Any, model: Model, dimension: Dimension, value: float) -> dict[int, float]:
    """The new values by symbol, in the Model's units. Call it on the main thread."""
    refuse_if_bound(dimension)
    if model.is_planar:
        return with_dependents(obj, model, {dimension.symbol: value})
    derived = nominal_expressions(model, {dimension.symbol: model.system.constant(value)})
    values = Evaluator(model.system, list(derived.values())).values(model.drawn).tolist()
    return dict(zip(derived, values, strict=True)) | {dimension.symbol: value}


def reach(
    traveller: Traveller, dimension: Dimension, changes: Mapping[int, float], budget: Budget
) -> Values:
    """The drawn shape at the new values. It touches no document."""
    if not traveller.drawn.certified and traveller.drawn.crossed:
        return _from_beyond(traveller.drawn, dimension, changes, budget)
    bound = _as_bound(traveller.model, dimension, changes, budget) if len(changes) > 1 else None
    if bound and bound.has_arrived:
        return bound.values_to_write
    trips, tried = [], equivalents(dimension, changes[dimension.symbol])
    for value in tried:
        trips.append(traveller.go({**changes, dimension.symbol: value}, budget, is_edit=True))
        if trips[-1].has_arrived:
            return trips[-1].values_to_write
    drawn, model = traveller.drawn, traveller.model
    if drawn.held_bearings or free_symbols(model, drawn.held):
        values = Glider(model, check_tolerance(drawn.system), budget).to(drawn.point, changes)
        if values is not None:
            return values
    short = [abs(v - trip.values[dimension.symbol]) for v, trip in zip(tried, trips, strict=True)]
    nearest = trips[short.index(min(short))]
    raise Error(_refusal(traveller, dimension, changes, bound or nearest, budget))


def _as_bound(
    model: Model, dimension: Dimension, changes: Mapping[int, float], budget: Budget
) -> Trip | None:
    """The way on which every expression holds, as in the safe range."""
    try:
        traveller = Traveller(following(model, [dimension.symbol]))
        trip = traveller.go({dimension.symbol: changes[dimension.symbol]}, budget, is_edit=True)
    except Error:
        return None
    agrees = all(math.isclose(trip.values[s], v, abs_tol=1e-12) for s, v in changes.items())
    return trip if agrees or not trip.has_arrived else None


def _from_beyond(
    drawn: Drawn, dimension: Dimension, changes: Mapping[int, float], budget: Budget
) -> Values:
    """FreeCAD lets a joint stand beyond its limit, and an edge have no length.

    On the way, such conditions need only be kept as well as they are now. A joint must end inside.
    """
    model, rows = drawn.model, drawn.crossed
    system, limits = model.system.copy(), [model.system.constraints[row] for row in rows]
    evaluator = Evaluator(system, [each.expression for each in limits])
    for row, each, now in zip(rows, limits, evaluator.values(model.drawn).tolist(), strict=True):
        play = CHECK_TOLERANCE * each.scale
        lower, upper = min(each.lower, now - play), max(each.upper, now + play)
        system.constraints[row] = each._replace(lower=lower, upper=upper)
    relaxed = Traveller(dataclasses.replace(model, system=system))
    if relaxed.drawn.crossed:  # a condition without a value
        drawn.require()
    values = reach(relaxed, dimension, changes, budget)
    for row, each, then in zip(rows, limits, evaluator.values(values).tolist(), strict=True):
        play = CHECK_TOLERANCE * each.scale
        if is_joint_limit(drawn, row) and not each.lower - play <= then <= each.upper + play:
            label = dimension.source.label
            raise Error(f"{label} was not set: it would still be past where {each.name}.")
    return values


def equivalents(dimension: Dimension, value: float) -> list[float]:
    """The value, then the two within a period of the present one that give the same equations."""
    if not dimension.period:
        return [value]
    ahead = dimension.value + (value - dimension.value) % dimension.period
    near = sorted((ahead, ahead - dimension.period), key=lambda v: abs(v - dimension.value))
    others = [each for each in near if abs(each - value) > 0.5 * dimension.period]
    return [value, *others]


def commit(obj: Any, model: Model, values: Values, changes: Mapping[int, float]) -> None:
    keyed = {d.key: changes[d.symbol] for d in model.dimensions if d.symbol in changes}
    with objects.shape_step(obj, "Set dimension"):
        objects.write(obj, model, values, keyed)


def _refusal(
    traveller: Traveller,
    dimension: Dimension,
    changes: Mapping[int, float],
    trip: Trip,
    budget: Budget,
) -> str:
    kind, path = dimension.kind, trip.paths[-1]
    unfinished = budget.reason if budget.is_spent else "it takes too many steps"
    limit = float(trip.values[dimension.symbol])
    if dimension.period and abs(limit) > dimension.period > abs(changes[dimension.symbol]):
        limit = math.fmod(limit, dimension.period)
    end = describe(trip, kind.to_user(limit), unfinished)
    wanted = shown(kind.to_user(changes[dimension.symbol]), kind, places=9)
    opening = f"{dimension.source.label} was not set to {wanted}"
    if path.halt is Halt.UNFINISHED:
        return f"{opening}: the shape was followed to {shown(end.value, kind)}, and {unfinished}."
    if end.kind is Ending.CONFLICT and len(path.waypoints) < 3:
        return f"{opening}: if it changes alone, {end.reason}."
    sentences = [f"{opening}: its limit is {shown(end.value, kind)}, where {end.reason}."]
    return " ".join([*sentences, *assumptions(traveller.drawn, changes)])
