"""A study notices that FreeCAD has flipped its sketch, and brings the intended shape back."""

import FreeCAD
import pytest

import assemblies
import freecad_ibb as ibb
import sketches
from sketches import END, START


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    """A recompute's time limit must not decide a test on a slow machine."""
    monkeypatch.setattr("freecad_ibb.document.guarding._SECONDS_IN_A_RECOMPUTE", None)


def edit(sketch, **lengths):
    for name, value in lengths.items():
        sketch.setDatum(name, FreeCAD.Units.Quantity(f"{value} mm"))
    sketch.Document.recompute()


def guarded(sketch):
    study = ibb.study(sketch)
    study.remember_shape()
    return study


def test_an_ordinary_edit_flips_and_one_step_restores(doc):
    sketch = sketches.hanging_line(doc)
    study = guarded(sketch)
    edit(sketch, H=11)
    assert sketch.getPoint(0, END).y == pytest.approx(13.5)
    assert study.obj.ShapeState == "flipped" and "Edge1" in study.obj.ShapeMessage
    assert study.check_shape().moved == ("Edge1",)
    steps = doc.UndoCount
    study.restore_shape()
    assert sketch.getPoint(0, END).y == pytest.approx(8.5)
    assert study.obj.ShapeState == "kept" and doc.UndoCount == steps + 1


def test_a_spreadsheet_changes_many_dimensions_after_reopening(doc, tmp_path):
    sketch, sheet = sketches.groove(doc), doc.addObject("Spreadsheet::Sheet", "Sheet")
    for cell, name, value in (("A1", "end", "50"), ("A2", "back", "3"), ("A3", "width", "2")):
        sheet.set(cell, value)
        doc.recompute()
        sketch.setExpression(f"Constraints.{name}", f"Sheet.{cell}")
    doc.recompute()
    guarded(sketch)
    doc.saveCopy(str(tmp_path / "groove.FCStd"))
    copy = FreeCAD.openDocument(str(tmp_path / "groove.FCStd"))
    for cell, value in (("A1", "10"), ("A2", "4"), ("A3", "1")):
        copy.Sheet.set(cell, value)
    copy.recompute()
    study = ibb.study(copy.Sketch)
    assert study.obj.ShapeState == "flipped"
    study.restore_shape()
    assert [copy.Sketch.getPoint(k, START).x for k in range(3)] == pytest.approx([10, 6, 5])


def test_edits_that_keep_the_shape_raise_no_alarm(doc):
    sketch = sketches.triangle(doc)
    study = guarded(sketch)
    edit(sketch, d=100, left=70)
    assert study.obj.ShapeState == "kept"
    sketch.renameConstraint(5, "base")
    ibb.set_dimension(sketch, "base", 30)
    assert study.check_shape().kept


def test_another_solution_counts_as_a_flip_until_it_is_remembered(doc):
    sketch = sketches.triangle(doc)
    study = guarded(sketch)
    ibb.apply(sketch, ibb.solve(sketch).solutions[1])
    assert study.check_shape().flipped
    study.remember_shape()
    assert study.check_shape().kept


def test_dragging_free_geometry_is_no_flip(doc):
    sketch = sketches.four_bar(doc, driven=False)
    study = guarded(sketch)
    sketch.Geometry = sketches.four_bar(doc, angle=25, name="Other").Geometry
    doc.recompute()
    assert study.obj.ShapeState == "kept"
    assert sketch.getPoint(0, END).y == pytest.approx(16.9047, abs=1e-3)


def test_a_flip_in_a_sketch_with_freedoms(doc):
    sketch = sketches.hanging_line(doc)
    sketch.delConstraint(1)
    doc.recompute()
    study = guarded(sketch)
    edit(sketch, H=11)
    assert study.obj.ShapeState == "flipped"
    study.restore_shape()
    assert sketch.getPoint(0, END).y == pytest.approx(8.5)


def test_values_that_the_shape_cannot_reach(doc):
    sketch, sheet = sketches.triangle(doc), doc.addObject("Spreadsheet::Sheet", "Sheet")
    study = guarded(sketch)
    sheet.set("A1", "130")
    doc.recompute()
    sketch.setExpression("Constraints.d", "Sheet.A1")
    doc.recompute()
    assert study.check_shape().state.value == "unreachable"
    with pytest.raises(ibb.Error, match="locks"):
        study.restore_shape()


def test_changed_constraints_and_no_memory(doc):
    sketch = sketches.triangle(doc)
    study = guarded(sketch)
    sketch.delConstraint(7)
    doc.recompute()
    assert study.obj.ShapeState == "out of date"
    study.forget_shape()
    with pytest.raises(ibb.Error, match="Remember one first"):
        study.check_shape()


@pytest.mark.freecad1
def test_another_mode_of_an_assembly(doc):
    assembly = assemblies.four_bar(doc)
    study = guarded(assembly)
    ibb.set_dimension(assembly, "Input", 30)
    rocker = doc.Rocker.Placement
    assert study.check_shape().kept
    ibb.apply(assembly, ibb.solve(assembly).solutions[1])
    assert set(study.check_shape().moved) == {"Coupler", "Rocker"}
    study.restore_shape()
    assert doc.Rocker.Placement.isSame(rocker, 1e-7)
