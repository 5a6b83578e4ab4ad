"""A call that a release accepts must be accepted for ever: add to the record, never edit it."""

import inspect
import json

import pytest

import freecad_ibb
import ibbsolver


def callables():
    for package in (freecad_ibb, ibbsolver):
        for name in package.__all__:
            yield f"{package.__name__}.{name}", getattr(package, name)
    for name, member in vars(freecad_ibb.Study).items():
        if not name.startswith("_"):
            yield f"freecad_ibb.Study.{name}", member


def parameters(member):
    """Each as "name", "name=" if it is optional, and with a "*" if it takes no position."""
    is_constructed = member in (ibbsolver.Search, ibbsolver.Strategy)
    if not (inspect.isfunction(member) or is_constructed):
        return []
    return [
        "*" * (each.kind is each.KEYWORD_ONLY) + each.name + "=" * (each.default is not each.empty)
        for each in inspect.signature(member).parameters.values()
    ]


@pytest.fixture(scope="module")
def surfaces(checkout):
    record = json.loads((checkout / "tests" / "fixtures" / "public-surface.json").read_text())
    present = {name: parameters(member) for name, member in callables()}
    return {name: text.split() for name, text in record.items()}, present


def test_every_public_name_is_on_record(surfaces):
    recorded, present = surfaces
    assert sorted(present) == sorted(recorded)


def test_recorded_calls_still_fit(surfaces):
    recorded, present = surfaces
    for name, old in recorded.items():
        by_position = [each for each in old if not each.startswith("*")]
        assert present[name][: len(by_position)] == by_position, name
        assert set(old) <= set(present[name]), name
        assert all(each.endswith("=") for each in set(present[name]) - set(old)), name
