"""Give a sketch another shape, and see that FreeCAD keeps it."""

from __future__ import annotations

import io
import math
import re
import zipfile
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import FreeCAD
import numpy as np
import Part

from ibbsolver.analysis.evaluation import Evaluator

from ..errors import Error
from ..model import Model
from .drawing import Drawing
from .geometry import copies, reshape
from .model import SketchModel
from .outline import signature
from .reading import read_drawing

if TYPE_CHECKING:
    from ibbsolver.model.system import Values

# Shares of the sketch's size: what counts as no change, and how far FreeCAD may move a shape.
_UNCHANGED, _KEPT, _KEPT_IF_NUDGED = 1e-14, 1e-6, 1e-4
_NUDGES = (1e-12, 1e-11, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5)
_REDUNDANT = -2
_SAME_VALUE = 1e-10
_VALUE = re.compile(rb' Value="[^"]*"')
_COMPLAINTS = {
    -1: "its solver does not converge there",
    _REDUNDANT: "it calls constraints redundant there, as it does at a singular position",
    -3: "it calls constraints conflicting there",
    -4: "it calls the sketch over-constrained there",
    -5: "it calls a constraint malformed",
}


def write(obj: Any, model: Model, values: Values, dimensions: Mapping[int | str, float]) -> None:
    """The sketch may have taken another shape since it was read, but not other constraints."""
    if not isinstance(model, SketchModel) or model.name != obj.Name:
        raise Error(f"That shape belongs to {model.label}, not to {obj.Label}.")
    if _is_being_edited(obj):
        raise Error(f"{obj.Label} is open for editing. Close it first.")
    if not _has_same_definition(model.drawing, read_drawing(obj)):
        raise Error(f"{obj.Label} has changed since this shape was found. Solve it again.")
    before = obj.solve()
    _set_shape(obj, model, values, dimensions)
    status, allowed = obj.solve(), _KEPT
    # A complaint that FreeCAD had anyway is about the constraints, not about the shape.
    if status != 0 and not (before != 0 and status in (before, _REDUNDANT)):
        if not _nudge(obj, model, values):
            complaint = _COMPLAINTS.get(status, f"its solver returns {status}")
            raise Error(f"FreeCAD does not accept that shape of {obj.Label}: {complaint}.")
        allowed = _KEPT_IF_NUDGED
    obj.touch()
    obj.Document.recompute()
    if _distance(obj, model, values) > allowed:
        raise Error(f"FreeCAD does not keep that shape of {obj.Label}: it moves to another.")


def _is_being_edited(obj: Any) -> bool:
    view = obj.ViewObject if FreeCAD.GuiUp else None
    edited = view.Document.getInEdit() if view is not None else None
    return getattr(edited, "Object", None) is obj


def _distance(obj: Any, model: SketchModel, values: Values) -> float:
    """From the sketch's shape to this one, as a share of the size."""
    kept = read_drawing(obj)
    wanted, found = model.signature(values), signature(kept, kept.numbers)
    if wanted.shape != found.shape:
        return math.inf
    return float(np.abs(wanted - found).max() / max(model.size, kept.size))


def _nudge(obj: Any, model: SketchModel, values: Values) -> bool:
    """Find a place beside the shape where FreeCAD has no complaint.

    At an exact double root, as a tangency with a coincidence is to its solver, it calls the
    constraints redundant. Its own results are never that exact.
    """
    numbers = np.array(model.numbers(values))
    noise = np.random.default_rng(0).uniform(-model.size, model.size, len(numbers))
    noise[model.drawing.given_slots()] = 0.0
    for share in _NUDGES:
        obj.Geometry = _reshaped(obj, read_drawing(obj), (numbers + share * noise).tolist())
        # The second call judges the place where the first one ended.
        if obj.solve() == 0 == obj.solve() and _distance(obj, model, values) <= _KEPT_IF_NUDGED:
            return True
    return False


def _has_same_definition(read: Drawing, present: Drawing) -> bool:
    if read.definition() != present.definition():
        return False
    values = ([rule.value for rule in each.rules if rule.is_driving] for each in (read, present))
    return all(
        math.isclose(old, new, rel_tol=_SAME_VALUE, abs_tol=_SAME_VALUE * min(read.size, 1.0))
        for old, new in zip(*values, strict=True)
    ) and all(
        abs(read.numbers[slot] - present.numbers[slot]) <= _SAME_VALUE * read.size
        for slot in read.given_slots()
    )


def _reshaped(obj: Any, present: Drawing, numbers: list[float]) -> list[Any]:
    geometry, least = copies(obj), _UNCHANGED * present.size
    for curve in present.own_curves():
        if any(abs(numbers[slot] - present.numbers[slot]) > least for slot in curve.slots):
            try:
                reshape(geometry[curve.geo], curve, numbers)
            except (Part.OCCError, RuntimeError, ValueError, ZeroDivisionError) as error:
                name = present.name_of(curve)
                raise Error(f"FreeCAD cannot draw {name} in that shape: {error}") from None
    return geometry


def _set_shape(
    obj: Any, model: SketchModel, values: Values, dimensions: Mapping[int | str, float]
) -> None:
    """Reference dimensions get their values too: FreeCAD's solver would pull the shape to them."""
    geometry = _reshaped(obj, read_drawing(obj), model.numbers(values))
    measured = Evaluator(model.system, [each.expression for each in model.measures]).values(values)
    changes = dict(zip((each.key for each in model.measures), measured.tolist(), strict=True))
    changes.update((model.dimension(key).key, value) for key, value in dimensions.items())
    if changes:
        constraints = obj.Constraints
        for index, value in changes.items():
            if math.isfinite(value):
                _set_value(constraints[index], value)
        obj.Constraints = constraints
    obj.Geometry = geometry


def _set_value(constraint: Any, value: float) -> None:
    """Through its saved form, as `Value` is read-only.

    `setDatum` will not do: it solves from the old shape, and takes the value back after any
    complaint, even that a constraint is redundant.
    """
    changed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(constraint.dumpContent())) as saved,
        zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for name in saved.namelist():
            archive.writestr(name, _VALUE.sub(b' Value="%r"' % float(value), saved.read(name), 1))
    constraint.restoreContent(changed.getvalue())
