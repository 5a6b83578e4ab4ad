"""The Solutions panel, from the button to the undo step."""

import math
import runpy

import FreeCAD
import FreeCADGui
import pytest

import freecad_ibb as ibb
import screen
from freecad_ibb.gui import preferences
from freecad_ibb.gui.qt import QtWidgets
from sketches import worst_error


@pytest.fixture
def sketch():
    return ibb.open_example("triangle")


@pytest.fixture(autouse=True)
def patient():
    preferences.TIME_LIMIT.set(600)
    yield
    for setting in preferences.SETTINGS:
        setting.set(setting.default)


def rows(panel):
    items = map(panel.table.topLevelItem, range(panel.table.topLevelItemCount()))
    return [(item.text(1), item.text(2)) for item in items]


def choose(panel, row):
    panel.table.setCurrentItem(panel.table.topLevelItem(row))


def apex_height(sketch):
    return max((vertex.Y for vertex in sketch.Shape.Vertexes), key=abs)


def test_preview_apply_and_undo(sketch):
    height = math.sqrt(60**2 - (sketch.getDatum("base").Value / 2) ** 2)
    panel = screen.press("IBB_Solutions", sketch)
    assert [verdict for verdict, _ in rows(panel)] == ["certified", "certified"]
    assert rows(panel)[0][1] == "as drawn"
    assert "Complete" in panel.status.message.text()
    assert not panel.apply_button.isEnabled()

    choose(panel, 1)
    assert panel.overlay.bounds()[0][1] == pytest.approx(-height, abs=1e-4)
    assert apex_height(sketch) == pytest.approx(height)
    assert sketch.Document.UndoCount == 0

    panel.apply_button.click()
    screen.wait_until(lambda: not FreeCADGui.Control.activeDialog(), timeout=10)
    assert apex_height(sketch) == pytest.approx(-height)
    assert sketch.Document.UndoCount == 1
    sketch.Document.undo()
    sketch.Document.recompute()
    assert apex_height(sketch) == pytest.approx(height)


def test_a_ghost_outside_the_view_is_brought_into_it(sketch):
    view = FreeCADGui.ActiveDocument.ActiveView
    view.fitAll()
    mirrored_apex = FreeCAD.Vector(10, -apex_height(sketch), 0)
    assert view.getPointOnScreen(mirrored_apex)[1] < 0
    choose(screen.press("IBB_Solutions", sketch), 1)
    screen.wait_until(lambda: view.getPointOnScreen(mirrored_apex)[1] >= 0, timeout=10)


def test_cancel_changes_nothing(sketch):
    before = sketch.Content
    panel = screen.press("IBB_Solutions", sketch)
    choose(panel, 1)
    boxes = FreeCADGui.getMainWindow().findChildren(QtWidgets.QDialogButtonBox)
    (box,) = [each for each in boxes if each.isVisible()]
    box.button(QtWidgets.QDialogButtonBox.Cancel).click()
    assert screen.open_panel() is None
    assert (sketch.Content, sketch.Document.UndoCount) == (before, 0)


def test_the_ghost_lies_on_the_sketch_s_plane(sketch):
    panel = screen.press("IBB_Solutions", sketch)
    height = apex_height(sketch)
    sketch.Placement = FreeCAD.Placement(FreeCAD.Vector(0, 7, 100), FreeCAD.Vector(1, 0, 0), 90)
    sketch.Document.recompute()
    choose(screen.settle(), 1)
    lowest, highest = panel.overlay.bounds()
    assert lowest[1:] + highest[1:] == pytest.approx((7, 100 - height, 7, 100), abs=1e-3)


def test_a_limit_is_said_and_can_be_raised(sketch):
    preferences.SOLUTION_LIMIT.set(1)
    panel = screen.press("IBB_Solutions", sketch)
    assert len(rows(panel)) == 1
    assert "There may be more" in panel.status.message.text()
    panel.further_button.click()
    assert len(rows(screen.settle())) == 2
    assert not panel.further_button.isVisible()


def test_the_list_follows_the_limits_of_the_study(sketch):
    panel = screen.press("IBB_Solutions", sketch)
    ibb.study(sketch).watch("height", limits=(0, 100))
    assert rows(screen.settle()) == [("certified", "as drawn")]
    assert "height" in panel.scope.text()
    panel.limits_box.click()
    assert len(rows(screen.settle())) == 2


def test_keep_stores_the_selected_shape(sketch):
    panel = screen.press("IBB_Solutions", sketch)
    choose(panel, 1)
    panel.keep_button.click()
    lower, _, upper = sketch.Document.Objects[-1].height
    assert lower <= -math.sqrt(60**2 - 10**2) <= upper
    assert screen.settle().selected == 1


def test_a_shape_of_a_sketch_that_has_just_changed_is_refused(sketch):
    panel = screen.press("IBB_Solutions", sketch)
    choose(panel, 1)
    sketch.setDatum("base", FreeCAD.Units.Quantity("33 mm"))
    before = sketch.Content
    panel.apply_button.click()
    assert "changed" in panel.status.message.text()
    assert sketch.Content == before


def test_the_recorded_lines_replay(sketch, tmp_path):
    height = apex_height(sketch)
    with screen.console_echo() as lines:
        panel = screen.press("IBB_Solutions", sketch)
        choose(panel, 1)
        panel.apply_button.click()
    assert apex_height(sketch) == pytest.approx(-height)  # recording did not apply it again
    sketch.Document.undo()
    sketch.Document.recompute()
    macro = tmp_path / "recorded.FCMacro"
    macro.write_text("\n".join(lines))
    runpy.run_path(str(macro), {"App": FreeCAD, "Gui": FreeCADGui})
    assert apex_height(sketch) == pytest.approx(-height)


def test_the_jansen_leg_can_be_browsed(shared):
    (path,) = shared.glob("corpus/*/TheoJansen_walker_sketch.FCStd")
    sketch = FreeCAD.openDocument(str(path)).getObject("Sketch_Leg")
    panel = screen.press("IBB_Solutions", sketch)
    assert rows(panel)[0] == ("certified", "as drawn")
    assert "Complete" in panel.status.message.text()
    ghosts = set()
    for row in range(len(rows(panel))):
        choose(panel, row)
        ghosts.add(panel.overlay.bounds())
    assert len(rows(panel)) == 2**5  # five joints, each where two circles meet
    assert len(ghosts) > 2**4
    panel.apply_button.click()
    assert worst_error(sketch) < 1e-7


@pytest.mark.freecad1
def test_the_modes_of_an_assembly_that_is_being_edited():
    assembly = ibb.open_example("five_bar")
    FreeCADGui.ActiveDocument.setEdit(assembly)
    FreeCADGui.activateWorkbench("IBBWorkbench")
    panel = screen.press("IBB_Solutions")
    assert [verdict for verdict, _ in rows(panel)] == ["certified", "certified"]
    choose(panel, 1)
    screen.screenshot("solutions-assembly")
    pen = [each.midpoint for each in panel.solutions[1].point("Pen")]
    assert pen != pytest.approx([each.midpoint for each in panel.solutions[0].point("Pen")])
    panel.apply_button.click()
    assert [each.midpoint for each in ibb.certify(assembly).point("Pen")] == pytest.approx(pen)
    FreeCADGui.ActiveDocument.resetEdit()
