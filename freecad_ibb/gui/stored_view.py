"""How a stored object looks in the tree. Documents hold this module's and class's names."""

from __future__ import annotations

from typing import Any, ClassVar

import FreeCADGui
from pivy import coin

from .. import addon

_MODE = "Default"


class StoredView:
    """A subclass that draws adds its nodes in `attach`. All state is in the object's properties."""

    icon: ClassVar[str] = "workbench"
    command: ClassVar[str] = ""  # what a double click runs

    def __init__(self, view: Any) -> None:
        view.Proxy = self
        # FreeCAD attaches only once, and counts the proxy that it failed to restore.
        if not hasattr(self, "view"):
            self.attach(view)
            view.DisplayMode = self.getDisplayModes(view)
            view.DisplayMode = self.getDefaultDisplayMode()

    def attach(self, view: Any) -> None:
        self.view = view
        # Without a display mode the tree shows it greyed out, as if it were hidden.
        view.addDisplayMode(coin.SoGroup(), _MODE)

    def getDisplayModes(self, _view: Any) -> list[str]:
        return [_MODE]

    def getDefaultDisplayMode(self) -> str:
        return _MODE

    def getIcon(self) -> str:
        obj = getattr(getattr(self, "view", None), "Object", None)
        name = "out-of-date" if getattr(obj, "OutOfDate", False) else self.icon
        return str(addon.ICONS / f"{name}.svg")

    def updateData(self, obj: Any, name: str) -> None:
        if name == "OutOfDate":
            obj.ViewObject.signalChangeIcon()

    def doubleClicked(self, view: Any) -> bool:
        if self.command:
            FreeCADGui.activateWorkbench("IBBWorkbench")  # which registers the commands
            FreeCADGui.Selection.clearSelection()
            FreeCADGui.Selection.addSelection(view.Object)
            FreeCADGui.runCommand(self.command)
        return bool(self.command)

    def dumps(self) -> None:
        return None

    def loads(self, _state: object) -> None:
        return None

    __getstate__ = dumps  # FreeCAD 0.20's names
    __setstate__ = loads


class StudyView(StoredView):
    icon = "tolerances"
    command = "IBB_Tolerances"
