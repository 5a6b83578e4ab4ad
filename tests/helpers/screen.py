"""Helpers for tests that run in FreeCAD's GUI."""

import os
import tempfile
import time
from pathlib import Path

import FreeCADGui
from PySide import QtCore


def process_events():
    QtCore.QCoreApplication.processEvents()
    QtCore.QCoreApplication.sendPostedEvents(None, QtCore.QEvent.DeferredDelete)


def wait_until(condition, timeout=600):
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
