"""The user's settings, and their page in FreeCAD's preferences."""

from dataclasses import dataclass
from typing import Any

import FreeCAD

from .qt import QtWidgets, tr

_GROUP = "User parameter:BaseApp/Preferences/Mod/IBB"


@dataclass(frozen=True)
class Setting:
    key: str
    label: str
    default: int
    lowest: int
    highest: int

    def get(self) -> int:
        stored = int(FreeCAD.ParamGet(_GROUP).GetInt(self.key, self.default))
        return min(max(stored, self.lowest), self.highest)

    def set(self, value: int) -> None:
        FreeCAD.ParamGet(_GROUP).SetInt(self.key, value)


SOLUTION_LIMIT = Setting("SolutionLimit", tr("Most solutions to list"), 100, 1, 100_000)
TIME_LIMIT = Setting("TimeLimit", tr("Time limit of a search, in seconds"), 10, 1, 86_400)
DECIMALS = Setting("Decimals", tr("Decimals of a value in mm or degrees"), 3, 0, 12)
LINE_WIDTH = Setting("LineWidth", tr("Width of previews in the 3D view, in pixels"), 2, 1, 10)
SETTINGS = (SOLUTION_LIMIT, TIME_LIMIT, DECIMALS, LINE_WIDTH)


class Page:
    def __init__(self, _parent: Any = None) -> None:
        self.form = QtWidgets.QWidget()
        self.form.setWindowTitle(tr("General"))
        rows = QtWidgets.QFormLayout(self.form)
        self.boxes = {setting: QtWidgets.QSpinBox() for setting in SETTINGS}
        for setting, box in self.boxes.items():
            box.setObjectName(f"IBB_{setting.key}")
            box.setRange(setting.lowest, setting.highest)
            rows.addRow(setting.label, box)

    def loadSettings(self) -> None:
        for setting, box in self.boxes.items():
            box.setValue(setting.get())

    def saveSettings(self) -> None:
        for setting, box in self.boxes.items():
            setting.set(box.value())
