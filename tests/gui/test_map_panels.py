"""The two map panels, and the stored workspace in the 3D view."""

import FreeCAD
import FreeCADGui
import numpy as np
import pytest
from pivy import coin

import freecad_ibb as ibb
import screen
from freecad_ibb.gui import preferences
from freecad_ibb.gui.panels import maps
from freecad_ibb.gui.qt import Qt, QtCore, QtGui, QtWidgets


@pytest.fixture(autouse=True)
def few_boxes(monkeypatch):
    """Work is bounded by a number of boxes, never by the clock."""
    monkeypatch.setattr(maps, "FIRST_BOXES", 1500)
    preferences.TIME_LIMIT.set(600)
    yield
    preferences.TIME_LIMIT.set(preferences.TIME_LIMIT.default)


def press(button):
    assert button.isEnabled()
    button.click()
    screen.settle()


def point_at(panel, place, kind=QtCore.QEvent.MouseMove):
    at = QtCore.QPointF(*panel.plot.figure.to_pixels(place))
    event = QtGui.QMouseEvent(kind, at, Qt.LeftButton, Qt.LeftButton, Qt.NoModifier)
    QtWidgets.QApplication.sendEvent(panel.plot, event)


def extent(obj):
    """The corners of what the object shows in the 3D view; None if that is nothing."""
    action = coin.SoGetBoundingBoxAction(coin.SbViewportRegion())
    action.apply(obj.ViewObject.RootNode)
    box = action.getBoundingBox()
    return None if box.isEmpty() else np.array([box.getMin().getValue(), box.getMax().getValue()])


@pytest.fixture
def bracket():
    panel = screen.press("IBB_FeasibilityMap", ibb.open_example("wall_bracket"))
    assert not hasattr(panel.obj.Document, "Map")
    press(panel.compute_button)
    return panel


@pytest.fixture
def plotter():
    sketch = ibb.open_example("plotter")
    FreeCADGui.Selection.clearSelection()
    FreeCADGui.Selection.addSelection(sketch, "Vertex4")
    panel = screen.press("IBB_Workspace")
    press(panel.compute_button)
    return panel


def test_hovering_reads_values_and_reasons(bracket):
    point_at(bracket, (150, 100))
    assert bracket.reading.text().startswith("strut = 15") and "Feasible" in bracket.reading.text()
    point_at(bracket, (200, 125))
    screen.wait_until(lambda: "above its limit of 150 mm" in bracket.reading.text(), timeout=60)


def test_a_green_place_is_previewed_and_applied(bracket):
    sketch, undos = bracket.obj, bracket.obj.Document.UndoCount
    point_at(bracket, (250, 50), QtCore.QEvent.MouseButtonPress)
    assert bracket.overlay.is_empty and not bracket.apply_button.isEnabled()
    for place in ((190, 160), (120, 100)):
        point_at(bracket, place, QtCore.QEvent.MouseButtonPress)
        assert not bracket.overlay.is_empty
        press(bracket.apply_button)
        assert sketch.getDatum("strut").Value == pytest.approx(place[0], abs=1)
        assert bracket.map.chart.axes[0].present == sketch.getDatum("strut").Value
    assert sketch.Document.UndoCount == undos + 2 and not bracket.plot.is_faded


def test_refining_exporting_and_edits(bracket, tmp_path):
    coarse, document = bracket.map, bracket.obj.Document
    press(bracket.refine_button)
    assert document.Map.Volume[0] == bracket.map.inner_volume > coarse.inner_volume
    press(bracket.export_button)
    dialog = bracket.form.findChild(QtWidgets.QFileDialog)
    dialog.fileSelected.emit(str(tmp_path / "map.png"))
    dialog.close()
    assert QtGui.QImage(str(tmp_path / "map.png")).width() == 1280
    ibb.set_dimension(bracket.obj, "wall", 80)
    screen.settle()
    assert bracket.plot.is_faded and not bracket.refine_button.isEnabled()
    assert "out of date" in bracket.status.message.text()
    document.removeObject("Map")
    screen.settle()
    assert bracket.map is None


def test_a_map_fills_in_and_can_be_stopped_and_taken_up_again(bracket, monkeypatch):
    monkeypatch.setattr(maps, "FIRST_BOXES", 10**7)
    first = bracket.map
    bracket.compute_button.click()
    screen.wait_until(lambda: bracket.map is not first)
    assert bracket.is_busy
    bracket.cancel()
    screen.settle()
    stored = bracket.obj.Document.Map
    assert stored.StoppedBecause == "the work was cancelled"
    bracket.close()
    panel = screen.press("IBB_FeasibilityMap", stored)
    assert panel.map.inner_volume == stored.Volume[0] and panel.refine_button.isEnabled()


def test_wrong_fields_are_reported(bracket):
    bracket.rows[0].lower.setText("400")
    press(bracket.compute_button)
    assert "reversed" in bracket.status.message.text()
    bracket.rows[1].combo.setCurrentText("strut")
    press(bracket.compute_button)
    assert "different" in bracket.status.message.text()


def test_a_workspace_lies_on_its_sketch_wherever_that_is(plotter):
    sketch, document = plotter.obj, plotter.obj.Document
    window = np.array([(each.lower, each.upper) for each in plotter.map.domain.values()]).T
    assert plotter.map.inner_volume < 245.14138 < plotter.map.outer_volume
    assert extent(document.Map) == pytest.approx(np.pad(window, ((0, 0), (0, 1))), abs=1e-4)
    part = document.addObject("App::Part", "Part")
    part.addObject(sketch)
    sketch.Placement.Rotation = FreeCAD.Rotation(FreeCAD.Vector(1, 0, 0), 90)
    part.Placement.Base = FreeCAD.Vector(0, 7, 0)
    document.recompute()
    assert extent(document.Map) == pytest.approx(np.insert(window, 1, 7, axis=1), abs=1e-4)


def test_a_workspace_is_hidden_saved_reopened_and_deleted(plotter, tmp_path):
    document, shown = plotter.obj.Document, extent(plotter.obj.Document.Map)
    plotter.close()
    document.Map.Visibility = False
    assert extent(document.Map) is None
    document.Map.Visibility = True
    document.undo()
    document.redo()
    assert extent(document.Map) == pytest.approx(shown)
    document.saveAs(str(tmp_path / "plotter.FCStd"))
    FreeCAD.closeDocument(document.Name)
    document = FreeCAD.openDocument(str(tmp_path / "plotter.FCStd"))
    screen.process_events()
    assert extent(document.Map) == pytest.approx(shown)
    document.removeObject("Plotter")
    assert extent(document.Map) is None
    document.removeObject("Map")
    assert not document.Objects


@pytest.mark.freecad1("assemblies")
def test_a_workspace_in_space(doc):
    import assemblies

    arm = assemblies.arm(doc, elbow_axis=(0, 1, 0))
    FreeCADGui.Selection.clearSelection()
    FreeCADGui.Selection.addSelection(arm, "Forearm.Vertex7")
    panel = screen.press("IBB_Workspace")
    assert panel.point.currentText() == "Forearm.Vertex7"
    press(panel.compute_button)
    assert np.ptp(extent(doc.Map), axis=0).min() > 5 and len(panel.map.variables) == 3
