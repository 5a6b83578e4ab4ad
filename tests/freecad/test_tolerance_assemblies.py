"""Tolerances on joints, against closed forms."""

import math

import FreeCAD
import pytest

import freecad_ibb as ibb

pytestmark = pytest.mark.freecad1


@pytest.fixture
def assemblies():
    import assemblies

    return assemblies


def stroke(angle, crank=15.0, rod=50.0):
    turn = math.radians(angle)
    return crank * math.cos(turn) + math.sqrt(rod**2 - (crank * math.sin(turn)) ** 2)


def test_where_a_joint_sits_moves_the_piston(doc, assemblies):
    study = ibb.study(assemblies.crank_slider(doc))
    study.set_tolerance("Pin.X1", "±0.1")
    study.watch("x(Wrist)", (60, 61))
    study.watch("reach = distance(Base, Wrist)")
    study.watch("lean = angle(Wrist, Base, Pin)")
    analysis = study.analyse(500)
    found = analysis["x(Wrist)"]
    expected = [stroke(40, crank) for crank in (14.9, 15, 15.1)]
    assert list(found.worst_case) == pytest.approx(expected)
    assert list(analysis["reach"].worst_case) == pytest.approx(expected)
    assert list(analysis["lean"].worst_case) == pytest.approx([40] * 3, abs=1e-4)
    assert found.verdict == "proved within limits"
    assert "at Input = 40°" in found.reason


def test_a_range_of_the_driver_covers_its_travel(doc, assemblies):
    study = ibb.study(assemblies.crank_slider(doc))
    study.set_tolerance("Input", "-140..220")
    study.watch("x(Wrist)", (34.9, 65.1))
    found = study.analyse(0, timeout=None)["x(Wrist)"]
    assert (found.verdict, found.reason) == ("proved within limits", "")
    assert found.worst_case.lower <= 35 and found.worst_case.upper >= 65
    assert found.worst_case.width <= 30.1


def test_a_tolerance_stays_with_its_joint(doc, assemblies, tmp_path):
    assembly = assemblies.crank_slider(doc)
    study = ibb.study(assembly)
    study.set_tolerance("Pin.X1", "±0.1")
    study.watch("it = x(Wrist)")
    before = study.analyse(0)["it"].worst_case
    for name, label in (("Pin", "Spare"), ("Wrist", "Pin"), ("Pin", "Wrist")):
        doc.getObject(name).Label = label
    doc.saveAs(str(tmp_path / "a.FCStd"))
    FreeCAD.closeDocument(doc.Name)
    doc = FreeCAD.openDocument(str(tmp_path / "a.FCStd"))
    study = ibb.study(doc.Assembly)
    assert list(study.tolerances) == ["Wrist.X1"]
    assert list(study.analyse(0)["it"].worst_case) == pytest.approx(list(before))
    doc.removeObject("Pin")
    assert "has been deleted" in study.problems[0]


def test_watching_a_joint_does_not_make_it_drive(doc, assemblies):
    study = ibb.study(assemblies.four_bar(doc))
    study.set_tolerance("Input", "±1")
    for joint in ("Pin", "Knee", "Output"):
        study.watch(joint)
    analysis = study.analyse(0)
    assert not analysis.problems
    assert all(each.attained.width > 0.1 and each.excess < 1e-3 for each in analysis.findings)


def test_more_toleranced_joints_than_freedoms_are_refused(doc, assemblies):
    study = ibb.study(assemblies.four_bar(doc))
    study.set_tolerance("Input", "±1")
    with pytest.raises(ibb.Error, match="Output"):
        study.set_tolerance("Output", "±1")
    assert (list(study.tolerances), study.problems) == (["Input"], [])
