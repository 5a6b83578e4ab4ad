"""The add-on in FreeCAD's Mod folder, away from the checkout."""

import json
import shutil
import stat
import subprocess

import pytest

from launch import launch

MAIN_JOB = """
import freecad_ibb as ibb, ibbsolver
sketch = ibb.open_example("triangle")
result = ibb.solve(sketch, timeout=None)
before = sketch.Shape.BoundBox.Center.y
ibb.apply(sketch, result.solutions[1])
answer = {
    "certified": [solution.certified for solution in result.solutions],
    "complete": result.complete,
    "mirrored": abs(before + sketch.Shape.BoundBox.Center.y) < 1e-6 < abs(before),
    "files": [ibb.__file__, ibbsolver.__file__],
}
"""
PRESS_THE_BUTTON = """
import time, FreeCADGui, freecad_ibb as ibb
from freecad_ibb.gui.qt import QtWidgets
FreeCADGui.activateWorkbench("IBBWorkbench")
FreeCADGui.Selection.addSelection(ibb.open_example("triangle"))
FreeCADGui.runCommand("IBB_Solutions")
from freecad_ibb.gui.panel import Panel
while Panel.current.is_busy:
    FreeCADGui.updateGui()
    time.sleep(0.02)
labels = Panel.current.form.findChildren(QtWidgets.QLabel)
answer = {"rows": Panel.current.table.topLevelItemCount(), "text": [x.text() for x in labels]}
"""
CHOOSE_THE_WORKBENCH = """
import FreeCADGui
from freecad_ibb.gui.qt import QtWidgets
FreeCADGui.activateWorkbench("IBBWorkbench")
boxes = FreeCADGui.getMainWindow().findChildren(QtWidgets.QMessageBox)
answer = [box.text() for box in boxes]
"""
AT_START_UP = """
import sys, FreeCADGui
answer = {
    "listed": "IBBWorkbench" in FreeCADGui.listWorkbenches(),
    "modules": sorted(x for x in sys.modules if x.startswith(("freecad_ibb", "ibbsolver"))),
}
"""


@pytest.fixture
def ask(freecad, profile, tmp_path):
    """Run code in FreeCAD, and return the `answer` that it computes."""

    def run(code, without=(), **options):
        hide = f"import sys, json; sys.modules.update(dict.fromkeys({list(without)}))\n"
        job = ["-c", f"{hide}{code}\nprint(json.dumps(answer))"]
        options |= {"profile": profile, "packages": [], "cwd": tmp_path}
        done = launch(freecad, job, capture_output=True, encoding="utf-8", **options)
        assert done.returncode == 0, done.stderr
        assert "Traceback" not in done.stdout + done.stderr, done.stderr
        return json.loads(done.stdout.splitlines()[-1])

    return run


@pytest.fixture
def clone(repository, profile):
    subprocess.run(["git", "clone", "-q", repository, profile / "Mod" / "IBB"], check=True)


def files_in(folder):
    """Without Python's own cache, which root writes even to read-only folders."""
    return {path for path in folder.rglob("*.*") if path.suffix != ".pyc"}


def test_a_read_only_zip_beside_other_solvers(ask, repository, profile, tmp_path):
    archive, addon = tmp_path / "release.zip", profile / "Mod" / "IBB établi-main"
    subprocess.run(["git", "archive", "-o", archive, "HEAD"], cwd=repository, check=True)
    shutil.unpack_archive(archive, addon)
    for path in [addon, *addon.rglob("*")]:
        path.chmod(path.stat().st_mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
    for rival in ("Aardvark", "Zebra"):  # one on each side, whatever order FreeCAD takes
        (profile / "Mod" / rival / "solver").mkdir(parents=True)
        (profile / "Mod" / rival / "solver" / "__init__.py").write_text("OWNER = 'rival'")
        (profile / "Mod" / rival / "Init.py").write_text("import solver")
    unpacked = files_in(addon)

    answer = ask(MAIN_JOB + "import solver; answer['solver'] = solver.OWNER")

    assert all(path.startswith(str(addon)) for path in answer.pop("files"))
    assert answer == {
        "certified": [True, True],
        "complete": True,
        "mirrored": True,
        "solver": "rival",
    }
    assert files_in(addon) == unpacked


def test_a_clone_without_numba_works_and_says_that_it_is_slow(ask, clone, monkeypatch):
    monkeypatch.delenv("IBB_NO_JIT", raising=False)
    answer = ask(PRESS_THE_BUTTON, without=["numba"], gui=True)
    assert answer["rows"] == 2
    assert any("slow" in text and "numba" in text for text in answer["text"])


def test_missing_packages_get_one_message(ask, clone, profile):
    missing = ["numpy", "networkx", "numba"]
    (message,) = ask(CHOOSE_THE_WORKBENCH, without=missing, gui=True)
    assert "pip install numpy networkx --only-binary" in message
    assert str(profile / "AdditionalPythonPackages") in message


def test_a_macro_is_told_what_to_install(ask, clone):
    macro = """
import freecad_ibb as ibb
try:
    ibb.solve
except ibb.Error as error:
    answer = str(error)
"""
    assert "pip install networkx" in ask(macro, without=["networkx"])


def test_start_up_loads_next_to_nothing(ask, clone):
    parts = ["", ".addon", ".document", ".document.revival", ".gui", ".gui.workbench"]
    ours = [f"freecad_ibb{part}" for part in parts]
    assert ask(AT_START_UP, gui=True) == {"listed": True, "modules": ours}


def test_a_study_opens_quietly_with_only_the_numpy_that_freecad_has(ask, clone):
    ask("import freecad_ibb as ibb; answer = ibb.open_example('clutch').Document.saveAs('a.FCStd')")
    reopen = """
import FreeCAD, os
document = FreeCAD.openDocument(os.path.abspath("a.FCStd"))
document.Clutch.touch()
document.recompute()
answer = [obj.Name for obj in document.Objects if "Invalid" in obj.State]
"""
    assert ask(reopen, without=["networkx", "numba"], gui=True) == []
