"""The Diagnose panel: what is wrong, what can move, what can flip, and the solving plan."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ibbsolver.analysis.budget import Budget

from ....analysis.diagnosis import Diagnosis, diagnose_model
from ....analysis.diagnosis.flips import Flips, find_flips
from ....analysis.solutions import apply
from ....errors import Error
from ... import macro, preferences, widgets
from ...ghost import draw_ghost
from ...job import Job
from ...messages import show_error
from ...panel import Panel
from ...qt import QtCore, QtWidgets, tr
from ..solutions import SolutionsPanel
from .findings import FindingsPage, tone_of
from .flips import FlipsPage
from .marks import Marks, legend
from .picks import PicksPage
from .plan import PlanPage


class DiagnosePanel(Panel):
    title = tr("Diagnose")
    icon = "diagnose"

    def build(self) -> None:
        self.diagnosis: Diagnosis | None = None
        self.marks = Marks(self.obj, self.overlay)
        self.summary = widgets.Label()
        self.findings = FindingsPage(self.marks.highlight)
        self.picks = PicksPage(self._diagnose, self._highlight_input, self._solve_soon)
        self.flips = FlipsPage(self._preview, self._flip)
        self.plan = PlanPage(self.marks.highlight)
        self.tabs = QtWidgets.QTabWidget()
        self.tabs.addTab(self.findings, tr("Findings"))
        self.tabs.addTab(self.picks, tr("Inputs"))
        self.tabs.addTab(self.flips, tr("Flips"))
        self.tabs.addTab(self.plan, tr("Plan"))
        self.tabs.currentChanged.connect(lambda *_: self.tabs.currentWidget().show_selection())
        self.body.addWidget(self.summary)
        self.body.addLayout(legend())
        self.body.addWidget(self.tabs, 1)

    def refresh(self) -> None:
        self._diagnose(self.picks.inputs, self.picks.checks, None, may_forget=True)

    def closing(self) -> None:
        self.marks.release()

    def _diagnose(
        self,
        inputs: Sequence[str],
        checks: Sequence[str],
        choose: str | None,
        *,
        may_forget: bool = False,
    ) -> None:
        model, timeout = self.model, preferences.TIME_LIMIT.get()
        options = {"inputs": list(inputs), "checks": list(checks), "choose": choose}
        given: dict[str, Any] = {name: value for name, value in options.items() if value}

        def work(job: Job) -> Flips:
            try:
                found = diagnose_model(model, timeout, job.cancel, **given)
            except Error:
                # An edit may have made the earlier picks impossible.
                if not (may_forget and given):
                    raise
                found = diagnose_model(model, timeout, job.cancel)
            job.send(found)
            job.progress(tr("Looking for flips…"))
            return find_flips(found.drawn, Budget(timeout, job.cancel))

        if may_forget:
            self._clear()
        self.flips.show_flips(None)
        self.start(work, self.flips.show_flips, self._show, tr("Diagnosing…"))

    def _clear(self) -> None:
        self.diagnosis = None
        self.summary.say("")
        self.marks.colour(None)
        self.tabs.setEnabled(False)

    def _show(self, found: Diagnosis) -> None:
        self.diagnosis = found
        self.summary.say(found.summary, tone_of(found.verdict))
        self.tabs.setEnabled(True)
        self.marks.colour(found)
        self.findings.show_diagnosis(found)
        self.picks.show_diagnosis(found)
        self.plan.show_diagnosis(found)
        self.tabs.currentWidget().show_selection()
        template, arguments = self._call()
        macro.record(template, *arguments)

    def _call(self) -> tuple[str, list[Any]]:
        """The macro line that gives the diagnosis shown. The object is its argument 0."""
        options = {"inputs": self.picks.inputs, "checks": self.picks.checks}
        given = {name: value for name, value in options.items() if value}
        keywords = "".join(f", {name}={{{place}}}" for place, name in enumerate(given, 1))
        return f"freecad_ibb.diagnose({{0}}{keywords})", [self.obj, *given.values()]

    def _highlight_input(self, symbol: int | None) -> None:
        elements = [each.name for each in self.model.elements if symbol in each.symbols]
        self.marks.highlight((), elements)

    def _solve_soon(self) -> None:
        """The other panel replaces this one, which must outlive the click."""
        QtCore.QTimer.singleShot(0, self._solve)

    def _solve(self) -> None:
        if Panel.current is self:
            try:
                SolutionsPanel.show_for(self.obj, self.picks.inputs)
            except Error as error:
                show_error(str(error))

    def _preview(self, index: int | None) -> None:
        if index is None:
            self.marks.highlight()
        else:
            flip = self.flips.found[index]
            draw_ghost(self.overlay, flip.solution.model, flip.solution.values)
            self.marks.label(flip.sources)

    def _flip(self, index: int) -> None:
        with self.reporting_errors():
            apply(self.obj, self.flips.found[index].solution)
            template, arguments = self._call()
            macro.record(
                f"freecad_ibb.apply({{0}}, {template}.flips[{index}].solution)", *arguments
            )
