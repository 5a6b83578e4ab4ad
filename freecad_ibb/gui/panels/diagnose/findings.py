"""The list of what is wrong. A group's row opens to one row for each of its constraints."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence

from ....analysis.diagnosis import Diagnosis
from ....analysis.diagnosis.groups import Group, listed, named, short_name
from ....analysis.diagnosis.report import Verdict
from ....model import Kind, Source
from ... import units, widgets
from ...qt import QtWidgets, tr
from ...theme import Tone

Highlight = Callable[[Sequence[Source], Iterable[str]], None]


def tone_of(verdict: Verdict) -> Tone:
    if verdict in (Verdict.WELL_CONSTRAINED, Verdict.UNDER_CONSTRAINED):
        return Tone.GOOD
    is_bad = verdict in (Verdict.CONFLICT, Verdict.DEGENERATE, Verdict.PAST_LIMIT)
    return Tone.BAD if is_bad else Tone.UNDECIDED


def _title(verdict: Verdict, group: Group) -> str:
    if verdict is Verdict.REDUNDANT and not group.removable:
        return tr("Surplus")
    return {
        Verdict.DEGENERATE: tr("Degenerate"),
        Verdict.PAST_LIMIT: tr("Past a limit"),
        Verdict.CONFLICT: tr("Conflict"),
        Verdict.UNSUPPORTED: tr("Not understood"),
        Verdict.UNDECIDED: tr("Gave up"),
        Verdict.UNSOLVED: tr("Not met"),
        Verdict.SINGULAR: tr("Singular"),
        Verdict.REDUNDANT: tr("Redundant"),
    }[verdict]


def _value(value: float, kind: Kind) -> str:
    """A mismatch may be too small for the usual decimals, and must not read as zero."""
    if units.format_number(value, kind) != "0" or not value:
        return units.format_value(value, kind)
    unit = units.display_unit(kind)
    return f"{value / unit.size:.2g} {unit.symbol}".strip()


class FindingsPage(QtWidgets.QWidget):
    def __init__(self, highlight: Highlight) -> None:
        super().__init__()
        self._highlight = highlight
        self._rows: list[tuple[Group, Sequence[str]]] = []
        self.table = widgets.table([tr("Finding"), tr("Concerns")])
        self.table.setRootIsDecorated(True)
        self.table.header().setSectionResizeMode(1, QtWidgets.QHeaderView.Stretch)
        self.table.itemSelectionChanged.connect(self.show_selection)
        self.details = widgets.Label()
        layout = QtWidgets.QVBoxLayout(self)
        layout.addWidget(self.table, 1)
        layout.addWidget(self.details)

    def show_diagnosis(self, found: Diagnosis) -> None:
        self.table.clear()
        self._rows = []
        for verdict, group in found.findings:
            self._add(_title(verdict, group), tone_of(verdict), group)
        labels = {element.name: element.label for element in found.model.elements}
        if found.dof:
            text = tr("Degrees of freedom: {0}. Held as drawn for the proof: {1}.")
            moving = Group((), text.format(found.dof, listed(found.inputs)))
            names = found.moving if found.model.is_planar else [labels[n] for n in found.moving]
            self._add(tr("Can move"), Tone.PLAIN, moving, found.moving, listed(names))
        for link in found.idle_spins:
            text = tr("{0} can spin between its two balls. That is not counted as a freedom.")
            self._add(tr("Idle spin"), Tone.PLAIN, Group((), text.format(link)), (), link)
        for note in found.notes:
            self._add(tr("Note"), Tone.PLAIN, Group((), note.message))
        self.details.say(tr("Nothing is wrong, and nothing can move."))
        if self._rows:
            self.details.say(self._rows[0][0].describe(_value))
        if found.findings:
            self.table.setCurrentItem(self.table.topLevelItem(0))

    def _add(
        self, title: str, tone: Tone, group: Group, elements: Sequence[str] = (), concerns: str = ""
    ) -> None:
        self._rows.append((group, elements))
        concerns = concerns or named(group.sources) or group.summary
        if group.mismatch and not math.isnan(group.mismatch):
            concerns = f"{_value(group.mismatch, group.kind)}: {concerns}"
        item = QtWidgets.QTreeWidgetItem([title, concerns])
        item.setForeground(0, tone.colour)
        item.setToolTip(1, widgets.plain_tooltip(concerns))
        for source in group.sources:
            note = tr("can go") if source.key in group.removable else ""
            child = QtWidgets.QTreeWidgetItem([note, short_name(source)])
            child.setToolTip(1, widgets.plain_tooltip(source.label))
            item.addChild(child)
        self.table.addTopLevelItem(item)

    def show_selection(self) -> None:
        chosen = self.table.selectedItems()
        if not chosen:
            self._highlight((), ())
            return
        top = chosen[0].parent() or chosen[0]
        group, elements = self._rows[self.table.indexOfTopLevelItem(top)]
        child = top.indexOfChild(chosen[0])
        self._highlight(group.sources if child < 0 else [group.sources[child]], elements)
        self.details.say(group.describe(_value))
