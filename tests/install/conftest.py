"""Copies of the project as users get it. These tests run in plain Python and start FreeCAD."""

import shutil
import subprocess

import pytest

from choose import choose
from launch import dependencies

NOT_RELEASED = shutil.ignore_patterns(".*", "__pycache__", "build", "dist", "*.egg-info")


@pytest.fixture(scope="session")
def freecad():
    return choose()


@pytest.fixture(scope="session")
def repository(checkout, tmp_path_factory):
    """A git repository with the files as they are now, committed or not."""
    folder = tmp_path_factory.mktemp("origin") / "freecad-ibb"
    shutil.copytree(checkout, folder, ignore=NOT_RELEASED)
    git = ["git", "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for step in (["init", "-q"], ["add", "."], ["commit", "-qm", "Release"]):
        subprocess.run([*git, *step], cwd=folder, check=True)
    return folder


@pytest.fixture
def profile(freecad, tmp_path):
    """FreeCAD's user folder, with no add-on yet, and packages where the Addon Manager puts them."""
    folder = tmp_path / "Données de José"
    (folder / "Mod").mkdir(parents=True)
    packages = folder / "AdditionalPythonPackages"
    if freecad.version != "0.20":
        packages.mkdir()
        packages /= "py" + freecad.python_version.replace(".", "")
    packages.symlink_to(*dependencies(freecad), target_is_directory=True)
    return folder
