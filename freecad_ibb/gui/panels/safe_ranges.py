"""Safe ranges: a bar for each dimension, and the shapes at both ends of the selected one."""

from __future__ import annotations

from typing import Any

from ibbsolver.analysis.budget import Budget

from ... import palette
from ...analysis.endings import Ending
from ...analysis.ranges import Excursion
from ...analysis.travel import Traveller
from ...errors import Error
from .. import macro, preferences, widgets
from ..job import Job
from ..panel import Panel
from ..qt import QtCore, QtWidgets, tr
from ..theme import Tone
from .range_bar import paint_bar, range_text, reasons
from .slider import SliderPanel

_BAR, _TEXT = 1, 2


class _Bars(QtWidgets.QStyledItemDelegate):
    def __init__(self, panel: SafeRangesPanel) -> None:
        super().__init__(panel.table)
        self._panel = panel

    def paint(self, painter: Any, option: Any, index: Any) -> None:
        super().paint(painter, option, index)
        found = self._panel.found.get(index.row())
        if isinstance(found, Excursion):
            area, size = option.rect.adjusted(3, 0, -3, 0), self._panel.model.size
            paint_bar(painter, area, found.range, size, found.range.value)


class SafeRangesPanel(Panel):
    title = tr("Safe ranges")
    icon = "safe-ranges"

    def build(self) -> None:
        self.found: dict[int, Excursion | Error] = {}
        self.table = widgets.table([tr("Dimension"), "", tr("Safe range")])
        header = self.table.header()
        header.setStretchLastSection(False)
        header.setMaximumSectionSize(150)
        header.setSectionResizeMode(_BAR, QtWidgets.QHeaderView.Stretch)
        self.table.setItemDelegateForColumn(_BAR, _Bars(self))
        self.table.currentItemChanged.connect(lambda *_: self._show_details())
        self.table.itemDoubleClicked.connect(lambda *_: self.change())
        self.details = widgets.Label()
        self.legend = widgets.Label()
        tooltip = tr("Open the slider for the selected dimension.")
        self.button = widgets.button(tr("Change…"), tooltip, self.change)
        self.body.addWidget(self.table, 1)
        for each in (self.details, self.legend, self.button):
            self.body.addWidget(each)

    def refresh(self) -> None:
        model, seconds = self.model, preferences.TIME_LIMIT.get()
        row = self._row()
        self.found = {}
        self.table.clear()
        self.button.setEnabled(bool(model.dimensions))
        if not model.dimensions:
            raise Error(tr("{0} has no driving dimension or joint.").format(model.label))
        for each in model.dimensions:
            item = QtWidgets.QTreeWidgetItem(self.table, [each.name, "", "…"])
            item.setToolTip(0, widgets.plain_tooltip(each.source.label))
        self.table.setCurrentItem(self.table.topLevelItem(min(row, len(model.dimensions) - 1)))

        def work(job: Job) -> None:
            traveller = Traveller(model)
            for place, each in enumerate(model.dimensions):
                if job.cancel.is_set():
                    break
                job.progress(fraction=place / len(model.dimensions))
                try:
                    budget = Budget(seconds, job.cancel)
                    job.send((place, Excursion(traveller, each, budget)))
                except Error as error:
                    job.send((place, error))

        self.start(work, lambda _: None, self._add, tr("Following each dimension…"))
        macro.record("freecad_ibb.safe_ranges({})", self.obj)

    def change(self) -> None:
        """The slider takes this panel's place, once the click has been dealt with."""
        obj, key = self.obj, self.model.dimensions[self._row()].key
        QtCore.QTimer.singleShot(0, lambda: SliderPanel.show_for(obj, key))

    def _row(self) -> int:
        return max(int(self.table.indexOfTopLevelItem(self.table.currentItem())), 0)

    def _add(self, update: tuple[int, Excursion | Error]) -> None:
        place, found = update
        self.found[place] = found
        text = tr("not certified") if isinstance(found, Error) else range_text(found.range)
        self.table.topLevelItem(place).setText(_TEXT, text)
        self.table.viewport().update()
        if place == self._row():
            self._show_details()

    def _show_details(self) -> None:
        found = self.found.get(self._row())
        self.overlay.clear()
        self.legend.say("")
        if not isinstance(found, Excursion):
            self.details.say(str(found or ""), Tone.BAD)
            return
        self.details.say(reasons(found.range))
        ends = (found.range.lower_end, palette.SKY), (found.range.upper_end, palette.ORANGE)
        for end, colour in ends:
            if end.kind not in (Ending.NO_LIMIT, Ending.FULL_TURN):
                values = found.values_at(found.dimension.kind.from_user(end.value))
                outline = self.model.outline(values).values()
                self.overlay.lines([line for lines in outline for line in lines], colour)
        if not self.overlay.is_empty:
            text = tr("The view shows the shape at the lower end in blue, at the upper in orange.")
            self.legend.say(text, Tone.QUIET)
