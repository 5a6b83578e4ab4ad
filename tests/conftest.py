"""Fixtures and options for every test, in plain Python and inside FreeCAD."""

import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

CHECKOUT = Path(__file__).resolve().parent.parent
FreeCAD = sys.modules.get("FreeCAD")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail if any test is skipped")


def pytest_runtest_setup(item):
    marker = item.get_closest_marker("freecad1")
    if marker and FreeCAD and int(FreeCAD.Version()[0]) < 1:
        reasons = [*marker.args, *marker.kwargs.values()]
        pytest.skip(": ".join(["needs FreeCAD 1.0 or later", *reasons]))


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and reporter.stats.get("skipped"):
        reporter.write_line("\nFAILED: tests were skipped, and --no-skips forbids it", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(scope="session")
def checkout():
    return CHECKOUT


@pytest.fixture(scope="session")
def shared():
    """The folder of outside test data: $IBB_SHARED, or `shared` beside the checkout."""
    folder = Path(os.environ.get("IBB_SHARED") or CHECKOUT.parent / "shared")
    if not folder.is_dir():
        pytest.skip("no outside test data: set IBB_SHARED to its folder")
    return folder


@pytest.fixture(autouse=True)
def close_documents():
    """Close the documents that a test opened, but not those of wider fixtures."""
    before = set(FreeCAD.listDocuments()) if FreeCAD else set()
    yield
    while FreeCAD and (opened := set(FreeCAD.listDocuments()) - before):
        FreeCAD.closeDocument(opened.pop())


@pytest.fixture
def doc():
    """An empty document that records undo steps."""
    document = FreeCAD.newDocument("Test")
    document.UndoMode = 1
    return document
