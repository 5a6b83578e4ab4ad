"""The workbench that FreeCAD lists. This is imported at start-up, so it stays light."""

import FreeCADGui

from .. import addon


class IBBWorkbench(FreeCADGui.Workbench):
    MenuText = "IBB"
    ToolTip = "Proved solutions, tolerances and ranges of sketches and assemblies"
    Icon = str(addon.ICONS / "workbench.svg")

    def Initialize(self) -> None:
        from . import command, preferences

        FreeCADGui.updateLocale()
        names = command.layout(command.register_all())
        self.appendToolbar("IBB", names)
        self.appendMenu("&IBB", names)
        FreeCADGui.addPreferencePage(preferences.Page, "IBB")

    def Activated(self) -> None:
        from ..dependencies import missing_message
        from .messages import show_error

        if message := missing_message():
            show_error(message)

    def ContextMenu(self, _recipient: str) -> None:
        from . import command

        if command.target() is not None:
            commands = [each for each in command.find_all() if each.needs_object]
            self.appendContextMenu("IBB", command.layout(commands))

    def GetClassName(self) -> str:
        return "Gui::PythonWorkbench"


def register() -> None:
    FreeCADGui.addIconPath(str(addon.ICONS))
    FreeCADGui.addLanguagePath(str(addon.TRANSLATIONS))
    FreeCADGui.addWorkbench(IBBWorkbench())
