"""What a command is, what it acts on, and how the commands are found and arranged."""

from __future__ import annotations

import importlib
import itertools
import pkgutil
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import FreeCADGui

from .. import addon, objects
from ..dependencies import missing_message
from ..errors import Error
from . import commands
from .messages import show_error
from .qt import tr


@dataclass(frozen=True, kw_only=True)
class Command:
    """A button and menu entry. An `Error` that `run` raises is shown to the user."""

    name: str
    text: str
    tooltip: str
    icon: str  # the stem of an SVG file in icons/
    order: int  # the place in the toolbar; each hundred is a group between separators
    run: Callable[[Any], object]  # gets the sketch or assembly; None if it needs no object
    applies: Callable[[Any], bool] = lambda _obj: True  # asked often, so it must be quick
    needs_object: bool = True

    def GetResources(self) -> dict[str, str]:
        hint = tr("Select a sketch or an assembly first.") if self.needs_object else ""
        return {
            "MenuText": self.text,
            "ToolTip": f"{self.tooltip} {hint}".strip(),
            "Pixmap": str(addon.ICONS / f"{self.icon}.svg"),
            # Otherwise FreeCAD disables it without a word while a sketch or an assembly is edited.
            "CmdType": "ForEdit",
        }

    def IsActive(self) -> bool:
        if not self.needs_object:
            return self.applies(None)
        obj = target()
        return obj is not None and self.applies(obj)

    def Activated(self, _index: int = 0) -> None:
        try:
            if message := missing_message():
                raise Error(message)
            self.run(_free_target() if self.needs_object else None)
        except Error as error:
            show_error(str(error))


def target() -> Any:
    """The one sketch or assembly that the selection, the editor or the open panel is about."""
    chosen = FreeCADGui.Selection.getSelection() or [edited_object() or _object_in_panel()]
    owners = {_owner(obj) for obj in chosen if obj is not None}
    return owners.pop() if len(owners) == 1 else None


def edited_object() -> Any:
    document = FreeCADGui.ActiveDocument
    editor = document and document.getInEdit()
    # FreeCAD 1.0's view provider of an assembly does not know its object.
    return editor and (getattr(editor, "Object", None) or document.InEditInfo[0])


def _object_in_panel() -> Any:
    panels = sys.modules.get(f"{__package__}.panel")  # importing it would load the solver
    obj = panels and panels.Panel.current and panels.Panel.current.obj
    return obj if objects.is_supported(obj) else None


def _free_target() -> Any:
    obj = target()
    if obj is None:
        raise Error(tr("Select one sketch or one assembly first."))
    refuse_if_edited(obj)
    return obj


def refuse_if_edited(obj: Any) -> None:
    """An active assembly counts as edited too, but only the sketch editor is in our way."""
    if obj is edited_object() and obj.isDerivedFrom("Sketcher::SketchObject"):
        raise Error(tr("{0} is open for editing. Close the sketch first.").format(obj.Label))


def _owner(obj: Any) -> Any:
    """The object itself, what one of our stored objects is about, or the assembly it is in."""
    if objects.is_supported(obj):
        return obj
    if type(getattr(obj, "Proxy", None)).__module__.startswith("freecad_ibb."):
        return next(filter(None, map(_owner, obj.OutList)), None)
    containers = (each for each in obj.InList if obj in getattr(each, "Group", ()))
    return next(filter(None, map(_owner, containers)), None)


def find_all() -> list[Command]:
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    modules = [importlib.import_module(f"{commands.__name__}.{name}") for name in names]
    found = [command for module in modules for command in module.COMMANDS]
    return sorted(found, key=lambda command: (command.order, command.name))


def register_all() -> list[Command]:
    found = find_all()
    for command in found:
        FreeCADGui.addCommand(command.name, command)
    return found


def layout(ordered: list[Command]) -> list[str]:
    """The names of the commands, with a separator between groups."""
    names: list[str] = []
    for _, group in itertools.groupby(ordered, key=lambda command: command.order // 100):
        names += ["Separator", *(command.name for command in group)]
    return names[1:]
