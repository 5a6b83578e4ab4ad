"""A study through edits, undo, saving, and a life without the add-on."""

import contextlib
import random
import zipfile

import FreeCAD
import Part
import pytest
import Sketcher

import freecad_ibb as ibb
import sketches
import stacks
from freecad_ibb.document import revival, stored
from freecad_ibb.document.study import find_study


def reopened(document, path, change=None):
    """`change` rewrites Document.xml."""
    document.saveAs(str(path))
    FreeCAD.closeDocument(document.Name)
    if change:
        with zipfile.ZipFile(path) as archive:
            files = {name: archive.read(name) for name in archive.namelist()}
        files["Document.xml"] = change(files["Document.xml"].decode()).encode()
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)
    return FreeCAD.openDocument(str(path))


@contextlib.contextmanager
def without_the_addon():
    """Nothing of ours watches, and `elsewhere` makes FreeCAD miss the proxy's module."""
    observers = stored.FOLLOWER, revival.REVIVER
    for each in observers:
        FreeCAD.removeDocumentObserver(each)
    try:
        yield
    finally:
        for each in observers:
            FreeCAD.addDocumentObserver(each)


def elsewhere(document, path, edit):
    """The document after someone without the add-on has opened, edited and saved it."""
    document.saveAs(str(path))
    with without_the_addon():
        document = reopened(document, path, lambda xml: xml.replace('"freecad_ibb.', '"absent.'))
        assert document.Study.Proxy is None
        edit(document.Sketch)
        document.recompute()
        document.save()
        FreeCAD.closeDocument(document.Name)
    return FreeCAD.openDocument(str(path))


def toleranced(document):
    """The index of each toleranced constraint, by the text of its tolerance."""
    found = find_study(document.Sketch).specification()
    return {each.text: each.dimension.key for each in found.tolerances}


def test_values_survive_saving_bit_for_bit(doc, tmp_path):
    study = ibb.study(sketches.triangle(doc))
    odd = ibb.NominalInterval(19.900000000000002, 20, 20.000000000001235)
    study.set_tolerance("d", odd)
    study.watch("höhe = y(Vertex4)", (1.2345678901234567e-12, 0.1 + 0.2))
    study.analyse(0)
    results = study.obj.Result_hohe
    again = ibb.study(reopened(doc, tmp_path / "a.FCStd").Sketch)
    assert again.tolerance("d").is_nominally_equal(odd)
    assert (again.obj.Tolerance_d, again.obj.Result_hohe) == (list(odd), results)
    assert again.watched == {"höhe": (1.2345678901234567e-12, 0.1 + 0.2)}
    assert not again.is_out_of_date()


def test_each_change_is_one_undo_step(doc):
    sketch = sketches.triangle(doc)
    study, states = ibb.study(sketch), []
    assert ibb.study(sketch) == study == ibb.study(study.obj)
    for change in (
        lambda: study.set_tolerance("d", 0.1),
        lambda: study.watch("left"),
        lambda: study.set_limits("left", (1, 2)),
        lambda: study.set_general_tolerance("m"),
        lambda: study.set_tolerance("d", None),
        lambda: study.unwatch("left"),
    ):
        states.append((study.tolerances, study.watched, sorted(study.obj.PropertiesList)))
        change()
    last = study.tolerances, study.watched
    for state in reversed(states):
        doc.undo()
        assert (study.tolerances, study.watched, sorted(study.obj.PropertiesList)) == state
    for _ in states:
        doc.redo()
    assert (study.tolerances, study.watched) == last


def test_results_follow_edits_into_spreadsheets(doc):
    sketch = sketches.triangle(doc)
    study = ibb.study(sketch)
    study.set_tolerance("d", "1%")
    study.watch("half = d / 2", (0, 12))
    study.analyse(0)
    sheet = doc.addObject("Spreadsheet::Sheet", "Sheet")
    sheet.set("A1", "=Study.Result_half[2]")
    sheet.set("A2", "=Study.Tolerance_d[0]")
    doc.recompute()
    assert pytest.approx((10.1, 19.8)) == (sheet.A1, sheet.A2)
    assert study.obj.Verdict == "All limits are proved"

    sketch.setDatum("d", 30)
    assert study.is_out_of_date()
    doc.recompute()
    if study.obj.OutOfDate:  # on a machine too slow to do it within a recompute
        study.analyse(0)
        doc.recompute()
    assert pytest.approx((15.15, 29.7)) == (sheet.A1, sheet.A2)
    assert study.obj.Verdict == "Violated: half"


