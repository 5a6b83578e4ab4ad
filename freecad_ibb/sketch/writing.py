"""Give a sketch another shape, and see that FreeCAD keeps it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import FreeCAD
import Part

from ..errors import Error
from ..model import Kind, Model
from .drawing import Drawing
from .geometry import reshape
from .model import SketchModel
from .outline import signature
from .reading import read_drawing

if TYPE_CHECKING:
    from ibbsolver.model.system import Values

# Shares of the sketch's size: what counts as no change, and how far FreeCAD may move a shape.
_UNCHANGED, _KEPT = 1e-12, 1e-6
_SAME_VALUE = 1e-10
_COMPLAINTS = {
    -1: "its solver does not converge there",
    -2: "it calls constraints redundant there, as it does at a singular position",
    -3: "it calls constraints conflicting there",
    -4: "it calls the sketch over-constrained there",
    -5: "it calls a constraint malformed",
}


def write(obj: Any, model: Model, values: Values, dimensions: Mapping[int | str, float]) -> None:
    """The sketch may have taken another shape since it was read, but not other constraints."""
    if not isinstance(model, SketchModel) or model.name != obj.Name:
        raise Error(f"That shape belongs to {model.label}, not to {obj.Label}.")
    if getattr(obj, "ViewObject", None) is not None and obj.ViewObject.isEditing():
        raise Error(f"{obj.Label} is open for editing. Close it first.")
    present = read_drawing(obj)
    if not _has_same_definition(model.drawing, present):
        raise Error(f"{obj.Label} has changed since this shape was found. Solve it again.")
    numbers, before = model.numbers(values), obj.Geometry
    _set_shape(obj, model, _reshaped(obj, present, numbers), dimensions)
    status = obj.solve()
    if status != 0 and not _complained_before(obj, before, status):
        complaint = _COMPLAINTS.get(status, f"its solver returns {status}")
        raise Error(f"FreeCAD does not accept that shape of {obj.Label}: {complaint}.")
    obj.touch()
    obj.Document.recompute()
    kept = read_drawing(obj)
    wanted, found = signature(present, numbers), signature(kept, kept.numbers)
    if wanted.shape != found.shape or abs(wanted - found).max() > _KEPT * max(
        model.size, kept.size
    ):
        raise Error(f"FreeCAD does not keep that shape of {obj.Label}: it moves to another.")


def _has_same_definition(read: Drawing, present: Drawing) -> bool:
    if read.definition() != present.definition():
        return False
    blocked = {rule.first for rule in read.rules if rule.type == "Block"}
    fixed = [curve for curve in read.curves.values() if curve.geo < 0 or curve.geo in blocked]
    values = ([rule.value for rule in each.rules if rule.is_driving] for each in (read, present))
    return all(
        math.isclose(old, new, rel_tol=_SAME_VALUE, abs_tol=_UNCHANGED * min(read.size, 1.0))
        for old, new in zip(*values, strict=True)
    ) and all(
        abs(read.numbers[slot] - present.numbers[slot]) <= _SAME_VALUE * read.size
        for curve in fixed
        for slot in curve.slots
    )


def _reshaped(obj: Any, present: Drawing, numbers: list[float]) -> list[Any]:
    geometry, least = obj.Geometry, _UNCHANGED * present.size
    for curve in present.own_curves():
        if any(abs(numbers[slot] - present.numbers[slot]) > least for slot in curve.slots):
            try:
                reshape(geometry[curve.geo], curve, numbers)
            except (Part.OCCError, RuntimeError, ValueError, ZeroDivisionError) as error:
                name = present.name_of(curve)
                raise Error(f"FreeCAD cannot draw {name} in that shape: {error}") from None
    return geometry


def _set_shape(
    obj: Any, model: Model, geometry: list[Any], dimensions: Mapping[int | str, float]
) -> None:
    """FreeCAD solves after each new value, so all but the last change while they are inactive."""
    changes = [(model.dimension(key), value) for key, value in dimensions.items()]
    early = [dimension.key for dimension, _ in changes] if len(changes) > 1 else []
    for index in early:
        obj.setActive(index, False)
    obj.Geometry = geometry
    for dimension, value in changes:
        unit = {Kind.LENGTH: FreeCAD.Units.Length, Kind.ANGLE: FreeCAD.Units.Angle}
        datum = dimension.kind.to_user(value)
        try:
            obj.setDatum(
                dimension.key,
                FreeCAD.Units.Quantity(datum, unit.get(dimension.kind, FreeCAD.Units.Unit())),
            )
        except ValueError:
            # Its own message blames the index, whatever the cause.
            shown = f"{datum:g} {dimension.kind.value}".strip()
            raise Error(f"FreeCAD refuses {shown} for {dimension.source.label}.") from None
    if early:
        obj.Geometry = geometry
    for index in early:
        obj.setActive(index, True)


def _complained_before(obj: Any, before: list[Any], status: int) -> bool:
    """Whether a complaint is about the constraints, and so not about the new shape."""
    after, obj.Geometry = obj.Geometry, before
    is_old = obj.solve() == status
    obj.Geometry = after
    return bool(is_old)
