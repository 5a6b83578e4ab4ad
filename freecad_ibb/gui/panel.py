"""The base of all task panels: reads the Model, runs work in the background, follows edits.

A subclass adds its widgets in `build` and starts its work in `refresh`, which is called again
whenever the object has changed. Results of work on an outdated Model are never delivered.
"""

from __future__ import annotations

import contextlib
import traceback
from collections.abc import Callable, Iterator
from typing import Any, ClassVar, NamedTuple, Self

import FreeCAD
import FreeCADGui

from .. import addon, objects
from ..errors import Error
from ..model import Model
from .command import refuse_if_edited
from .job import Job
from .overlay import Overlay
from .qt import QtCore, QtGui, QtWidgets, tr
from .status import Status
from .theme import Tone
from .watcher import Watcher

_POLL_MS = 40
_SETTLE_MS = 200  # one edit changes many properties


class _Running(NamedTuple):
    job: Job
    on_done: Callable[[Any], object]
    on_update: Callable[[Any], object] | None


class Panel:
    title = ""
    icon = "workbench"
    closing_button = QtWidgets.QDialogButtonBox.Close
    current: ClassVar[Panel | None] = None

    def __init__(self, obj: Any) -> None:
        self.obj = obj
        self.model = self.read()
        self.form = QtWidgets.QWidget()
        self.form.setWindowTitle(f"{self.title}: {obj.Label}")
        self.form.setWindowIcon(QtGui.QIcon(str(addon.ICONS / f"{self.icon}.svg")))
        self.status = Status(self.cancel)
        self.content = QtWidgets.QWidget()
        self.body = QtWidgets.QVBoxLayout(self.content)
        layout = QtWidgets.QVBoxLayout(self.form)
        layout.addWidget(self.status)
        layout.addWidget(self.content, 1)
        for each in (layout, self.body):
            each.setContentsMargins(0, 0, 0, 0)
        self._running: _Running | None = None
        self._poller = self._timer(_POLL_MS, self._poll)
        self._settler = self._timer(_SETTLE_MS, self._follow_edit)

    @classmethod
    def show_for(cls, obj: Any, *arguments: Any) -> Self:
        """Show the panel in place of any other of ours. Raises `Error` if it cannot."""
        if Panel.current is not None:
            Panel.current.close()
        if FreeCADGui.Control.activeDialog():
            raise Error(tr("Another task panel is open. Close it first."))
        panel = cls(obj, *arguments)
        panel._attach()
        return panel

    def read(self) -> Model:
        return objects.read(self.obj)

    def build(self) -> None:
        """Add widgets to the layout `self.body`."""

    def refresh(self) -> None:
        """Drop old results and start work on `self.model`, which is new."""

    def document_changed(self) -> None:
        """Something was edited that left the Model as it was, such as a study."""

    def closing(self) -> None:
        """Take back whatever the panel showed outside itself and its overlay."""

    def start(
        self,
        work: Callable[[Job], Any],
        on_done: Callable[[Any], object],
        on_update: Callable[[Any], object] | None = None,
        text: str = "",
    ) -> None:
        """Run `work(job)` in a thread, abandoning earlier work.

        On the GUI thread, `on_update` gets each value given to `job.send`, and `on_done` what
        `work` returns, also after Stop. An `Error` from any of the three becomes the message.
        """
        self.abandon()
        self.say("")
        self._running = _Running(Job(work, text or tr("Working…")), on_done, on_update)
        self.status.show_job(self._running.job)
        self._poller.start()

    def cancel(self) -> None:
        """Ask the work to stop. What it has found is still delivered."""
        if self._running:
            self._running.job.cancel.set()
            self.status.show_job(None)
            self.say(tr("Stopped."), Tone.UNDECIDED)

    def abandon(self) -> None:
        """Stop the work, and deliver nothing more from it."""
        if self._running:
            self._running.job.cancel.set()
        self._running = None
        self._poller.stop()
        self.status.show_job(None)

    @property
    def is_busy(self) -> bool:
        return Panel.current is self and (self._running is not None or self._settler.isActive())

    def say(self, text: str, tone: Tone = Tone.PLAIN) -> None:
        self.status.message.say(text, tone)

    @contextlib.contextmanager
    def reporting_errors(self) -> Iterator[None]:
        """Show an `Error` raised inside as the panel's message."""
        try:
            yield
        except Error as error:
            self.say(str(error), Tone.BAD)

    def close(self) -> None:
        if Panel.current is self:
            self._release()
            FreeCADGui.Control.closeDialog()

    def close_soon(self) -> None:
        """Close from the handler of a button, which Qt still uses when that returns."""
        self.abandon()
        QtCore.QTimer.singleShot(0, self.close)

    def getStandardButtons(self) -> int:
        """Only the one that closes. Other buttons belong in the panel: PySide is not told when
        FreeCAD deletes its button box, and then takes a new widget at that address for it."""
        return int(getattr(self.closing_button, "value", self.closing_button))  # Qt 6, Qt 5

    def reject(self) -> bool:
        self.close()
        return True

    def accept(self) -> bool:
        """FreeCAD calls this on Enter, which here only ends the typing of a value."""
        return False

    def needsFullSpace(self) -> bool:
        return True

    def isAllowedAlterDocument(self) -> bool:
        return True

    def _attach(self) -> None:
        self.overlay = Overlay(self.obj.Document, self.model.placement)
        try:
            self.build()
        except BaseException:
            self.overlay.remove()
            raise
        self._watcher = Watcher(self.obj.Document, self._settler.start, self.close)
        Panel.current = self
        # FreeCAD closes a panel without telling it, as when an editor takes its place.
        self.form.destroyed.connect(lambda *_: self._forget())
        FreeCADGui.Control.showDialog(self)
        with self.reporting_errors():
            self.refresh()

    def _release(self) -> None:
        self.abandon()
        self._settler.stop()
        self._forget()

    def _forget(self) -> None:
        """Let go of everything outside the widgets, which may be gone already."""
        if Panel.current is not self:
            return
        Panel.current = None
        if self._running:
            self._running.job.cancel.set()
        self._watcher.stop()
        self.overlay.remove()
        self.closing()

    def _timer(self, milliseconds: int, on_tick: Callable[[], None]) -> Any:
        timer = QtCore.QTimer(self.form)
        timer.setInterval(milliseconds)
        timer.timeout.connect(on_tick)
        return timer

    def _poll(self) -> None:
        running = self._running
        if running is None or self._settler.isActive():
            return
        job = running.job
        is_finished = job.is_finished  # read first: the last updates come before the end
        if not job.cancel.is_set():
            self.status.show_job(job)
        with self.reporting_errors():
            for update in job.take_updates():
                if running.on_update and self._running is running:
                    running.on_update(update)
            if is_finished and self._running is running:
                self._deliver(running)

    def _deliver(self, running: _Running) -> None:
        error = running.job.error
        self._running = None
        self.abandon()
        if error is None:
            running.on_done(running.job.result)
        else:
            self.say(_explained(error), Tone.BAD)

    def _follow_edit(self) -> None:
        self._settler.stop()
        try:
            model = self.read()
            refuse_if_edited(self.obj)
        except Exception as error:  # whatever it is, the results no longer stand
            self.abandon()
            self.overlay.clear()
            self.content.setEnabled(False)
            self.say(_explained(error), Tone.BAD)
            return
        self.overlay.place(model.placement)
        with self.reporting_errors():
            if self.content.isEnabled() and model.fingerprint == self.model.fingerprint:
                self.document_changed()
                return
            self.abandon()
            self.overlay.clear()
            self.content.setEnabled(True)
            self.say("")
            self.model = model
            self.refresh()


def _explained(error: Exception) -> str:
    """What to tell the user. A fault of ours also goes to the report view, with its traceback."""
    if isinstance(error, Error):
        return str(error)
    FreeCAD.Console.PrintError("".join(traceback.format_exception(error)))
    return tr("The workbench failed: {0}. The report view has the details.").format(repr(error))