def test_results_are_marked_after_a_change_and_after_its_undoing(doc):
    study = ibb.study(sketches.triangle(doc))
    study.watch("d", (19, 21))
    old = study.analyse(0)
    study.set_tolerance("d", 5)
    assert study.obj.OutOfDate and study.obj.Verdict.startswith("Out of date")
    with pytest.raises(ibb.Error, match="has changed"):
        find_study(study.subject).keep(old)
    study.analyse(0)
    assert not study.obj.OutOfDate
    doc.undo()
    assert study.obj.OutOfDate and study.obj.Verdict.startswith("Out of date")


def marked_row(doc, lengths):
    """Each length has a tolerance of its own, and each constraint is known by its value."""
    sketch, keys = stacks.row(doc, lengths)
    study = ibb.study(sketch)
    for place, key in enumerate(keys):
        study.set_tolerance(key, f"±0.0{place + 1}")
    return sketch, keys


def test_a_deleted_constraint_is_reported_and_its_twin_gets_nothing(doc):
    sketch, keys = marked_row(doc, [10, 10, 10])
    doc.openTransaction("delete")
    sketch.delConstraint(keys[2])
    doc.commitTransaction()
    doc.openTransaction("add")
    assert sketch.addConstraint(Sketcher.Constraint("Distance", 2, 10.0)) == keys[2]
    doc.commitTransaction()
    study = ibb.study(sketch)
    assert toleranced(doc) == {"±0.01": keys[0], "±0.02": keys[1]}
    assert "±0.03" in study.problems[0]
    doc.undo()
    doc.undo()
    assert (toleranced(doc)["±0.03"], study.problems) == (keys[2], [])
    doc.redo()
    study.watch("x(Vertex2)", (0, 99))
    assert study.analyse(0).verdict == "undecided"
    study.remove_lost()
    assert study.analyse(0).verdict == "proved within limits"


def test_names_may_be_swapped(doc):
    sketch = sketches.triangle(doc)
    study = ibb.study(sketch)
    study.set_tolerance("d", 1)
    study.watch("it = d - left")
    d, left = (
        next(i for i, c in enumerate(sketch.Constraints) if c.Name == n) for n in ("d", "left")
    )
    for index, name in ((d, "other"), (left, "d"), (d, "left")):
        sketch.renameConstraint(index, name)
    assert study.tolerances == {"left": ibb.NominalInterval(19, 20, 21)}
    found = study.analyse(0)["it"]
    assert (found.formula, found.nominal) == ("left - d", -40)


def test_a_watched_point_stays_when_vertices_are_renumbered(doc):
    sketch, _ = stacks.row(doc, [10, 20, 30])
    study = ibb.study(sketch)
    study.watch("first = x(Vertex2)")
    study.watch("last = distance(Vertex5, Vertex6)")
    sketch.delGeometry(0)
    analysis = study.analyse(0)
    assert (analysis["last"].formula, analysis["last"].nominal) == (
        "distance(Vertex3, Vertex4)",
        30,
    )
    with pytest.raises(ibb.Error, match="Vertex2 has been deleted"):
        analysis["first"]


class Editor:
    """Edits a row of equal lines at random, and keeps its own book of which constraint is which."""

    def __init__(self, sketch, keys, seed):
        self.chance = random.Random(seed)
        self.book = [None] * sketch.ConstraintCount
        for place, key in enumerate(keys):
            self.book[key] = f"±0.0{place + 1}"

    def edit(self, sketch):
        pick, constraints = self.chance.randrange, sketch.Constraints
        index, action = pick(len(constraints)), pick(5)
        if action == 0:
            sketch.delConstraint(index)
            del self.book[index]
        elif action == 1 and sketch.GeometryCount > 3:
            geo = pick(sketch.GeometryCount)
            sketch.delGeometry(geo)
            kept = [geo not in (each.First, each.Second) for each in constraints]
            self.book = [text for text, keep in zip(self.book, kept, strict=True) if keep]
        elif action == 2:
            start = FreeCAD.Vector(0, 1 + pick(10**6) / 1000, 0)
            geo = sketch.addGeometry(Part.LineSegment(start, start + FreeCAD.Vector(10, 0, 0)))
            sketch.addConstraint(Sketcher.Constraint("Distance", geo, 10.0))
            self.book.append(None)
        elif action == 3:
            sketch.renameConstraint(index, f"n{pick(10**9)}")
        elif lengths := [i for i, each in enumerate(constraints) if each.Type == "Distance"]:
            sketch.setDatum(self.chance.choice(lengths), float(self.chance.choice((10, 20))))
        assert len(self.book) == sketch.ConstraintCount

    @property
    def expected(self):
        return {text: index for index, text in enumerate(self.book) if text}


