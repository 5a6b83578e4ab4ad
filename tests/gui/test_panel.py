"""What every panel inherits: background work, Stop, and following the document."""

import threading

import FreeCAD
import FreeCADGui
import pytest

import freecad_ibb as ibb
import screen
from freecad_ibb.gui.panel import Panel
from freecad_ibb.gui.qt import QtWidgets
from ibbsolver.kernel import jit


class Waiting(Panel):
    """Its work sends the value of the base, and then lasts until it is released or stopped."""

    title = "Waiting"

    def build(self):
        self.release = threading.Event()
        self.jobs, self.updates, self.results = [], [], []

    def refresh(self):
        base = self.model.dimension("base").value

        def work(job):
            self.jobs.append(job)
            job.send(base)
            while not (self.release.is_set() or job.cancel.wait(0.005)):
                pass
            return base, threading.current_thread() is threading.main_thread()

        self.start(work, self.results.append, self.updates.append)


@pytest.fixture
def sketch():
    return ibb.open_example("triangle")


@pytest.fixture
def panel(sketch):
    panel = Waiting.show_for(sketch)
    screen.wait_until(lambda: panel.updates)
    return panel


def message(panel):
    return panel.status.message.text()


def test_work_runs_in_a_thread_and_shows_progress(panel):
    panel.jobs[0].progress("Halfway", 0.5)
    screen.wait_until(lambda: panel.status.activity.text() == "Halfway")
    assert panel.status.bar.value() * 2 == panel.status.bar.maximum()
    panel.release.set()
    screen.settle()
    assert panel.results == [(panel.updates[0], False)]
    assert not panel.status.bar.isVisible()


@pytest.mark.skipif(not jit.COMPILED, reason="nothing is compiled")
def test_a_long_compilation_is_announced(panel):
    from numba.core.compiler_lock import global_compiler_lock

    with global_compiler_lock:
        screen.wait_until(lambda: "Compiling" in panel.status.activity.text(), timeout=30)
    screen.wait_until(lambda: panel.status.activity.text() == "Working…", timeout=30)


def test_stop_shows_at_once_and_keeps_the_partial_result(panel):
    panel.status.stop_button.click()
    assert message(panel) == "Stopped."
    screen.settle()
    assert len(panel.results) == 1


def test_a_result_for_an_edited_sketch_is_never_delivered(panel, sketch):
    panel.release.set()  # the work ends just as the edit is made
    sketch.setDatum("base", FreeCAD.Units.Quantity("33 mm"))
    sketch.Document.recompute()
    screen.settle()
    assert panel.results == [(33, False)]


def test_an_unrelated_edit_leaves_the_work_alone(panel, sketch):
    sketch.Document.addObject("Part::Box")
    sketch.Document.recompute()
    panel.release.set()
    screen.settle()
    assert len(panel.jobs) == len(panel.results) == 1


def test_deleting_the_sketch_stops_the_work_and_undo_resumes_it(panel, sketch):
    document = sketch.Document
    document.openTransaction("Delete")
    document.removeObject(sketch.Name)
    document.commitTransaction()
    screen.settle()
    assert "deleted" in message(panel)
    assert panel.jobs[0].cancel.is_set()
    assert not panel.results
    assert not panel.content.isEnabled()

    panel.release.set()
    document.undo()
    screen.settle()
    assert panel.content.isEnabled()
    assert len(panel.results) == 1


def test_closing_the_document_closes_the_panel(panel, sketch):
    FreeCAD.closeDocument(sketch.Document.Name)
    screen.process_events()
    assert panel.jobs[0].cancel.is_set()
    assert not FreeCADGui.Control.activeDialog()
    assert not panel.results


@pytest.mark.parametrize("close", [Panel.close, lambda _: FreeCADGui.Control.closeDialog()])
def test_closing_leaves_nothing_behind(sketch, close):
    scene = FreeCADGui.ActiveDocument.ActiveView.getSceneGraph()
    before = scene.getNumChildren()
    panel = Waiting.show_for(sketch)
    screen.wait_until(lambda: panel.jobs)
    assert scene.getNumChildren() == before + 1
    close(panel)
    screen.process_events()
    assert scene.getNumChildren() == before
    assert panel.jobs[0].cancel.is_set()
    assert screen.open_panel() is None


@pytest.mark.parametrize(
    ("error", "shown"),
    [(ibb.Error("<b>No</b> way"), "<b>No</b> way"), (KeyError("x"), "The workbench failed")],
)
def test_an_error_in_the_work_becomes_the_message(panel, error, shown):
    def fail(_job):
        raise error

    panel.start(fail, panel.results.append)
    screen.settle()
    assert message(panel).startswith(shown)
    assert not panel.results


def test_another_workbench_s_panel_is_left_open(sketch):
    class Foreign:
        form = QtWidgets.QWidget()

    FreeCADGui.Control.showDialog(Foreign())
    try:
        assert screen.press("IBB_Solutions", sketch) is None
        assert screen.take_messages() == ["Another task panel is open. Close it first."]
    finally:
        FreeCADGui.Control.closeDialog()
