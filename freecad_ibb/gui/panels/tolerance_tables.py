"""The two editable tables of the Tolerances panel, in the user's units."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from typing import Any

from ... import quantities
from ...analysis.specification import Specification, Watched
from ...analysis.tolerance import notation
from ...analysis.tolerance.findings import Analysis, Verdict
from ...errors import Error
from ...model import Dimension, Kind
from .. import units, widgets
from ..qt import Qt, QtGui, QtWidgets, tr
from ..theme import Tone

TONES = {
    Verdict.NO_LIMITS: Tone.PLAIN,
    Verdict.WITHIN: Tone.GOOD,
    Verdict.UNDECIDED: Tone.UNDECIDED,
    Verdict.VIOLATED: Tone.BAD,
}
_SIGNS = {Verdict.WITHIN: "✔ ", Verdict.UNDECIDED: "? ", Verdict.VIOLATED: "✘ "}


class _OnlyIn(QtWidgets.QStyledItemDelegate):
    def __init__(self, columns: Collection[int], parent: Any) -> None:
        super().__init__(parent)
        self._columns = columns

    def createEditor(self, parent: Any, option: Any, index: Any) -> Any:
        is_editable = index.column() in self._columns
        return super().createEditor(parent, option, index) if is_editable else None


class EditableTable:
    """`on_edit` gets the row, the column and the text that the user typed."""

    def __init__(
        self,
        headings: Sequence[str],
        editable: Collection[int],
        most_rows: int,
        on_edit: Callable[[int, int, str], object],
    ) -> None:
        self.tree, self._most_rows = widgets.table(headings), most_rows
        self.tree.setItemDelegate(_OnlyIn(editable, self.tree))
        self.tree.setEditTriggers(QtWidgets.QAbstractItemView.AllEditTriggers)
        self.tree.header().setSectionResizeMode(0, QtWidgets.QHeaderView.Stretch)
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setMinimumSectionSize(52)
        self.tree.itemChanged.connect(
            lambda item, column: on_edit(
                self.tree.indexOfTopLevelItem(item), column, item.text(column)
            )
        )

    def fill(self, rows: Sequence[tuple[Sequence[str], Tone, str]]) -> None:
        """Items are reused, so that a cell that is being typed in survives."""
        tree = self.tree
        tree.blockSignals(True)
        while tree.topLevelItemCount() > len(rows):
            tree.takeTopLevelItem(len(rows))
        for place, (texts, tone, tooltip) in enumerate(rows):
            item = tree.topLevelItem(place) or QtWidgets.QTreeWidgetItem(tree)
            item.setFlags(item.flags() | Qt.ItemIsEditable)
            for column, text in enumerate(texts):
                item.setText(column, text)
                item.setToolTip(column, widgets.plain_tooltip(tooltip))
            item.setForeground(len(texts) - 1, QtGui.QBrush(tone.colour))
        tree.blockSignals(False)
        line = max(tree.sizeHintForRow(0), tree.fontMetrics().height())
        shown = min(max(len(rows), 2), self._most_rows)
        tree.setFixedHeight(tree.header().sizeHint().height() + shown * line + 8)


class DimensionTable(EditableTable):
    TOLERANCE = 2

    def __init__(self, on_edit: Callable[[Dimension, str], object]) -> None:
        headings = tr("Dimension"), tr("Value"), tr("Tolerance"), tr("From … to")
        super().__init__(
            headings, [self.TOLERANCE], 7, lambda row, _, text: on_edit(self.dimensions[row], text)
        )
        self.dimensions: list[Dimension] = []

    def show(self, specification: Specification, listed: Sequence[Dimension]) -> None:
        self.dimensions = list(listed)
        given = {each.dimension.key: each for each in specification.tolerances}
        forms = tr("Type a tolerance such as ±0.1, +0.2/-0.1, 9.9..10.1, 1% or H7.")
        rows = []
        for dimension in self.dimensions:
            kind, found = dimension.kind, given.get(dimension.key)
            text = ends = ""
            if found is not None:
                text = "" if found.is_general else _for_display(found.text, kind)
                ends = " … ".join(units.format_number(e, kind) for e in (found.lower, found.upper))
            value = units.format_value(kind.to_user(dimension.value), kind)
            tone = Tone.QUIET if found and found.is_general else Tone.PLAIN
            tooltip = f"{dimension.name}: {dimension.source.label}\n{forms}"
            rows.append(((dimension.name, value, text, ends), tone, tooltip))
        self.fill(rows)


def _for_display(text: str, kind: Kind) -> str:
    """A stored bare number is mm, which must be said to a user of another unit."""
    is_metric = units.display_unit(kind).symbol == kind.value
    return text if is_metric or notation.parse(text, kind).has_unit else f"{text} {kind.value}"


def typed_tolerance(text: str, kind: Kind) -> str | None:
    return notation.with_unit(text, kind, units.display_unit(kind).symbol) if text.strip() else None


class ResultTable(EditableTable):
    LOWER, UPPER = 1, 2

    def __init__(self, on_edit: Callable[[Watched, int, str], object]) -> None:
        headings = tr("Result"), tr("Min"), tr("Max"), tr("Worst case")
        super().__init__(
            headings,
            [self.LOWER, self.UPPER],
            5,
            lambda row, column, text: on_edit(self._results[row], column - self.LOWER, text),
        )
        self._results: Sequence[Watched] = ()

    @property
    def current(self) -> Watched | None:
        row = max(self.tree.indexOfTopLevelItem(self.tree.currentItem()), 0)
        return self._results[row] if row < len(self._results) else None

    def show(self, specification: Specification, analysis: Analysis | None) -> None:
        self._results, rows = specification.results, []
        for place, watched in enumerate(self._results):
            kind, text, tone = watched.measure.kind, "…", Tone.QUIET
            if analysis is not None:
                finding = analysis.findings[place]
                ends, tone = finding.worst_case, TONES[finding.verdict]
                text = _SIGNS.get(finding.verdict, "") + units.format_range(
                    ends.lower, ends.upper, kind
                )
            limits = [
                units.format_number(e, kind) if math.isfinite(e) else "" for e in watched.limits
            ]
            tooltip = (
                f"{watched.name} = {watched.formula}\n{tr('Type its limits under Min and Max.')}"
            )
            rows.append(((watched.name, *limits, text), tone, tooltip))
        self.fill(rows)


def typed_limits(watched: Watched, side: int, text: str) -> tuple[float | None, float | None]:
    """Both limits in mm or degrees, after the user has typed one."""
    kind = watched.measure.kind
    limits = [end if math.isfinite(end) else None for end in watched.limits]
    limits[side] = None
    if text.strip():
        amount = quantities.read_amount(text, kind)
        symbol = "" if amount.unit else units.display_unit(kind).symbol
        if symbol and symbol not in quantities.UNITS:
            raise Error(tr("Type the limit with its unit, such as 10 mm."))
        limits[side] = float(amount.value * quantities.unit_size(symbol, kind))
    return limits[0], limits[1]
