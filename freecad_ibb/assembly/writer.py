"""Puts the parts where a solution has them, and makes sure that FreeCAD leaves them there."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ibbsolver.model.system import Values

from ..errors import Error
from ..model import Kind, Model
from . import frames, joints
from .formulation import formulate
from .frames import Frame
from .mechanism import Connector
from .model import TOLERANCE, AssemblyModel
from .reader import DRIVERS, read_mechanism
from .references import matrix_of, placement_of
from .settings import Role, Setting
from .support import misfits

# A check may leave a joint open by TOLERANCE, and FreeCAD then moves parts to close it.
_SETTLING = 20 * TOLERANCE


def write(obj: Any, model: Model, values: Values, dimensions: Mapping[int | str, float]) -> None:
    if not isinstance(model, AssemblyModel) or model.name != obj.Name:
        raise Error(f"This is a result for {model.label}, not for {obj.Label}.")
    if read_mechanism(obj).design != model.mechanism.design:
        raise Error(f"The joints or parts of {obj.Label} have changed since it was analysed.")
    changes = [(model.setting(key), float(value)) for key, value in dimensions.items()]
    followers = {each.key for each in model.dimensions if each.formula}
    for setting, _ in changes:
        if setting.expression and setting.key not in followers:
            raise Error(f"{setting.name} is bound to the expression {setting.expression}.")
    document, placements = obj.Document, model.kinematics.placements(values)
    joined = (name for name in model.mechanism.parts if name not in model.mechanism.spare)
    parts = [(document.getObject(name), placements[name]) for name in joined]
    is_up_to_date = not any(_is_stale_shape(each, document) for each in obj.OutListRecursive)
    # Changing a joint makes FreeCAD solve at once: best from the goal, and to no lasting effect.
    _place(parts)
    stored = [(setting, value) for setting, value in changes if setting.role is not Role.COORDINATE]
    _store(document, stored)
    _place(parts)
    if len(stored) < len(changes):
        driven = [setting.key for setting, _ in changes if setting.role is Role.COORDINATE]
        if not set(driven) <= set(_default_drivers(model)):
            remember_drivers(obj, list(dict.fromkeys([*driven, *model.kinematics.choices.drivers])))
    if is_up_to_date:
        document.recompute()
    else:
        # Rebuilding parts is for the user to ask: in old files it can renumber a joint's edge.
        obj.solve()
    _check_kept(obj, model, parts)


def remember_drivers(assembly: Any, keys: Sequence[str]) -> None:
    if DRIVERS not in assembly.PropertiesList:
        tooltip = "The joints that drive this assembly in the IBB workbench"
        assembly.addProperty("App::PropertyStringList", DRIVERS, "IBB", tooltip)
        assembly.setEditorMode(DRIVERS, ["ReadOnly"])
    setattr(assembly, DRIVERS, list(keys))


def _default_drivers(model: AssemblyModel) -> Sequence[str]:
    return formulate(model.mechanism).kinematics.choices.drivers


def _is_stale_shape(obj: Any, document: Any) -> bool:
    """A part of the assembly's own document is touched merely by being moved."""
    return obj.Document is not document and ("Touched" in obj.State or obj.MustExecute)


def _place(parts: Sequence[tuple[Any, Frame]]) -> None:
    for part, frame in parts:
        if abs(matrix_of(part.Placement) - frame).max() > 1e-12:
            part.Placement = placement_of(frame)


def _store(document: Any, changes: Sequence[tuple[Setting, float]]) -> None:
    shifted: dict[tuple[str, Connector], Frame] = {}
    for setting, value in changes:
        feature, connector = document.getObject(setting.joint.key), setting.connector
        if connector is not None:
            key = setting.joint.key, connector
            shifted[key] = setting.shifted(shifted.get(key, connector.frame), value)
        elif setting.kind is Kind.ANGLE:
            # Twelve places undo the rounding of the way through radians.
            setattr(feature, joints.angle_property(feature), round(math.degrees(value), 12))
        else:
            setattr(feature, "Distance" if setting.role is Role.VALUE else "Distance2", value)
    for (name, connector), frame in shifted.items():
        feature, number = document.getObject(name), connector.number
        shift = placement_of(frames.inverse(connector.frame) @ frame)
        for name in (f"Placement{number}", f"Offset{number}"):
            setattr(feature, name, getattr(feature, name) * shift)


def _check_kept(obj: Any, model: AssemblyModel, parts: Sequence[tuple[Any, Frame]]) -> None:
    for part, frame in parts:
        drift = frames.inverse(frame) @ matrix_of(part.Placement)
        lever = model.size + frames.length(frame[:3, 3])
        if max(frames.length(drift[:3, 3]) / lever, frames.angle_of(drift)) > _SETTLING:
            raise Error(f"FreeCAD's solver does not leave {part.Label} in this position.")
    # FreeCAD also leaves parts alone when it fails, or when it has put a joint's value back.
    now = read_mechanism(obj)
    for problem in (*now.problems, *misfits(now, _SETTLING)):
        if problem not in model.unsupported:
            raise Error(f"FreeCAD does not keep the change: {problem}.")
