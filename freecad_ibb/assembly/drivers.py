"""Which joints drive an assembly. The choice is kept in the document."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .. import objects
from ..errors import Error
from .model import AssemblyModel
from .settings import Role
from .writer import remember_drivers


def drivers(assembly: Any) -> list[str]:
    """The names of the joints that drive: those chosen, then as many as the mobility needs."""
    model = _read(assembly)
    return [model.setting(key).name for key in model.kinematics.choices.drivers]


def set_drivers(assembly: Any, joints: Iterable[Any] | str) -> None:
    """Let these joints drive in every analysis from now on. With none, the workbench chooses."""
    model = _read(assembly)
    # isinstance raises for a joint whose document is closed.
    is_one = issubclass(type(joints), str) or not issubclass(type(joints), Iterable)
    chosen = [model.setting(joint) for joint in ([joints] if is_one else joints)]
    for setting in chosen:
        if setting.role is not Role.COORDINATE:
            raise Error(f"{setting.name} cannot drive: only a joint that turns or slides can.")
    keys = list(dict.fromkeys(setting.key for setting in chosen))
    model.varying(keys)
    with objects.undo_step(assembly.Document, "Choose driving joints"):
        remember_drivers(assembly, keys)


def _read(assembly: Any) -> AssemblyModel:
    model = objects.read(assembly)
    if not isinstance(model, AssemblyModel):
        raise Error(f"{model.label} is a sketch. Only an assembly has driving joints.")
    return model
