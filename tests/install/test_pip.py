"""The API and `freecad-ibb` as pip installs them, with no add-on in FreeCAD."""

import json
import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from choose import scratch_environment
from launch import kernel_cache, launch

CIRCLE_AND_LINE = "variables x in [-9, 9]; y in [-9, 9]; constraints x^2 + y^2 = 25; y = 3; end"
API = """
import freecad_ibb, ibbsolver, sys
result = ibbsolver.solve(ibbsolver.load("circle.bch"))
assert ibbsolver.__file__.startswith(sys.prefix) and freecad_ibb.__file__.startswith(sys.prefix)
print(sorted(round(solution["x"].midpoint, 9) for solution in result.solutions))
"""
SAVE_EXAMPLES = """
import freecad_ibb as ibb
for name in ("triangle", "clutch"):
    ibb.open_example(name).Document.saveAs({folder!r} + f"/{{name}} é.FCStd")
"""


def pip(*arguments):
    clean = {name: text for name, text in os.environ.items() if name != "PYTHONPATH"}
    subprocess.run([sys.executable, "-m", "pip", "-q", *arguments], env=clean, check=True)


@pytest.fixture(scope="module", params=["wheel", "git URL"])
def programs(request, repository, tmp_path_factory):
    """The programs' folder of a new environment, which borrows only our dependencies."""
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": folder})
    Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    source = f"git+{repository.as_uri()}"
    if request.param == "wheel":
        subprocess.run(["git", "clone", "-q", repository, folder / "source"], check=True)
        pip("wheel", "--no-deps", "--wheel-dir", folder, folder / "source")
        (source,) = folder.glob("freecad_ibb-*-py3-none-any.whl")
    pip("--python", folder, "install", source)
    return Path(paths["scripts"])


@pytest.fixture(scope="module")
def files(freecad, tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    (folder / "circle.bch").write_text(CIRCLE_AND_LINE)
    launch(freecad, ["-c", SAVE_EXAMPLES.format(folder=str(folder))], check=True)
    return folder


@pytest.fixture
def run(programs, files, freecad, profile):
    environment = scratch_environment(profile) | kernel_cache()
    environment.pop("IBB_FREECAD", None)
    environment["PATH"] = os.pathsep.join([str(freecad.console.parent), *os.get_exec_path()])
    options = {"cwd": files, "env": environment, "capture_output": True, "encoding": "utf-8"}
    return lambda program, *arguments: subprocess.run([programs / program, *arguments], **options)


def test_the_api(run):
    done = run("python", "-c", API)
    assert done.stdout == "[-4.0, 4.0]\n", done.stderr


def test_the_command_finds_freecad_for_a_document(run, profile):
    before = set(profile.glob("*.cfg"))
    done = run("freecad-ibb", "solve", "triangle é.FCStd", "--json", "--timeout", "900")
    assert done.returncode == 0, done.stderr
    answer = json.loads(done.stdout)
    assert answer["complete"]
    assert [solution["verdict"] for solution in answer["solutions"]] == ["certified"] * 2
    assert set(profile.glob("*.cfg")) == before


def test_a_stored_study_is_read_without_the_add_on(run):
    done = run("python", "-m", "freecad_ibb", "check", "clutch é.FCStd", "--json")
    assert done.returncode in (0, 1), done.stderr
    assert "worst_case" in done.stdout
