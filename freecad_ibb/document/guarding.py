"""The flip guard of a study: the remembered shape, and the properties that report on it."""

from __future__ import annotations

import math
import threading
from typing import TYPE_CHECKING

import FreeCAD

from ibbsolver.analysis.budget import Budget
from ibbsolver.kernel.jit import needs_compiling

from .. import objects
from ..analysis import guard
from ..analysis.guard import Keeping, ShapeCheck
from ..errors import Error
from ..model import Model
from .ranging import GUARD_MEMORY

if TYPE_CHECKING:
    from .study import Study

_GROUP = "Flip guard"
_STATE, _MESSAGE = "ShapeState", "ShapeMessage"
_SECONDS_IN_A_RECOMPUTE = 2.0


def remember(study: Study) -> None:
    model = objects.read(study.subject)
    shape = guard.memory(model)
    with objects.undo_step(study.obj.Document, "Remember shape"):
        study.put(GUARD_MEMORY, shape)
        _report(study, guard.kept(model))


def forget(study: Study) -> None:
    with objects.undo_step(study.obj.Document, "Forget shape"):
        for name in (GUARD_MEMORY, _STATE, _MESSAGE):
            study.drop(name)


def remembered(study: Study) -> dict[str, float]:
    """Empty if the guard is off."""
    shape: dict[str, float] = study.get(GUARD_MEMORY, {})
    if not all(isinstance(value, float) and math.isfinite(value) for value in shape.values()):
        raise Error(f"The property {GUARD_MEMORY} of {study.obj.Label} is damaged.")
    return shape


def check(study: Study, timeout: float | None, cancel: threading.Event | None) -> ShapeCheck:
    if not (shape := remembered(study)):
        raise Error(f"No shape of {study.subject.Label} is remembered. Remember one first.")
    return guard.check(objects.read(study.subject), shape, Budget(timeout, cancel))


def restore(study: Study, found: ShapeCheck) -> None:
    if found.values is None or found.model is None:
        raise Error(found.message)
    if found.flipped:
        with objects.shape_step(study.subject, "Restore shape"):
            objects.write(study.subject, found.model, found.values)
            _report(study, guard.kept(found.model))


def follow_edit(study: Study, model: Model) -> None:
    """While the shape is kept, the memory moves with it, so that the next check is a short one."""
    if FreeCAD.GuiUp and needs_compiling():
        found = ShapeCheck(Keeping.UNDECIDED, "Not checked: open the flip guard to check it.")
    else:
        found = guard.check(model, remembered(study), Budget(_SECONDS_IN_A_RECOMPUTE))
    if found.kept:
        study.put(GUARD_MEMORY, guard.memory(model, found.values))
    if not found.kept and found.message != getattr(study.obj, _MESSAGE, ""):
        advice = " The IBB workbench's Restore shape brings it back." if found.flipped else ""
        FreeCAD.Console.PrintWarning(f"{study.obj.Label}: {found.message}{advice}\n")
    _report(study, found)


def _report(study: Study, found: ShapeCheck) -> None:
    study.put_text(_STATE, found.state.value, _GROUP, "Whether the remembered shape is kept")
    study.put_text(_MESSAGE, found.message, _GROUP)
