"""The Tolerances panel, used as a designer would."""

import json
import zipfile

import FreeCAD
import FreeCADGui
import pytest

import freecad_ibb as ibb
import screen
import sketches
from freecad_ibb.document.study import find_study


def cells(table):
    tree = table.tree
    items = (tree.topLevelItem(row) for row in range(tree.topLevelItemCount()))
    return {item.text(0): [item.text(column) for column in (1, 2, 3)] for item in items}


def type_in(table, name, column, text):
    table.tree.topLevelItem(list(cells(table)).index(name)).setText(column, text)
    return screen.settle()


def opened(sketch):
    view = FreeCADGui.getDocument(sketch.Document.Name).ActiveView
    view.setAnimationEnabled(False)
    view.viewTop()
    panel = screen.press("IBB_Tolerances", sketch)
    screen.select()
    view.fitAll()
    return panel


def test_the_clutch_shows_its_worst_case_and_changes_nothing(tmp_path):
    sketch = ibb.open_example("clutch")
    before = ibb.study(sketch).obj.Content
    panel = opened(sketch)
    assert cells(panel.dimensions)["ring"] == ["50.8 mm", "±0.05", "50.75 … 50.85"]
    assert cells(panel.results)["angle"] == ["6", "8", "✘ 5.96 … 7.935°"]
    assert "violated" in panel.details.verdict.text()
    assert "Cpk 1." in panel.details.figures.text()
    assert not panel.overlay.is_empty
    assert panel.form.minimumSizeHint().width() <= screen.PANEL_WIDTH - 30
    for tab in (2, 1, 0):
        panel.details.tabs.setCurrentIndex(tab)
        screen.screenshot(f"tolerances-{tab}")
    panel.shows_zones.setChecked(False)
    assert panel.overlay.is_empty
    panel.export_file(str(tmp_path / "clutch.json"))
    assert json.loads((tmp_path / "clutch.json").read_text())["verdict"] == "violated"
    assert (ibb.study(sketch).obj.Content, sketch.Document.UndoCount) == (before, 0)


def test_a_study_is_made_by_typing(doc):
    sketch = sketches.triangle(doc)
    panel = opened(sketch)
    screen.screenshot("tolerances-empty")
    type_in(panel.dimensions, "d", 2, "+0.2")
    assert "ambiguous" in panel.status.message.text()
    assert find_study(sketch) is None
    assert cells(panel.dimensions)["d"][1] == ""

    steps = doc.UndoCount
    type_in(panel.dimensions, "d", 2, "+0,2/-0,1")
    assert doc.UndoCount == steps + 1
    panel.formula.setText("half & more = d / 2")
    panel.add.click()
    type_in(panel.results, "half & more", 2, "10.2")
    assert cells(panel.results)["half & more"][2] == "✔ 9.949 … 10.101 mm"
    assert ibb.study(sketch).obj.Result_half_more == pytest.approx([9.95, 10, 10.1])

    doc.undo()
    screen.settle()
    assert cells(panel.results)["half & more"][1] == ""
    panel.general.setEditText("m")
    panel.general.lineEdit().editingFinished.emit()
    screen.settle()
    assert cells(panel.dimensions)["left"][2] == "59.7 … 60.3"


def test_picked_points_become_results(doc):
    sketch = sketches.triangle(doc)
    sketch.Placement = FreeCAD.Placement(FreeCAD.Vector(5, 6, 7), FreeCAD.Rotation(10, 20, 30))
    doc.recompute()
    panel = opened(sketch)
    for picks in (["Vertex1", "Vertex3"], ["Vertex1", "Vertex2", "Vertex3"], ["Vertex2"]):
        screen.select()
        for name in picks:
            FreeCADGui.Selection.addSelection(sketch, name)
        panel.add.click()
    screen.settle()
    nominals = [finding.nominal for finding in panel.analysis.findings]
    assert nominals == pytest.approx([60, 80.405932, 20, 0], abs=1e-6)


