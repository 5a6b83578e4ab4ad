"""The fields of the map panels: a dimension with its range, and the file to export to."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ...model import Dimension, Kind, Model
from ...quantities import Range
from ..qt import Qt, QtWidgets, tr
from ..widgets import ValueEdit, plain_tooltip


def narrow_combo(tooltip: str) -> Any:
    """It does not grow with its longest entry, which may be any label."""
    combo = QtWidgets.QComboBox()
    combo.setSizeAdjustPolicy(QtWidgets.QComboBox.AdjustToMinimumContentsLengthWithIcon)
    combo.setMinimumContentsLength(8)
    combo.setToolTip(plain_tooltip(tooltip))
    return combo


def ask_for_file(parent: Any, on_chosen: Callable[[str], None]) -> None:
    dialog = QtWidgets.QFileDialog(parent, tr("Export the map"))
    dialog.setAcceptMode(QtWidgets.QFileDialog.AcceptSave)
    endings = {
        tr("SVG drawing (*.svg)"): "svg",
        tr("PNG picture (*.png)"): "png",
        tr("CSV table of the boxes (*.csv)"): "csv",
    }
    dialog.setNameFilters(list(endings))
    dialog.setDefaultSuffix("svg")
    dialog.filterSelected.connect(lambda name: dialog.setDefaultSuffix(endings.get(name, "svg")))
    dialog.setAttribute(Qt.WA_DeleteOnClose)
    dialog.fileSelected.connect(on_chosen)
    dialog.open()


class RangeRow:
    """`nothing` is the entry that chooses no dimension, if there is one."""

    def __init__(self, grid: Any, caption: str, nothing: str = "") -> None:
        self._nothing, self._size = nothing, 1.0
        self._choices: list[Dimension | None] = []
        self.combo = narrow_combo(tr("The dimension that varies"))
        self.lower, self.upper = ValueEdit(Kind.LENGTH), ValueEdit(Kind.LENGTH)
        for edit, word in ((self.lower, tr("from")), (self.upper, tr("to"))):
            edit.setPlaceholderText(word)
        self.lower.setToolTip(tr("The lowest value of the dimension"))
        self.upper.setToolTip(tr("The highest value of the dimension"))
        line = grid.rowCount()
        for column, widget in enumerate(
            (QtWidgets.QLabel(caption), self.combo, self.lower, self.upper)
        ):
            grid.addWidget(widget, line, column)
            grid.setColumnStretch(column, (0, 4, 3, 3)[column])
        self.combo.currentIndexChanged.connect(lambda *_: self._suggest())

    @property
    def dimension(self) -> Dimension | None:
        return self._choices[self.combo.currentIndex()] if self._choices else None

    def ranges(self) -> dict[int | str, Range]:
        dimension = self.dimension
        return (
            {} if dimension is None else {dimension.key: (self.lower.value(), self.upper.value())}
        )

    def fill(self, model: Model, default: int | None) -> None:
        """List the Model's dimensions. What was chosen stays, or else it is the `default`th."""
        was_filled, before = bool(self._choices), self.dimension
        dimensions = [*model.dimensions, *model.latent]
        self._choices, self._size = [*([None] if self._nothing else []), *dimensions], model.size
        names = [each.name if each else self._nothing for each in self._choices]
        name = before.name if before else self._nothing
        is_kept = was_filled and name in names
        if not is_kept:
            name = next((d.name for k, d in enumerate(dimensions) if k == default), self._nothing)
        self.combo.blockSignals(True)
        self.combo.clear()
        self.combo.addItems(names)
        self.combo.setCurrentIndex(names.index(name) if name in names else 0)
        self.combo.blockSignals(False)
        if not is_kept:
            self._suggest()

    def choose(self, key: int | str | None, bounds: Range = (0.0, 0.0)) -> None:
        keys = [each.key if each else None for each in self._choices]
        if key in keys:
            self.combo.setCurrentIndex(keys.index(key))
            self.lower.set_value(bounds[0])
            self.upper.set_value(bounds[1])
            self._blank_if_unused()

    def _suggest(self) -> None:
        if (dimension := self.dimension) is not None:
            value = round(dimension.kind.to_user(dimension.value), 6)
            bounds = sorted((0.0, 2.0 * value)) if value else [-self._size, self._size]
            if dimension.kind is Kind.ANGLE:
                bounds = [-180.0, 180.0] if abs(value) <= 180.0 else [value - 180.0, value + 180.0]
            for edit, bound in zip((self.lower, self.upper), bounds, strict=True):
                edit.kind = dimension.kind
                edit.set_value(bound)
        self._blank_if_unused()

    def _blank_if_unused(self) -> None:
        for edit in (self.lower, self.upper):
            edit.setEnabled(self.dimension is not None)
            if self.dimension is None:
                edit.clear()
