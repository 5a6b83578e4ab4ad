"""The Solutions panel: lists shapes as they are found, previews one, and applies it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ... import objects
from ...analysis.solutions import Result, Solution, apply, read_for_solving, solve_model
from ...analysis.specification import Specification
from ...document.solution import keep
from ...document.study import specification_of
from ...model import Model
from .. import macro, preferences, units, widgets
from ..ghost import draw_ghost
from ..job import Job
from ..panel import Panel
from ..qt import QtWidgets, tr
from ..theme import Tone

_NAMES_SHOWN = 8
_FURTHER = 4  # times the limits, at each "Search further"


class SolutionsPanel(Panel):
    title = tr("Solutions")
    icon = "solutions"
    closing_button = QtWidgets.QDialogButtonBox.Cancel

    def __init__(self, obj: Any, inputs: Sequence[str] = ()) -> None:
        """`inputs` names the free coordinates to hold, where the user has chosen them."""
        self._inputs = list(inputs)
        self._use_limits = True
        super().__init__(obj)

    def read(self) -> Model:
        return read_for_solving(self.obj, use_limits=self._use_limits)

    def build(self) -> None:
        self.solutions: list[Solution] = []
        self.table = widgets.table([tr("Shape"), tr("Verdict"), tr("Differs in")])
        self.table.itemSelectionChanged.connect(self._preview)
        self.further_button = widgets.button(
            tr("Search further"), tr("Search again, for longer and for more shapes."), self._further
        )
        self.apply_button = widgets.button(
            tr("Apply"), tr("Take on the selected shape, as one undo step."), self._apply
        )
        self.keep_button = widgets.button(
            tr("Keep in document"),
            tr("Store the selected shape's points and reference dimensions as properties."),
            self._keep,
        )
        self.limits_box = QtWidgets.QCheckBox(tr("Only shapes within the study's limits"))
        self.limits_box.setChecked(True)
        self.limits_box.toggled.connect(self._use_limits_if)
        self.details = widgets.Label()
        self.scope = widgets.Label()
        self.body.addWidget(self.further_button)
        self.body.addWidget(self.limits_box)
        self.body.addWidget(self.table, 1)
        self.body.addLayout(widgets.row(self.apply_button, self.keep_button))
        self.body.addWidget(self.details)
        self.body.addWidget(self.scope)

    def document_changed(self) -> None:
        """The limits of a study decide which shapes count."""
        if self._specification().fingerprint != self._searched_for:
            self.model = self.read()
            self.refresh()

    def refresh(self) -> None:
        specification = self._specification()
        self._searched_for = specification.fingerprint
        self.limits_box.setVisible(any(each.has_limits for each in specification.results))
        self._search(preferences.SOLUTION_LIMIT.get(), preferences.TIME_LIMIT.get())

    @property
    def selected(self) -> int | None:
        rows = [self.table.indexOfTopLevelItem(item) for item in self.table.selectedItems()]
        return rows[0] if rows else None

    def _specification(self) -> Specification:
        return specification_of(self.obj, objects.read(self.obj), tolerances=False)

    def _use_limits_if(self, is_wanted: bool) -> None:
        self._use_limits = is_wanted
        with self.reporting_errors():
            self.model = self.read()
            self.refresh()

    def _apply(self) -> None:
        if (index := self.selected) is not None:
            with self.reporting_errors():
                apply(self.obj, self.solutions[index])
                self._record(f"freecad_ibb.apply({{0}}, {self._call()}.solutions[{index}])")
                self.close_soon()

    def _keep(self) -> None:
        if (index := self.selected) is not None:
            with self.reporting_errors():
                kept = keep(self.obj, self.solutions[index])
                self._record(f"freecad_ibb.keep({{0}}, {self._call()}.solutions[{index}])")
                self.details.say(tr("Kept as {0}.").format(kept.Label))

    def _call(self) -> str:
        options = ", inputs={3}" if self._inputs else ""
        options += "" if self._use_limits else ", use_limits=False"
        return "freecad_ibb.solve({0}, limit={1}, timeout={2}" + options + ")"

    def _record(self, template: str) -> None:
        macro.record(template, self.obj, *self._effort, self._inputs)

    def _further(self) -> None:
        limit, timeout = self._effort
        self._search(_FURTHER * limit, _FURTHER * timeout)

    def _search(self, limit: int, timeout: int) -> None:
        self._effort = limit, timeout
        self.table.clear()
        self.solutions = []
        self._preview()
        self.further_button.hide()
        self.scope.say("")
        model = self.model
        inputs = [model.system.index(name) for name in self._inputs]

        def work(job: Job) -> Result:
            def send(solution: Solution) -> None:
                job.send((solution, moved_names(solution)))

            return solve_model(model, limit, timeout, job.cancel, send, inputs=inputs)

        self._record(self._call())
        self.start(work, self._finish, self._add, tr("Searching for shapes…"))

    def _add(self, found: tuple[Solution, list[str]]) -> None:
        solution, moved = found
        self.solutions.append(solution)
        verdict, tone = _verdict(solution)
        difference = tr("as drawn") if solution.is_drawn else _listing(moved, 2)
        item = QtWidgets.QTreeWidgetItem([str(len(self.solutions)), verdict, difference])
        item.setForeground(1, tone.colour)
        item.setToolTip(1, widgets.plain_tooltip(_meaning(solution)))
        self.table.addTopLevelItem(item)

    def _finish(self, result: Result) -> None:
        self.say(*_summary(result))
        self.further_button.setVisible(not result.complete)
        self.scope.say(result.domain, Tone.QUIET)

    def _preview(self) -> None:
        index = self.selected
        self.keep_button.setEnabled(index is not None)
        self.apply_button.setEnabled(index is not None and not self.solutions[index].is_drawn)
        if index is None:
            self.overlay.clear()
            self.details.say(tr("Select a shape to preview it in the 3D view."))
            return
        solution = self.solutions[index]
        draw_ghost(self.overlay, solution.model, solution.values)
        self.overlay.reveal()
        lines = [_meaning(solution)]
        if moved := moved_names(solution):
            lines.append(tr("Moves, shown in orange: {0}.").format(_listing(moved)))
        for measure in solution.model.measures[:_NAMES_SHOWN]:
            value = units.format_value(solution.measures[measure.name].midpoint, measure.kind)
            lines.append(f"{measure.name} = {value}")
        self.details.say("\n".join(lines))


def moved_names(solution: Solution) -> list[str]:
    """An edge is known by its name, and a part by its label."""
    labels = {element.name: element.label for element in solution.model.elements}
    return solution.moved if solution.model.is_planar else [labels[name] for name in solution.moved]


def _verdict(solution: Solution) -> tuple[str, Tone]:
    return (tr("certified"), Tone.GOOD) if solution.certified else (tr("possible"), Tone.UNDECIDED)


def _meaning(solution: Solution) -> str:
    if not solution.certified:
        return tr("Neither proved nor ruled out: {0}").format(solution.reason)
    if solution.tolerance:
        text = tr("Proved to exist. Redundant constraints hold to {0} of the size.")
        return text.format(f"{solution.tolerance:.1g}")
    return tr("Proved to exist.")


def _summary(result: Result) -> tuple[str, Tone]:
    if result.infeasible:
        return tr("Infeasible: no shape meets the constraints. Diagnose shows why."), Tone.BAD
    count = len(result.solutions)
    certified = sum(solution.certified for solution in result.solutions)
    found = tr("Shapes found: {0}. Certified: {1}.").format(count, certified)
    if not result.complete:
        return f"{found}\n" + tr("There may be more: {0}").format(result.reason), Tone.UNDECIDED
    if not count:
        return tr("No shape fits while the free parts stay where they are drawn."), Tone.BAD
    tone = Tone.GOOD if certified == count else Tone.UNDECIDED
    return f"{found}\n" + tr("Complete: proved to be all in the scope below."), tone


def _listing(names: Sequence[str], most: int = _NAMES_SHOWN) -> str:
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else tr("{0} and {1} more").format(shown, len(names) - most)
