"""Extend tolerances: one dimension, several in a chosen order, or all by a common factor."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ibbsolver.analysis.budget import Budget

from ...analysis.extension import CommonFactor, Extender, Extension, Extensions
from ...analysis.specification import Specification
from ...document import extending
from ...document.study import find_study, specification_of
from ...errors import Error
from ...model import Dimension
from .. import macro, preferences, units, widgets
from ..panel import Panel
from ..qt import Qt, QtGui, QtWidgets, tr
from ..theme import Tone
from .range_bar import reasons

_NAME, _PRESENT, _PROVED = range(3)


class ExtensionPanel(Panel):
    title = tr("Extend tolerances")
    icon = "extend"

    def build(self) -> None:
        self.found: Extensions | CommonFactor | None = None
        self.order: list[int | str] = []  # the keys of the ticked dimensions
        self._fingerprint = ""
        self._call: tuple[str, tuple[object, ...]] = "", ()  # for the macro
        self.hint, self.details = widgets.Label(), widgets.Label()
        self.table = widgets.table([tr("Dimension"), tr("Tolerance"), tr("Proved up to")])
        self.table.header().setMaximumSectionSize(150)
        self.table.itemChanged.connect(lambda item, _column: self._tick(item))
        self.table.currentItemChanged.connect(lambda *_: self._show_details())
        tooltip = tr("Extend the ticked dimensions in their order, or else the selected one.")
        self.extend_button = widgets.button(tr("Extend"), tooltip, self.extend)
        tooltip = tr("Multiply all tolerances by the largest factor that keeps the limits.")
        self.factor_button = widgets.button(tr("Common factor"), tooltip, self.common_factor)
        tooltip = tr("Make the proved ranges the tolerances.")
        self.adopt_button = widgets.button(tr("Adopt"), tooltip, self.adopt)
        self.body.addWidget(self.hint)
        self.body.addWidget(self.table, 1)
        self.body.addLayout(widgets.row(self.extend_button, self.factor_button, self.adopt_button))
        self.body.addWidget(self.details)

    def refresh(self) -> None:
        self.abandon()
        self.specification = specification_of(self.obj, self.model)
        self._fingerprint, self.found = self.specification.fingerprint, None
        model = self.specification.model
        self.dimensions = [*model.dimensions, *model.latent]
        self.order = [key for key in self.order if key in {d.key for d in self.dimensions}]
        is_ready = any(each.has_limits for each in self.specification.results)
        self.extend_button.setEnabled(is_ready and bool(self.dimensions))
        self.factor_button.setEnabled(is_ready and bool(self.specification.tolerances))
        if is_ready:
            text = tr(
                "Tick dimensions in the order in which they should get the room that is left."
            )
            self.hint.say(text, Tone.QUIET)
        else:
            text = tr("No watched result has a limit. Add one in the Tolerances panel first.")
            self.hint.say(text, Tone.UNDECIDED)
        self._fill()

    def document_changed(self) -> None:
        if specification_of(self.obj, self.model).fingerprint != self._fingerprint:
            self.refresh()

    def extend(self) -> None:
        with self.reporting_errors():
            keys = list(self.order) or [self._current().key]
            specification, dimensions = extending.prepare(self._study(), keys)
            self._call = "extend_in_order({})", (keys,)
            self._run(specification, len(keys), lambda e, budget: e.in_order(dimensions, budget))

    def common_factor(self) -> None:
        self._call = "common_factor()", ()
        self._run(self.specification, 1, Extender.common_factor)

    def adopt(self) -> None:
        with self.reporting_errors():
            self._study().adopt(self.found)
            call, arguments = self._call
            template = "freecad_ibb.study({}).adopt(freecad_ibb.study({})." + call + ")"
            macro.record(template, self.obj, self.obj, *arguments)
            self.refresh()
            self.say(tr("The proved ranges are now the tolerances."), Tone.GOOD)

    def _study(self) -> Any:
        if (found := find_study(self.obj)) is None:
            raise Error(tr("{0} has no study.").format(self.model.label))
        return found

    def _run(
        self, specification: Specification, count: int, work: Callable[[Extender, Budget], Any]
    ) -> None:
        seconds, self.found = count * preferences.TIME_LIMIT.get(), None
        self._fill()
        self.start(
            lambda job: work(Extender(specification), Budget(seconds, job.cancel)),
            self._show,
            text=tr("Extending…"),
        )

    def _show(self, found: Extensions | CommonFactor) -> None:
        extending.keep(self._study(), found)
        macro.record("freecad_ibb.study({})." + self._call[0], self.obj, *self._call[1])
        self.found = found
        self._fill()

    def _current(self) -> Dimension:
        return self.dimensions[max(self.table.indexOfTopLevelItem(self.table.currentItem()), 0)]

    def _tick(self, item: Any) -> None:
        key = self.dimensions[self.table.indexOfTopLevelItem(item)].key
        self.order = [each for each in self.order if each != key]
        self.order += [key] if item.checkState(_NAME) == Qt.Checked else []
        self._fill()

    def _fill(self) -> None:
        table = self.table
        present = {t.dimension.key: (t.lower, t.upper) for t in self.specification.tolerances}
        proved = {} if self.found is None else self.found.proposal.tolerances
        table.blockSignals(True)
        while table.topLevelItemCount() > len(self.dimensions):
            table.takeTopLevelItem(len(self.dimensions))
        for place, each in enumerate(self.dimensions):
            item = table.topLevelItem(place) or QtWidgets.QTreeWidgetItem(table)
            is_ticked = each.key in self.order
            number = f"{self.order.index(each.key) + 1}. " if is_ticked else ""
            item.setText(_NAME, number + each.name)
            item.setCheckState(_NAME, Qt.Checked if is_ticked else Qt.Unchecked)
            item.setToolTip(_NAME, widgets.plain_tooltip(each.source.label))
            ends = (units.format_number(end, each.kind) for end in present.get(each.key, ()))
            unit = units.display_unit(each.kind).symbol if each.key in present else ""
            item.setText(_PRESENT, f"{' … '.join(ends)} {unit}".strip())
            bounds = proved.get(each.key)
            text = units.format_range(*bounds, each.kind, inward=True) if bounds else ""
            item.setText(_PROVED, text)
            item.setForeground(_PROVED, QtGui.QBrush(Tone.GOOD.colour))
        table.blockSignals(False)
        self.adopt_button.setEnabled(self.found is not None)
        self._show_details()

    def _show_details(self) -> None:
        if isinstance(self.found, Extensions):
            shown: Extension = self.found.get(self._current().name) or self.found.extensions[0]
            self.details.say(f"{shown.name}\n{reasons(shown)}")
        else:
            self.details.say(str(self.found or ""))
