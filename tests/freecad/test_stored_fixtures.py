"""Documents saved by version 0.1.0, which every later one must open. Never save them again."""

import math

import FreeCAD
import pytest

import freecad_ibb as ibb


@pytest.fixture
def saved(checkout):
    return FreeCAD.openDocument(str(checkout / "tests/fixtures/sketches-format-1.FCStd"))


def test_tolerances_and_results(saved):
    study = ibb.study(saved.Triangle)
    assert study.problems == []
    assert {name: tuple(each) for name, each in study.tolerances.items()} == {
        "base": (20, 20, 20.021),
        "Constraint7": (59.9, 60, 60.2),
        "left": (59.7, 60, 60.3),
    }
    assert study.watched == {"height": (58, 60), "Maß": (-math.inf, 2)}
    stored = study.obj.Result_height
    assert pytest.approx(stored[0]) == saved.Sheet.A1
    analysis = study.analyse(0)
    assert list(analysis["height"].worst_case) == pytest.approx(stored, abs=1e-3)
    assert analysis["Maß"].nominal == pytest.approx(60 - math.sqrt(3500))
    assert analysis.verdict == "proved within limits"


def test_extensions_and_soft_constraints(saved):
    study = ibb.study(saved.Triangle)
    assert tuple(study.ranges["left"]) == (55, 60, 65)
    extension, (factor,) = study.obj.Extension_base, study.obj.CommonFactor
    assert study.extend("base").upper == pytest.approx(extension[2], abs=0.02)
    assert study.common_factor().factor == pytest.approx(factor, rel=0.02)


def test_the_intended_shape(saved):
    sketch = saved.Triangle
    study, geometry = ibb.study(sketch), sketch.Geometry
    for line in geometry:
        line.mirror(FreeCAD.Vector(), FreeCAD.Vector(1, 0, 0))
    sketch.Geometry = geometry
    assert sketch.getPoint(1, 2).y < 0
    study.restore_shape()
    assert sketch.getPoint(1, 2).y == pytest.approx(math.sqrt(3500))


def test_maps_and_the_kept_solution(saved):
    (plot,), (workspace,) = ibb.stored_maps(saved.Triangle), ibb.stored_maps(saved.Linkage)
    assert (plot.variables, len(workspace.variables)) == (("base", "left"), 2)
    assert [plot.inner_volume, plot.outer_volume] == pytest.approx(saved.Map.Volume)
    assert 0 < plot.inner_volume < plot.outer_volume
    assert workspace.outer_volume > 0
    assert saved.Solution.height == pytest.approx([math.sqrt(3500)] * 3)


def test_a_recompute_finds_nothing_wrong(saved):
    for obj in saved.Objects:
        obj.touch()
    saved.recompute()
    assert all(obj.isValid() for obj in saved.Objects)
    assert all(obj.Proxy is not None for obj in saved.findObjects("App::FeaturePython"))


@pytest.mark.freecad1
def test_an_assembly(checkout):
    saved = FreeCAD.openDocument(str(checkout / "tests/fixtures/assembly-format-1.FCStd"))
    study = ibb.study(saved.Assembly)
    assert (ibb.drivers(saved.Assembly), list(study.tolerances)) == (["Input"], ["Pin.X1"])
    stored = study.obj.Result_reach
    analysis = study.analyse(0)
    for name in ("reach", "Stroke"):
        assert list(analysis[name].worst_case) == pytest.approx(stored)
