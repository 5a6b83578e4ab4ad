"""package.xml, as FreeCAD's own reader sees it."""

import re
import tomllib

import FreeCAD
import pytest

import freecad_ibb
import ibbsolver
from freecad_ibb import dependencies


@pytest.fixture
def manifest(checkout):
    return FreeCAD.Metadata(str(checkout / "package.xml"))


def test_it_describes_this_workbench(manifest, checkout):
    (workbench,) = manifest.Content["workbench"]
    assert workbench.Classname == "IBBWorkbench"
    assert manifest.Version == freecad_ibb.__version__ == ibbsolver.__version__
    assert (checkout / manifest.Icon).is_file()
    (licence,) = manifest.License
    assert licence["name"] == "LGPL-2.1-or-later"
    assert "Version 2.1" in (checkout / licence["file"]).read_text("utf-8")


@pytest.mark.freecad1("the Addon Manager's own reader")
def test_the_addon_manager_would_install_the_packages(checkout):
    from addonmanager_metadata import MetadataReader

    found = MetadataReader.from_file(str(checkout / "package.xml")).depend
    assert {each.package: each.optional for each in found} == {
        "numpy": False,
        "networkx": False,
        "numba": True,
    }
    assert {str(each.dependency_type) for each in found} == {"python"}


def test_all_lists_of_dependencies_agree(manifest, checkout):
    project = tomllib.loads((checkout / "pyproject.toml").read_text("utf-8"))["project"]
    for_pip = {re.match(r"\w+", requirement)[0] for requirement in project["dependencies"]}
    assert {each["package"] for each in manifest.Depend} == for_pip
    assert {*dependencies.REQUIRED, "numba"} == for_pip