def test_values_follow_the_unit_system(doc):
    sketch = sketches.triangle(doc, base=25.4)
    schema = FreeCAD.Units.getSchema()
    FreeCAD.Units.setSchema(3)  # decimal inches
    try:
        panel = opened(sketch)
        type_in(panel.dimensions, "d", 2, "±0.01")
        assert cells(panel.dimensions)["d"] == ["1 in", "±0.01 in", "0.99 … 1.01"]
    finally:
        FreeCAD.Units.setSchema(schema)
    assert tuple(ibb.study(sketch).tolerance("d")) == (25.146, 25.4, 25.654)


def test_a_failure_and_a_lost_tolerance_are_shown(doc):
    sketch = sketches.triangle(doc, base=119.9)
    study = ibb.study(sketch)
    study.set_tolerance("d", "±0.2")
    study.watch("y(Vertex4)")
    panel = opened(sketch)
    assert "singular position" in panel.remarks.text()
    screen.screenshot("tolerances-failure")
    sketch.delConstraint([each.Name for each in sketch.Constraints].index("d"))
    doc.recompute()
    screen.settle()
    assert "has been deleted" in panel.remarks.text()
    panel.forget.click()
    screen.settle()
    assert study.problems == []


@pytest.mark.freecad1
def test_the_dark_theme():
    sketch = ibb.open_example("clutch")
    with screen.dark_theme():
        panel = opened(sketch)
        screen.screenshot("tolerances-dark")
        assert panel.results.tree.topLevelItem(0).foreground(3).color().lightness() > 128
        panel.close()


def test_the_study_shows_its_state_and_opens_on_a_double_click(doc):
    study = ibb.study(sketches.triangle(doc))
    study.watch("d")
    study.analyse(0)
    view = study.obj.ViewObject
    assert view.Proxy.getIcon().endswith("tolerances.svg")
    study.set_tolerance("d", 1)
    assert view.Proxy.getIcon().endswith("out-of-date.svg")
    view.Proxy.doubleClicked(view)
    assert cells(screen.settle().dimensions)["d"][1] == "±1.0"


@pytest.mark.freecad1
def test_an_assembly(doc):
    import assemblies

    assembly = assemblies.crank_slider(doc)
    panel = opened(assembly)
    type_in(panel.dimensions, "Pin.X1", 2, "±0.1")
    screen.select(doc.Input, doc.Wrist)
    panel.add.click()
    (finding,) = screen.settle().analysis.findings
    screen.screenshot("tolerances-assembly")
    assert finding.nominal == pytest.approx(60.552215, abs=1e-5)
    assert not panel.overlay.is_empty


def test_stored_objects_come_back_with_their_view_providers(checkout):
    saved = FreeCAD.openDocument(str(checkout / "tests/fixtures/sketches-format-1.FCStd"))
    views = [
        type(obj.ViewObject.Proxy).__name__ for obj in (saved.Study, saved.Solution, saved.Map)
    ]
    assert views == ["StudyView", "StoredView", "MapView"]
    assert saved.Study.ViewObject.isVisible()
    assert "✔" in cells(opened(saved.Triangle).results)["height"][2]


@pytest.mark.parametrize("lost", ["the add-on", "the GUI"])
def test_stored_objects_show_again_after_a_save_without(checkout, tmp_path, lost):
    original = zipfile.ZipFile(checkout / "tests/fixtures/sketches-format-1.FCStd")
    with original, zipfile.ZipFile(tmp_path / "a.FCStd", "w", zipfile.ZIP_DEFLATED) as copy:
        for name in original.namelist():
            if lost == "the GUI" and name == "GuiDocument.xml":
                break
            content = original.read(name)
            copy.writestr(
                name,
                content if lost == "the GUI" else content.replace(b'"freecad_ibb.', b'"absent.'),
            )
    saved = FreeCAD.openDocument(str(tmp_path / "a.FCStd"))
    for obj in (saved.Study, saved.Map001):
        view = obj.ViewObject
        view.show()
        assert view.Proxy.view.Object is obj
        assert view.SwitchNode.whichChild.getValue() >= 0
    assert view.SwitchNode.getChild(view.SwitchNode.whichChild.getValue()).getNumChildren()
