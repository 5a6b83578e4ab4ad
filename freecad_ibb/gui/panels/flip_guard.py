"""Flip guard: remember the intended shape, see whether it is kept, and restore it."""

from __future__ import annotations

from ibbsolver.analysis.budget import Budget

from ... import objects
from ...analysis import guard
from ...analysis.guard import Keeping, ShapeCheck
from ...document import guarding
from ...document.study import find_study, study
from .. import ghost, macro, preferences, widgets
from ..panel import Panel
from ..qt import tr
from ..theme import Tone

_TONES = {Keeping.KEPT: Tone.GOOD, Keeping.FLIPPED: Tone.BAD, Keeping.UNREACHABLE: Tone.BAD}


class FlipGuardPanel(Panel):
    title = tr("Flip guard")
    icon = "flip-guard"

    def build(self) -> None:
        self.found: ShapeCheck | None = None
        self.verdict, self.hint = widgets.Label(), widgets.Label()
        tooltip = tr("Take the shape as it is drawn now as the intended one.")
        self.remember_button = widgets.button(tr("Remember"), tooltip, self.remember)
        tooltip = tr("Bring back the remembered shape, at the present dimensions.")
        self.restore_button = widgets.button(tr("Restore"), tooltip, self.restore)
        self.forget_button = widgets.button(tr("Forget"), tr("Turn the guard off."), self.forget)
        self.body.addWidget(self.verdict)
        self.body.addLayout(
            widgets.row(self.remember_button, self.restore_button, self.forget_button)
        )
        self.body.addWidget(self.hint)
        self.body.addStretch()

    def refresh(self) -> None:
        stored, model, seconds = find_study(self.obj), self.model, preferences.TIME_LIMIT.get()
        shape = guarding.remembered(stored) if stored else {}
        self.abandon()
        self.found = None
        self.overlay.clear()
        self.restore_button.setEnabled(False)
        self.forget_button.setEnabled(bool(shape))
        self.verdict.say("" if shape else tr("No shape is remembered."))
        text = tr("While a shape is remembered, each recompute warns if an edit has flipped it.")
        self.hint.say(text, Tone.QUIET)
        if shape:
            self.start(
                lambda job: guard.check(model, shape, Budget(seconds, job.cancel)),
                self._show,
                text=tr("Following the remembered shape…"),
            )

    def document_changed(self) -> None:
        self.refresh()

    def remember(self) -> None:
        model = self.model
        self.start(lambda _job: guard.memory(model), self._store, text=tr("Certifying the shape…"))

    def restore(self) -> None:
        with self.reporting_errors():
            if self.found is not None:
                guarding.restore(study(self.obj), self.found)
                macro.record("freecad_ibb.study({}).restore_shape()", self.obj)

    def forget(self) -> None:
        with self.reporting_errors():
            study(self.obj).forget_shape()
            macro.record("freecad_ibb.study({}).forget_shape()", self.obj)
            self.refresh()

    def _store(self, _shape: object) -> None:
        with objects.undo_step(self.obj.Document, "Remember shape"):
            study(self.obj).remember_shape()
        macro.record("freecad_ibb.study({}).remember_shape()", self.obj)
        self.refresh()

    def _show(self, found: ShapeCheck) -> None:
        self.found = found
        self.verdict.say(found.message, _TONES.get(found.state, Tone.UNDECIDED))
        self.restore_button.setEnabled(found.flipped)
        if found.flipped and found.values is not None:
            ghost.draw_ghost(self.overlay, self.model, found.values)
            self.hint.say(tr("The view shows the remembered shape, in orange."), Tone.QUIET)
