"""The panels on an assembly, and the choice of its driving joints."""

import FreeCAD
import FreeCADGui
import pytest

import freecad_ibb as ibb
import screen
from assemblies import angle, frame
from freecad_ibb.gui import preferences
from freecad_ibb.gui.panels import maps
from freecad_ibb.gui.qt import Qt

pytestmark = pytest.mark.freecad1


@pytest.fixture
def plotter():
    assembly = ibb.open_example("five_bar")
    view = FreeCADGui.ActiveDocument.ActiveView
    view.setAnimationEnabled(False)
    view.setCameraOrientation(FreeCAD.Rotation(FreeCAD.Vector(1, 0, 0), 30).Q)
    view.fitAll()
    preferences.TIME_LIMIT.set(600)
    yield assembly
    preferences.TIME_LIMIT.set(preferences.TIME_LIMIT.default)


@pytest.mark.parametrize("is_shipped", [False, True])
def test_the_example_opens_with_its_parts_and_joints_shown(checkout, tmp_path, is_shipped):
    path = checkout / "examples" / "five_bar.FCStd" if is_shipped else tmp_path / "saved.FCStd"
    if not is_shipped:
        built = ibb.open_example("five_bar").Document
        built.saveAs(str(path))
        FreeCAD.closeDocument(built.Name)
    document = FreeCAD.openDocument(str(path))
    parts = document.findObjects("Part::Feature")
    assert [part.ViewObject.Visibility for part in parts] == [True] * 5
    providers = {type(joint.ViewObject.Proxy).__name__ for joint in document.Joints.Group}
    assert providers == {"ViewProviderJoint", "ViewProviderGroundedJoint"}
    assert document.Plotter.solve() == 0
    assert ibb.certify(document.Plotter).certified
    assert len(ibb.study(document.Plotter).tolerances) == 6


def ticked(panel):
    items = [panel.table.topLevelItem(row) for row in range(panel.table.topLevelItemCount())]
    return [item.text(0) for item in items if item.checkState(0) == Qt.Checked]


def test_choosing_the_driving_joints(plotter):
    panel = screen.press("IBB_Drivers", plotter)
    assert ticked(panel) == ["LeftMotor", "RightMotor"]
    panel.table.topLevelItem(0).setCheckState(0, Qt.Unchecked)
    assert ticked(screen.settle()) == ["LeftMotor", "RightMotor"]
    panel.table.topLevelItem(2).setCheckState(0, Qt.Checked)
    assert ticked(screen.settle()) == ["LeftMotor", "LeftElbow"]
    assert set(ibb.solve(plotter).held) == {"LeftElbow", "LeftMotor"}
    screen.screenshot("assembly-drivers")
    plotter.Document.undo()
    assert ticked(screen.settle()) == ["LeftMotor", "RightMotor"]
    panel.table.topLevelItem(4).setCheckState(0, Qt.Checked)
    screen.settle().automatic.click()
    assert ticked(screen.settle()) == ["LeftMotor", "RightMotor"]


def test_the_other_mode_is_previewed_and_applied(plotter):
    bend = angle(plotter.Document.Pen)
    panel = screen.press("IBB_Solutions", plotter.Document.Pen)
    panel.table.setCurrentItem(panel.table.topLevelItem(1))
    screen.select()
    screen.screenshot("assembly-modes")
    assert angle(plotter.Document.Pen) == bend
    panel.apply_button.click()
    screen.settle()
    assert angle(plotter.Document.Pen) == pytest.approx(-bend)
    assert plotter.Document.UndoCount == 1


def test_a_joint_that_follows_is_driven_to_a_value(plotter):
    panel = screen.press("IBB_SetDimension", plotter)
    panel.choice.setCurrentText("LeftElbow")
    screen.settle().value.setText("-100°")
    panel.apply()
    screen.settle()
    assert angle(plotter.Document.LeftElbow) == pytest.approx(-100)
    assert "LeftElbow" in ibb.drivers(plotter)


def test_the_worst_case_of_a_selected_edge(plotter):
    link = plotter.Document.LeftLink
    edge = next(i for i, each in enumerate(link.Shape.Edges, 1) if abs(each.Length - 50) < 1e-9)
    panel = screen.press("IBB_Tolerances", plotter)
    screen.select()
    FreeCADGui.Selection.addSelection(plotter, f"LeftLink.Edge{edge}")
    panel.watch()
    finding = screen.settle().analysis.findings[-1]
    assert finding.name.startswith("distance(LeftLink.Vertex")
    assert finding.worst_case.lower <= 50 <= finding.worst_case.upper < 50.001


def test_the_workspace_of_the_selected_joint(plotter, monkeypatch):
    monkeypatch.setattr(maps, "FIRST_BOXES", 2500)
    panel = screen.press("IBB_Workspace", plotter.Document.Pen)
    assert panel.point.currentText() == "Pen"
    panel.compute()
    found = screen.settle().map
    assert 0 < found.inner_volume < 24514.138 < found.outer_volume


def test_a_conflict_is_diagnosed_with_its_gap(plotter):
    joint = plotter.Document.Pen
    joint.Detach1, joint.Placement1 = True, frame((0, 0, 0.5)) * joint.Placement1
    panel = screen.press("IBB_Diagnose", plotter)
    (conflict,) = panel.diagnosis.conflicts
    assert "Off by 0.5 mm" in str(conflict)
    screen.screenshot("assembly-conflict")
