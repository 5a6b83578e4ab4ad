"""Lists the joints that can drive an assembly, and stores the user's choice."""

from __future__ import annotations

from typing import Any

import numpy as np

from ... import palette
from ...assembly import drivers
from ...assembly.model import AssemblyModel
from ...errors import Error
from .. import macro, units, widgets
from ..panel import Panel
from ..qt import Qt, QtWidgets, tr
from ..theme import Tone


class DriversPanel(Panel):
    title = tr("Driving joints")
    icon = "drivers"
    model: AssemblyModel

    def build(self) -> None:
        self.summary = widgets.Label()
        self.table = widgets.table([tr("Drives"), tr("Type"), tr("Position")])
        self.table.itemChanged.connect(self._ticked)
        self.automatic = widgets.button(
            tr("Choose for me"),
            tr("Forget the choice. Rams and joints on the frame are then preferred."),
            lambda: self.choose(None),
        )
        for widget in (self.summary, self.table, self.automatic):
            self.body.addWidget(widget)

    def refresh(self) -> None:
        self.rows = self.model.coordinates
        self.table.clear()
        for dimension in self.rows:
            value = units.format_value(dimension.kind.to_user(dimension.value), dimension.kind)
            item = QtWidgets.QTreeWidgetItem([dimension.name, dimension.source.type, value])
            item.setCheckState(0, Qt.Checked if dimension.symbol >= 0 else Qt.Unchecked)
            if dimension.key not in self.model.formulation.mobile:
                item.setDisabled(True)
                item.setToolTip(0, tr("It cannot move here: it is held, or at a dead position."))
            self.table.addTopLevelItem(item)
        self.automatic.setEnabled(bool(self.model.mechanism.drivers))
        self._describe()

    def choose(self, key: int | str | None) -> None:
        """Put one joint first, which displaces another; None leaves the choice to the workbench."""
        with self.reporting_errors():
            ranked = [] if key is None else self.model.driving_with(key)
            drivers.set_drivers(self.obj, [each.key for each in ranked])
            macro.record(
                "freecad_ibb.set_drivers({}, {})", self.obj, [each.name for each in ranked]
            )

    def _describe(self) -> None:
        model, driving = self.model, [each for each in self.rows if each.symbol >= 0]
        if driving:
            text = tr("Ticked joints keep their values; the rest follow. Tick another to swap.")
        else:
            text = tr("No joint of this assembly can drive.")
        self.summary.say(text)
        if model.unsupported:
            raise Error(f"{model.unsupported[0]}.")
        centres = [model.centre_of(str(each.source.key)) for each in driving]
        self.overlay.markers(np.array(centres).reshape(-1, 3), palette.ORANGE)

    def _ticked(self, item: Any, _column: int) -> None:
        dimension = self.rows[self.table.indexOfTopLevelItem(item)]
        is_driving, is_ticked = dimension.symbol >= 0, item.checkState(0) == Qt.Checked
        if is_driving == is_ticked:
            return
        # The list follows the document, so the tick waits until the choice is stored.
        item.setCheckState(0, Qt.Checked if is_driving else Qt.Unchecked)
        if is_ticked:
            self.choose(dimension.key)
        else:
            self.say(tr("Each freedom needs a driver. Tick the one to replace it."), Tone.UNDECIDED)
