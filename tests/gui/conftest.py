"""Every GUI test starts in the IBB workbench, and fails on an exception inside a Qt callback."""

import sys

import FreeCADGui
import pytest

import screen


@pytest.fixture(autouse=True)
def workbench(monkeypatch):
    escaped = []
    monkeypatch.setattr(sys, "excepthook", lambda _kind, error, _trace: escaped.append(error))
    FreeCADGui.activateWorkbench("IBBWorkbench")
    yield
    if panel := screen.open_panel():
        panel.close()
    FreeCADGui.Selection.clearSelection()
    screen.take_messages()
    screen.process_events()
    if escaped:
        raise escaped[0]
