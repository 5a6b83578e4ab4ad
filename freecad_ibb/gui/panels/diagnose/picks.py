"""Pick driving inputs and checks one by one. Whatever is not greyed out can be finished."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ....analysis.diagnosis import Diagnosis
from ....analysis.diagnosis.freedom import Option
from ....analysis.diagnosis.groups import listed
from ... import widgets
from ...qt import Qt, QtCore, QtWidgets, tr
from ...theme import Tone


class PicksPage(QtWidgets.QWidget):
    """`on_pick` gets the inputs, the checks, and the method by which to choose the rest."""

    def __init__(
        self,
        on_pick: Callable[[Sequence[str], Sequence[str], str | None], None],
        on_point: Callable[[int | None], None],
        on_solve: Callable[[], None],
    ) -> None:
        super().__init__()
        self.inputs: list[str] = []
        self.checks: list[str] = []
        self._on_pick, self._on_point = on_pick, on_point
        self._symbols: list[int] = []
        self.hint, self.outcome = widgets.Label(), widgets.Label()
        self.input_table = widgets.table([tr("Input"), tr("State")])
        self.check_table = widgets.table([tr("Check"), tr("State")])
        self.input_table.itemSelectionChanged.connect(self.show_selection)
        # The table is filled anew after a pick, which must not happen inside its own signal.
        self._later = QtCore.QTimer(self, singleShot=True, interval=0)
        self._later.timeout.connect(lambda: self._pick(None))
        for table in (self.input_table, self.check_table):
            table.itemChanged.connect(lambda *_: self._ticked())
        self.exact_button = widgets.button(
            tr("Best"),
            tr("Choose the rest for the smallest blocks possible, if that takes seconds at most."),
            lambda: self._pick("exact"),
        )
        self.quick_button = widgets.button(
            tr("Quick"),
            tr("Choose the rest for small blocks, by hill-climbing."),
            lambda: self._pick("hill-climbing"),
        )
        self.clear_button = widgets.button(
            tr("Clear"), tr("Forget all picks."), lambda: on_pick((), (), None)
        )
        self.solve_button = widgets.button(
            tr("Solutions"), tr("List the shapes that keep the picked inputs."), on_solve
        )
        self._buttons = self.exact_button, self.quick_button, self.clear_button, self.solve_button
        layout = QtWidgets.QVBoxLayout(self)
        layout.addWidget(self.hint)
        layout.addWidget(self.input_table, 3)
        layout.addWidget(self.check_table, 2)
        layout.addLayout(widgets.row(*self._buttons))
        layout.addWidget(self.outcome)
        layout.addStretch()

    def show_diagnosis(self, found: Diagnosis) -> None:
        self.inputs = [option.name for option in found.input_options if option.is_picked]
        self.checks = [option.name for option in found.check_options if option.is_picked]
        self._symbols = [option.number for option in found.input_options]
        _fill(self.input_table, found.input_options, tr("held"), tr("decided"))
        _fill(self.check_table, found.check_options, tr("tested only"), tr("needed"))
        for button in self._buttons:
            button.setVisible(bool(found.input_options or found.check_options))
        self.hint.say(_hint(found))
        largest = max((len(block.unknowns) for block in found.blocks), default=0)
        best = tr("Largest block: {0}. No other choice does better.")
        text = best if found.is_optimal else tr("Largest block: {0}.")
        self.outcome.say(text.format(largest), Tone.QUIET)

    def _ticked(self) -> None:
        for table in (self.input_table, self.check_table):
            table.setEnabled(False)  # until it is known what this pick forbids
        self._later.start()

    def _pick(self, method: str | None) -> None:
        inputs, checks = _checked(self.input_table), _checked(self.check_table)
        self._on_pick(inputs, checks, method)

    def show_selection(self) -> None:
        rows = [self.input_table.indexOfTopLevelItem(i) for i in self.input_table.selectedItems()]
        self._on_point(self._symbols[rows[0]] if rows else None)


def _hint(found: Diagnosis) -> str:
    sentences = []
    if found.input_options:
        text = tr("Tick the coordinates to hold: {0} of {1} picked.")
        picked = sum(option.is_picked for option in found.input_options)
        sentences.append(text.format(picked, found.dof))
    elif found.dof:
        text = tr("Driven by {0}. The command Driving joints changes that.")
        sentences.append(text.format(listed(found.inputs)))
    if found.check_options:
        sentences.append(tr("Tick the redundant equations that are to be tested, not solved."))
    return " ".join(sentences) or tr(
        "Nothing is free and nothing is redundant: there is no choice."
    )


def _fill(table: Any, options: Sequence[Option], in_use: str, forbidden: str) -> None:
    position = table.verticalScrollBar().value()
    table.clear()
    for option in options:
        state = in_use if option.is_in_use else "" if option.is_allowed else forbidden
        item = QtWidgets.QTreeWidgetItem([option.name, state])
        item.setCheckState(0, Qt.Checked if option.is_picked else Qt.Unchecked)
        item.setDisabled(not option.is_allowed)
        table.addTopLevelItem(item)
    table.setEnabled(True)
    table.setVisible(bool(options))
    table.doItemsLayout()
    table.verticalScrollBar().setValue(position)


def _checked(table: Any) -> list[str]:
    items = map(table.topLevelItem, range(table.topLevelItemCount()))
    return [item.text(0) for item in items if item.checkState(0) == Qt.Checked]
