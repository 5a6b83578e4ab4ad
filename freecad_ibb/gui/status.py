"""The top of every panel: what is being worked on, a way to stop it, and the last message."""

from collections.abc import Callable

from ..dependencies import slow_message
from . import widgets
from .job import Job
from .qt import QtWidgets, tr
from .theme import Tone

_STEPS = 1000


class Status(QtWidgets.QWidget):
    def __init__(self, on_stop: Callable[[], None]) -> None:
        super().__init__()
        self.activity = widgets.Label()
        self.message = widgets.Label()
        self.bar = QtWidgets.QProgressBar()
        self.bar.setTextVisible(False)
        self.stop_button = widgets.button(tr("Stop"), tr("Keep what has been found."), on_stop)
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(widgets.Label(slow_message(), Tone.UNDECIDED))
        layout.addWidget(self.activity)
        layout.addLayout(widgets.row(self.bar, self.stop_button))
        layout.addWidget(self.message)
        self.show_job(None)

    def show_job(self, job: Job | None) -> None:
        self.bar.setVisible(job is not None)
        self.stop_button.setVisible(job is not None)
        if job is None:
            self.activity.say("")
            return
        compiling = tr("Compiling the solver. This takes up to a minute, and only the first time…")
        text = compiling if job.is_compiling else job.text
        if text != self.activity.text():
            self.activity.say(text)
        self.bar.setMaximum(0 if job.fraction is None else _STEPS)
        self.bar.setValue(round(_STEPS * (job.fraction or 0)))
