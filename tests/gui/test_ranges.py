"""The panels for edits, safe ranges, the flip guard, extension and soft constraints."""

import FreeCAD
import FreeCADGui
import pytest

import assemblies
import freecad_ibb as ibb
import screen
import sketches
from freecad_ibb.gui import preferences
from freecad_ibb.gui.qt import Qt


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    """Time limits must not decide a test on a slow machine."""
    monkeypatch.setattr("freecad_ibb.document.guarding._SECONDS_IN_A_RECOMPUTE", None)
    before = preferences.TIME_LIMIT.get()
    preferences.TIME_LIMIT.set(600)
    yield
    preferences.TIME_LIMIT.set(before)


def framed(obj):
    view = FreeCADGui.getDocument(obj.Document.Name).ActiveView
    view.setAnimationEnabled(False)
    view.viewTop()
    view.fitAll()
    return obj


def cells(tree, column):
    return [tree.topLevelItem(row).text(column) for row in range(tree.topLevelItemCount())]


def test_the_slider_previews_applies_and_refuses(doc):
    sketch = framed(sketches.triangle(doc))
    panel = screen.press("IBB_SetDimension", sketch)
    assert "0.001 … 119.999 mm" in panel.summary.text()
    panel.slider.setValue(750)
    assert panel.value.text() == "90 mm" and not panel.overlay.is_empty
    assert sketch.getDatum("d").Value == 20
    screen.screenshot("ranges-slider")
    panel.button.click()
    screen.settle()
    assert sketch.getDatum("d").Value == 90 and sketch.getPoint(1, sketches.END).y > 0
    panel.value.setText("130")
    panel.button.click()
    screen.settle()
    assert "120 mm" in panel.status.message.text() and sketch.getDatum("d").Value == 90


def test_the_bars_lead_to_the_slider(doc):
    sketch = framed(sketches.four_bar(doc))
    steps = doc.UndoCount
    panel = screen.press("IBB_SafeRanges", sketch)
    panel.table.setCurrentItem(panel.table.topLevelItem(4))
    assert cells(panel.table, 2)[4] == "14.362 … 74.41°"
    assert "locks" in panel.details.text() and doc.UndoCount == steps
    screen.screenshot("ranges-bars")
    panel.button.click()
    screen.wait_until(lambda: screen.open_panel() is not panel)
    assert screen.settle().choice.currentText() == "angle"


def test_a_flip_is_shown_and_one_command_restores_it(doc):
    sketch = framed(sketches.hanging_line(doc))
    panel = screen.press("IBB_FlipGuard", sketch)
    panel.remember_button.click()
    assert screen.settle().found.kept
    assert not FreeCADGui.Command.get("IBB_RestoreShape").isActive()
    sketch.setDatum("H", FreeCAD.Units.Quantity("11 mm"))
    doc.recompute()
    assert screen.settle().restore_button.isEnabled()
    framed(sketch)
    screen.screenshot("ranges-flip-guard")
    screen.press("IBB_RestoreShape", sketch)
    assert sketch.getPoint(0, sketches.END).y == pytest.approx(8.5)
    assert panel.found.kept


def test_extension_in_the_order_of_the_ticks():
    sketch = framed(ibb.open_example("clutch"))
    study = ibb.study(sketch)
    panel = screen.press("IBB_Extend", sketch)
    names = cells(panel.table, 0)
    for name in ("ring", "hub"):
        panel.table.topLevelItem(names.index(name)).setCheckState(0, Qt.Checked)
    panel.extend_button.click()
    assert list(screen.settle().found) == ["ring", "hub"]
    assert "angle falls below" in panel.details.text()
    screen.screenshot("ranges-extension")
    panel.factor_button.click()
    factor = screen.settle().found.factor
    panel.adopt_button.click()
    assert study.tolerance("ring").upper == pytest.approx(50.8 + 0.05 * factor, abs=1e-4)


def test_typed_ranges_are_narrowed_and_the_sketch_moves_inside(doc):
    sketch = framed(sketches.triangle(doc))
    panel = screen.press("IBB_Narrow", sketch)
    tree = panel.table.tree
    for column, text in ((2, "200"), (1, "5 cm")):
        tree.topLevelItem(0).setText(column, text)
        screen.settle()
    assert cells(tree, 3)[0].startswith("● 50 … 120")
    tree.topLevelItem(0).setText(1, "300")
    assert "reversed" in panel.status.message.text() and cells(tree, 1)[0] == "50"
    panel.move_button.click()
    assert 50 <= sketch.getDatum("d").Value <= 120


def test_the_bracket():
    panel = screen.press("IBB_Narrow", framed(ibb.open_example("bracket")))
    assert panel.found.verified and not panel.overlay.is_empty
    assert {text[0] for text in cells(panel.table.tree, 3) if text} >= {"●", "○"}
    screen.screenshot("ranges-narrow")


@pytest.mark.freecad1
def test_the_slider_drives_a_joint_in_a_dark_theme(doc):
    assembly = framed(assemblies.four_bar(doc))
    with screen.dark_theme():
        panel = screen.press("IBB_SetDimension", assembly)
        assert "14.362 … 74.41°" in panel.summary.text()
        panel.slider.setValue(250)
        value = panel.value.value()
        screen.screenshot("ranges-slider-dark")
        panel.button.click()
        assert screen.settle().excursion.range.value == pytest.approx(value)
