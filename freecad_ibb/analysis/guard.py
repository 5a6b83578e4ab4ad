"""Tell whether a drawing is still in a remembered shape, after its dimensions have changed."""

from __future__ import annotations

import dataclasses
import enum
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ibbsolver.analysis.branch.following import Halt
from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.certificate import polish
from ibbsolver.model.system import Values

from ..errors import Error
from ..model import Model
from .drawn import listed
from .endings import describe
from .gliding import Glider, free_symbols
from .travel import AS_SOLVED, Traveller, check_tolerance, is_same_shape, placed


class Keeping(enum.Enum):
    KEPT = "kept"
    FLIPPED = "flipped"
    UNREACHABLE = "unreachable"  # the remembered shape ends on the way to the new values
    OUT_OF_DATE = "out of date"  # the constraints are no longer those that were remembered
    UNDECIDED = "undecided"


@dataclass(frozen=True, eq=False)
class ShapeCheck:
    state: Keeping
    message: str
    moved: tuple[str, ...] = ()  # the elements that are not where the remembered shape has them
    values: Values | None = field(default=None, repr=False)  # that shape at the present dimensions
    model: Model | None = field(default=None, repr=False)

    @property
    def kept(self) -> bool:
        return self.state is Keeping.KEPT

    @property
    def flipped(self) -> bool:
        return self.state is Keeping.FLIPPED

    def __str__(self) -> str:
        return self.message


def memory(model: Model, values: Values | None = None) -> dict[str, float]:
    """What to store of a shape, by default the drawn one, which must be certified."""
    values = Traveller(model).exact_shape() if values is None else values
    return {each.name: float(v) for each, v in zip(model.system.symbols, values, strict=True)}


def kept(model: Model, values: Values | None = None) -> ShapeCheck:
    return ShapeCheck(Keeping.KEPT, f"{model.label} has its remembered shape.", (), values, model)


def check(model: Model, remembered: Mapping[str, float], budget: Budget) -> ShapeCheck:
    """Follow the remembered shape to the present dimensions, and compare it with the drawing."""
    if model.unsupported:
        return ShapeCheck(Keeping.UNDECIDED, f"Not checked: {listed(map(str, model.unsupported))}.")
    traveller = _recalled(model, remembered)
    if traveller is None:
        message = f"The constraints of {model.label} have changed. Remember its shape again."
        return ShapeCheck(Keeping.OUT_OF_DATE, message)
    drawn = traveller.drawn
    try:
        for target in _targets(model, traveller.model):
            trip = traveller.go(target, budget, is_edit=True)
            if trip.has_arrived:
                break
    except Error:
        message = "The remembered shape is a singular position, from which two shapes part."
        return ShapeCheck(Keeping.UNREACHABLE, message)
    values = trip.values_to_write if trip.has_arrived else None
    present = model.drawn
    if free_symbols(model, drawn.held):
        glider = Glider(model, check_tolerance(drawn.system), budget)
        values = glider.to(drawn.point, target) if values is None else values
        values = None if values is None else glider.towards(values, present)
    elif not model.misfits:
        # Next to a double root FreeCAD's solution is inexact, so make it exact before comparing.
        (exact,), _ = polish(drawn.plan, present[None])
        present = exact if is_same_shape(model, exact, present, AS_SOLVED) else present
    if values is not None and is_same_shape(model, values, present, _share(traveller)):
        return kept(model, values)
    if budget.is_spent or (values is None and trip.paths[-1].halt is Halt.UNFINISHED):
        return ShapeCheck(Keeping.UNDECIDED, f"Not checked: {budget.reason}.")
    if values is None:
        reason = describe(trip, 0.0, "").reason
        message = f"The remembered shape does not reach the new values: on the way, {reason}."
        return ShapeCheck(Keeping.UNREACHABLE, message)
    moved = _moved(model, values)
    message = f"{model.label} has flipped: the remembered shape differs in {listed(moved)}."
    return ShapeCheck(Keeping.FLIPPED, message, tuple(moved), values, model)


def _share(traveller: Traveller) -> float:
    return AS_SOLVED if traveller.drawn.dof or not traveller.drawn.certified else 1e-6


def _recalled(model: Model, remembered: Mapping[str, float]) -> Traveller | None:
    """By name; after a renaming, by position. Whether it fits, the certificate decides."""
    names = [each.name for each in model.system.symbols]
    if len(names) != len(remembered):
        return None
    by_name = remembered.keys() == set(names)
    start = np.array([remembered[name] for name in names] if by_name else list(remembered.values()))
    traveller = Traveller(
        dataclasses.replace(placed(model, start), misfits=[]), hold_directions=False
    )
    try:
        traveller.exact_shape()
    except Error:
        return None
    return traveller


def _targets(model: Model, before: Model) -> list[dict[int, float]]:
    """The present values of all that is given; then with each angle's shorter way round."""
    symbols = model.system.symbols
    literal = {k: float(model.drawn[k]) for k, each in enumerate(symbols) if each.is_parameter}
    literal |= {each.symbol: each.value for each in model.dimensions}
    shorter = dict(literal)
    for each in (each for each in before.dimensions if each.period):
        turns = round((literal[each.symbol] - each.value) / each.period)
        shorter[each.symbol] -= turns * each.period
    return [literal] if shorter == literal else [literal, shorter]


def _moved(model: Model, values: Values) -> list[str]:
    intended, drawn = model.outline(values), model.outline(model.drawn)
    labels = {each.name: each.name if model.is_planar else each.label for each in model.elements}
    return [
        labels.get(name, name)
        for name, lines in intended.items()
        if not all(
            one.shape == other.shape and np.allclose(one, other, rtol=0, atol=1e-6 * model.size)
            for one, other in zip(lines, drawn[name], strict=False)
        )
    ]
