"""The Diagnose panel, in the real GUI."""

import math

import FreeCADGui
import pytest
import Sketcher

import screen
import sketches
from freecad_ibb.gui import preferences
from freecad_ibb.gui.qt import Qt


@pytest.fixture(autouse=True)
def ample_time():
    usual = preferences.TIME_LIMIT.get()
    preferences.TIME_LIMIT.set(600)
    yield
    preferences.TIME_LIMIT.set(usual)


def opened(obj):
    FreeCADGui.ActiveDocument.ActiveView.setAnimationEnabled(False)
    FreeCADGui.ActiveDocument.ActiveView.viewTop()
    FreeCADGui.ActiveDocument.ActiveView.fitAll()
    return screen.press("IBB_Diagnose", obj)


def rows(table):
    return [table.topLevelItem(index) for index in range(table.topLevelItemCount())]


def tick(table, name):
    next(item for item in rows(table) if item.text(0) == name).setCheckState(0, Qt.Checked)
    screen.wait_until(table.isEnabled)
    screen.settle()


def test_a_conflict_is_explained_and_highlighted_until_it_is_mended(doc):
    sketch = sketches.four_bar(doc)
    sketch.addConstraint([Sketcher.Constraint("Angle", 0, math.radians(80))])
    sketch.delConstraint(len(sketch.Constraints) - 2)
    sketch.renameConstraint(len(sketch.Constraints) - 1, "angle")
    panel = opened(sketch)
    (row,) = rows(panel.findings.table)
    assert row.text(0) == "Conflict"
    assert "angle = 74.41°" in panel.findings.details.text()
    assert {"crank", "angle"} < set(panel.marks.labelled)
    assert len(panel.marks.highlighted) == 4
    row.setExpanded(True)
    screen.screenshot("diagnose-conflict")
    panel.findings.table.setCurrentItem(row.child(row.childCount() - 1))
    assert (panel.marks.labelled, panel.marks.highlighted) == (["angle"], ["Edge1"])
    sketch.delConstraint(len(sketch.Constraints) - 1)
    doc.recompute()
    screen.settle()
    assert [each.text(0) for each in rows(panel.findings.table)] == ["Can move"]
    assert "1 degree of freedom; certified" in panel.summary.text()


def test_picking_an_input_greys_out_what_it_decides(doc):
    panel = opened(sketches.four_bar(doc, driven=False))
    panel.tabs.setCurrentWidget(panel.picks)
    table = panel.picks.input_table
    assert not any(item.isDisabled() for item in rows(table))
    tick(table, "Vertex4.y")
    assert [item.text(0) for item in rows(table) if not item.isDisabled()] == ["Vertex4.y"]
    assert panel.diagnosis.inputs == ["Vertex4.y"]
    screen.screenshot("diagnose-inputs")
    panel.picks.clear_button.click()
    screen.settle()
    assert panel.picks.inputs == []
    panel.picks.exact_button.click()
    screen.settle()
    assert len(panel.picks.inputs) == 1
    assert "No other choice does better" in panel.picks.outcome.text()
    picked = panel.picks.inputs
    panel.picks.solve_button.click()
    screen.wait_until(lambda: screen.open_panel() is not panel)
    assert screen.settle().solutions[0].held == picked


def test_a_check_can_be_picked(doc):
    panel = opened(sketches.collinear(doc, total=30))
    tick(panel.picks.check_table, "AB")
    assert panel.diagnosis.checks == ["AB"]


def test_a_flip_is_previewed_and_made_in_one_undo_step(doc):
    sketch = sketches.triangle(doc)
    panel = opened(sketch)
    panel.tabs.setCurrentWidget(panel.flips)
    assert panel.flips.count.text() == "2 shapes in all."
    assert not panel.flips.flip_button.isEnabled()
    panel.flips.table.setCurrentItem(rows(panel.flips.table)[0])
    screen.screenshot("diagnose-flips")
    steps = doc.UndoCount
    panel.flips.flip_button.click()
    screen.settle()
    assert (sketch.getPoint(1, sketches.END).y < 0, doc.UndoCount) == (True, steps + 1)
    assert len(rows(panel.flips.table)) == 1


def test_a_block_of_the_plan_highlights_its_constraints(doc):
    panel = opened(sketches.four_bar(doc))
    panel.tabs.setCurrentWidget(panel.plan)
    screen.process_events()
    assert len(panel.plan.boxes) == len(panel.diagnosis.blocks)
    panel.plan.boxes[-1].setSelected(True)
    assert panel.marks.labelled == ["coupler", "rocker"]
    screen.screenshot("diagnose-plan")


@pytest.mark.freecad1
def test_an_assembly_selects_its_joints(doc):
    import assemblies

    assembly = assemblies.four_bar(doc)
    with screen.dark_theme():
        panel = opened(assembly)
        assert [each.text(0) for each in rows(panel.findings.table)] == ["Surplus", "Can move"]
        assert "Input" in [each.Name for each in FreeCADGui.Selection.getSelection()]
        screen.screenshot("diagnose-assembly-dark")
        panel.close()
    assert "Input" not in [each.Name for each in FreeCADGui.Selection.getSelection()]