@pytest.mark.parametrize("seed", range(6))
def test_tolerances_stay_through_random_edits_undo_and_reopening(doc, tmp_path, seed):
    editor = Editor(*marked_row(doc, [10] * 6), seed)
    for step in range(14):
        before, doc.UndoMode = editor.expected, 1
        doc.openTransaction("edit")
        editor.edit(doc.Sketch)
        doc.Sketch.Label = f"Edit {step}"
        doc.commitTransaction()
        if step % 3 == 0:
            doc.undo()
            assert toleranced(doc) == before
            doc.redo()
        if step % 5 == 4:
            doc = reopened(doc, tmp_path / "a.FCStd")
        assert toleranced(doc) == editor.expected


@pytest.mark.parametrize("seed", range(10))
def test_tolerances_never_move_while_the_addon_is_away(doc, tmp_path, seed):
    editor = Editor(*marked_row(doc, [10] * 6), seed)
    doc = elsewhere(
        doc, tmp_path / "a.FCStd", lambda s: [editor.edit(s) for _ in range(1 + seed % 4)]
    )
    found = toleranced(doc)
    assert found.items() <= editor.expected.items()
    assert len(ibb.study(doc.Sketch).problems) == 6 - len(found)
    if hasattr(doc.Sketch, "ExternalGeo"):  # FreeCAD 0.20 saves too little to find them all
        assert found == editor.expected


@pytest.mark.parametrize(
    "edit",
    [
        lambda sketch: None,
        lambda sketch: sketch.delConstraint(0),
        lambda sketch: sketch.delGeometry(0),
        lambda sketch: sketch.setDatum(sketch.ConstraintCount - 2, 25.0),
    ],
)
def test_it_works_again_after_a_save_without_the_addon(doc, tmp_path, edit):
    sketch, keys = stacks.row(doc, [10, 20, 30])
    study = ibb.study(sketch)
    study.set_tolerance(keys[2], "+0.2/-0.1")
    study.watch("it = distance(Vertex5, Vertex6)")
    study.analyse(0)
    doc = elsewhere(doc, tmp_path / "a.FCStd", edit)
    assert isinstance(doc.Study.Proxy, stored.Proxy)
    study = ibb.study(doc.Sketch)
    assert doc.Study.OutOfDate == study.is_out_of_date()
    assert toleranced(doc) == {"+0.2/-0.1": doc.Sketch.ConstraintCount - 1}
    assert tuple(study.analyse(0)["it"].worst_case) == pytest.approx((29.9, 30, 30.2))


def test_a_newer_format_is_refused_and_left_alone(doc, tmp_path):
    study = ibb.study(sketches.triangle(doc))
    study.set_tolerance("d", 1)
    study.obj.FormatVersion = 99
    doc = reopened(doc, tmp_path / "a.FCStd")
    before = doc.Study.Anchors, doc.Study.Intervals
    with pytest.raises(ibb.Error, match="format 99"):
        ibb.study(doc.Sketch)
    doc.Sketch.delConstraint(0)
    doc.recompute()
    assert (doc.Study.Anchors, doc.Study.Intervals, len(doc.Objects)) == (*before, 2)


@pytest.mark.parametrize("name", ["Anchors", "Intervals", "Watched"])
@pytest.mark.parametrize("text", ["{", "[1]", '{"places": 3}', "[" * 100_000])
def test_a_damaged_property_is_named(doc, name, text):
    study = ibb.study(sketches.triangle(doc))
    study.set_tolerance("d", 1)
    study.watch("left")
    setattr(study.obj, name, text)
    with pytest.raises(ibb.Error, match=f"{name} of .* is damaged"):
        study.analyse(0)


def test_a_deleted_sketch_or_study_gets_a_message(doc):
    study = ibb.study(sketches.triangle(doc))
    study.watch("d")
    study.analyse(0)
    doc.removeObject("Sketch")
    doc.recompute()
    with pytest.raises(ibb.Error, match="has been deleted"):
        study.analyse()
    assert study.obj.OutOfDate
    doc.removeObject("Study")
    with pytest.raises(ibb.Error, match="has been deleted"):
        study.set_tolerance("d", 1)
    for wrong in (None, "Sketch", doc.addObject("Part::Box")):
        with pytest.raises(ibb.Error):
            ibb.study(wrong)


def test_a_copy_has_a_study_of_its_own(doc):
    sketch, keys = marked_row(doc, [10, 20])
    twin, _ = doc.copyObject([sketch, doc.Study])
    twin.delConstraint(0)
    assert list(ibb.study(twin).tolerances) == [f"Constraint{key}" for key in keys]
    assert list(toleranced(doc).values()) == keys
