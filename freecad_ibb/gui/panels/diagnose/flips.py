"""What can flip: a row for each choice, with a preview and a button to make it."""

from __future__ import annotations

from collections.abc import Callable

from ....analysis.diagnosis.flips import Flips
from ....analysis.diagnosis.groups import listed, named
from ... import widgets
from ...qt import QtWidgets, tr
from ...theme import Tone


class FlipsPage(QtWidgets.QWidget):
    def __init__(
        self, on_preview: Callable[[int | None], None], on_flip: Callable[[int], None]
    ) -> None:
        super().__init__()
        self.found = Flips()
        self._on_preview, self._on_flip = on_preview, on_flip
        self.count, self.details = widgets.Label(), widgets.Label()
        self.table = widgets.table([tr("Allowed by"), tr("Moves")])
        self.table.header().setSectionResizeMode(QtWidgets.QHeaderView.Stretch)
        self.table.itemSelectionChanged.connect(self.show_selection)
        self.flip_button = widgets.button(
            tr("Flip"), tr("Make the selected choice the other way, as one undo step."), self._flip
        )
        layout = QtWidgets.QVBoxLayout(self)
        layout.addWidget(self.count)
        layout.addWidget(self.table, 1)
        layout.addWidget(self.details)
        layout.addWidget(self.flip_button)

    @property
    def selected(self) -> int | None:
        rows = [self.table.indexOfTopLevelItem(item) for item in self.table.selectedItems()]
        return rows[0] if rows else None

    def show_flips(self, flips: Flips | None) -> None:
        """None while they are being looked for."""
        self.table.clear()
        self.found = Flips() if flips is None else flips
        self.flip_button.setEnabled(False)
        self.details.say(tr("Select a row to preview its flip.") if flips else "")
        if flips is None:
            self.count.say(tr("Not counted yet."), Tone.QUIET)
            return
        self.count.say(flips.summary, Tone.GOOD if flips.complete else Tone.UNDECIDED)
        for flip in flips:
            texts = [named(flip.sources) or tr("the geometry"), listed(flip.moved_labels)]
            item = QtWidgets.QTreeWidgetItem(texts)
            for column, text in enumerate(texts):
                item.setToolTip(column, widgets.plain_tooltip(text))
            self.table.addTopLevelItem(item)

    def show_selection(self) -> None:
        index = self.selected
        self.flip_button.setEnabled(index is not None)
        self._on_preview(index)
        if index is not None:
            self.details.say(f"{self.found[index]}.")

    def _flip(self) -> None:
        if self.selected is not None:
            self._on_flip(self.selected)
