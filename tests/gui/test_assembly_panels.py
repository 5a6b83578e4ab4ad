"""The panels on an assembly, and the choice of its driving joints."""

import FreeCAD
import FreeCADGui
import pytest

import freecad_ibb as ibb
import screen
from freecad_ibb.gui.qt import Qt

pytestmark = pytest.mark.freecad1


@pytest.fixture
def plotter():
    assembly = ibb.open_example("five_bar")
    view = FreeCADGui.ActiveDocument.ActiveView
    view.viewTop()
    view.fitAll()
    return assembly


def test_the_example_reopens_with_its_parts_and_joints_shown_properly(plotter, tmp_path):
    plotter.Document.saveAs(str(tmp_path / "plotter.FCStd"))
    FreeCAD.closeDocument(plotter.Document.Name)
    document = FreeCAD.openDocument(str(tmp_path / "plotter.FCStd"))
    parts = document.findObjects("Part::Feature")
    assert [part.ViewObject.Visibility for part in parts] == [True] * 5
    providers = {type(joint.ViewObject.Proxy).__name__ for joint in document.Joints.Group}
    assert providers == {"ViewProviderJoint", "ViewProviderGroundedJoint"}
    assert document.Plotter.solve() == 0
    assert ibb.certify(document.Plotter).certified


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
