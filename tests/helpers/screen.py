"""Helpers for tests that run in FreeCAD's GUI."""

import contextlib
import os
import tempfile
import time
from pathlib import Path

import FreeCAD
import FreeCADGui

from freecad_ibb.gui import theme
from freecad_ibb.gui.panel import Panel
from freecad_ibb.gui.qt import QtCore, QtWidgets

PANEL_WIDTH = 380


def process_events():
    QtCore.QCoreApplication.processEvents()
    QtCore.QCoreApplication.sendPostedEvents(None, QtCore.QEvent.DeferredDelete)


def wait_until(condition, timeout=550):
    """Run the event loop until `condition()` holds. The default allows for a first compilation."""
    deadline = time.monotonic() + timeout
    process_events()
    while not condition():
        assert time.monotonic() < deadline, "timed out waiting for the GUI"
        time.sleep(0.01)
        process_events()


def screenshot(name, widget=None):
    """Save the main window, or one widget, as NAME.png in $IBB_SCREENSHOTS; return its path."""
    folder = Path(os.environ.get("IBB_SCREENSHOTS") or Path(tempfile.gettempdir(), "ibb-screens"))
    folder.mkdir(parents=True, exist_ok=True)
    for _ in range(5):  # layouts and the 3D view settle over several turns of the event loop
        time.sleep(0.02)
        process_events()
    window = FreeCADGui.getMainWindow()
    # A widget's own grab() leaves out OpenGL content, so the whole window is read off the screen.
    picture = widget.grab() if widget else window.screen().grabWindow(window.winId())
    path = folder / f"{name}.png"
    assert picture.save(str(path))
    return path


def select(*objects):
    FreeCADGui.Selection.clearSelection()
    for obj in objects:
        FreeCADGui.Selection.addSelection(obj)


def open_panel():
    return Panel.current


def press(command, obj=None):
    """Select `obj`, run the command, and return the panel that it opened once that is idle."""
    if obj is not None:
        select(obj)
    FreeCADGui.runCommand(command)
    return settle()


def settle():
    """Wait until the open panel has followed all edits and finished its work; return it."""
    if panel := open_panel():
        dock = next(each for each in _ancestors(panel.form) if each.inherits("QDockWidget"))
        FreeCADGui.getMainWindow().resizeDocks([dock], [PANEL_WIDTH], QtCore.Qt.Horizontal)
    wait_until(lambda: not (open_panel() and open_panel().is_busy))
    return open_panel()


def _ancestors(widget):
    while widget := widget.parentWidget():
        yield widget


def take_messages():
    """The texts of the workbench's open message boxes, which are closed."""
    boxes = FreeCADGui.getMainWindow().findChildren(QtWidgets.QMessageBox, "IBB_Message")
    texts = [box.text() for box in boxes]
    for box in boxes:
        box.close()
    process_events()
    return texts


@contextlib.contextmanager
def dark_theme():
    """FreeCAD 1.0's dark style sheet. Open a panel inside, since it picks its colours once."""
    settings = FreeCAD.ParamGet("User parameter:BaseApp/Preferences/MainWindow")
    settings.SetString("StyleSheet", "FreeCAD Dark.qss")
    try:
        wait_until(theme.is_dark, timeout=30)
        yield
    finally:
        settings.SetString("StyleSheet", "")
        wait_until(lambda: not theme.is_dark(), timeout=30)


@contextlib.contextmanager
def console_echo():
    """A list that afterwards holds the lines which FreeCAD offered to the macro recorder."""
    editors = FreeCADGui.getMainWindow().findChildren(QtWidgets.QPlainTextEdit)
    (console,) = [editor for editor in editors if editor.inherits("Gui::PythonConsole")]
    start, lines = console.blockCount() - 1, []
    yield lines
    process_events()
    lines += [line.removeprefix(">>> ") for line in console.toPlainText().splitlines()[start:]]
