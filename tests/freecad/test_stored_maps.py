"""Maps in the document, in files, and on the command line."""

import csv
import json
import struct
import zlib
from xml.etree import ElementTree

import FreeCAD
import numpy as np
import pytest

import freecad_ibb as ibb
import sketches
from freecad_ibb import cli, palette
from freecad_ibb.export import map_figure
from ibbsolver import Feasibility

RANGES = {"left": (0.1, 80.3), "right": (1 / 3, 80)}
QUICK = {"timeout": None, "limit": 1500, "workers": 1}


@pytest.fixture
def sketch(doc):
    return sketches.triangle(doc)


@pytest.fixture
def found(sketch):
    return ibb.feasibility_map(sketch, RANGES, **QUICK)


def reopened(doc, path):
    doc.saveAs(str(path))
    FreeCAD.closeDocument(doc.Name)
    return FreeCAD.openDocument(str(path))


def test_a_map_is_saved_exactly_and_can_be_refined_after_reopening(doc, sketch, found, tmp_path):
    assert len(ibb.store_map(sketch, found).Boxes) < len(found)
    again = reopened(doc, tmp_path / "map.FCStd")
    (loaded,) = ibb.stored_maps(again.Sketch)
    for verdict in Feasibility:
        assert np.array_equal(loaded.boxes(verdict), found.boxes(verdict))
    assert not loaded.is_out_of_date and loaded.chart == found.chart
    finer = loaded.refine(None, limit=4000)
    assert finer.inner_volume > found.inner_volume and finer.outer_volume < found.outer_volume
    assert ibb.store_map(again.Sketch, finer) is again.Map


def test_a_workspace_is_refined_after_reopening(tmp_path):
    sketch = ibb.open_example("plotter")
    found = ibb.workspace(sketch, "Vertex4", **QUICK)
    ibb.store_map(sketch, found)
    (loaded,) = ibb.stored_maps(reopened(sketch.Document, tmp_path / "map.FCStd").Plotter)
    assert found.inner_volume < loaded.refine(None, limit=4000).inner_volume < 245.14138


def test_storing_is_one_undo_step_and_deleting_leaves_nothing(doc, sketch, found):
    ibb.store_map(sketch, found)
    doc.undo()
    assert doc.Objects == [sketch]
    doc.redo()
    assert len(ibb.stored_maps(sketch)[0]) == len(found)
    doc.removeObject("Map")
    assert doc.Objects == [sketch] and not sketch.InList and ibb.stored_maps(sketch) == []


def test_an_edit_marks_it_out_of_date(doc, sketch, found):
    stored = ibb.store_map(sketch, found)
    ibb.set_dimension(sketch, "d", 30)
    doc.recompute()
    (old,) = ibb.stored_maps(sketch)
    assert stored.OutOfDate and old.is_out_of_date and len(old) == len(found)
    for call in (old.refine, lambda: ibb.apply_map_point(sketch, old, 50, 50)):
        with pytest.raises(ibb.Error, match="out of date"):
            call()
    with pytest.raises(ibb.Error, match="as it is now"):
        ibb.store_map(sketch, found)
    doc.undo()
    assert not stored.OutOfDate


def test_a_limit_overtakes_it_but_an_unused_tolerance_does_not(doc, sketch, found):
    stored, study = ibb.store_map(sketch, found), ibb.study(sketch)
    study.set_tolerance("d", "±0.1")
    doc.recompute()
    assert not stored.OutOfDate
    study.watch("y(Vertex4)", limits=(0, 5), name="height")
    doc.recompute()
    assert stored.OutOfDate


def test_applying_a_point_moves_the_mark_and_keeps_the_map(doc, sketch, found):
    stored = ibb.store_map(sketch, found)
    ibb.apply_map_point(sketch, found, 40, 45)
    doc.recompute()
    assert not stored.OutOfDate
    assert [axis.present for axis in ibb.stored_maps(sketch)[0].chart.axes] == [40, 45]


def test_it_stays_with_its_dimensions_when_others_are_deleted(sketch, found):
    stored = ibb.store_map(sketch, found)
    sketch.delConstraint(4)
    assert ibb.store_map(sketch, ibb.feasibility_map(sketch, RANGES, **QUICK)) is stored


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("Boxes", "AAAA", "damaged"),
        ("Chart", '{"axes": 3}', "damaged"),
        ("Request", "{}", "damaged"),
        ("FormatVersion", 99, "newer"),
    ],
)
def test_damage_and_newer_formats_are_refused(sketch, found, name, value, message):
    setattr(ibb.store_map(sketch, found), name, value)
    with pytest.raises(ibb.Error, match=message):
        ibb.stored_maps(sketch)


def test_csv_has_every_box_exactly(found, tmp_path):
    ibb.export_map(found, tmp_path / "map.csv")
    with (tmp_path / "map.csv").open(encoding="utf-8-sig", newline="") as file:
        headings, *rows = csv.reader(file)
    assert headings[:3] == ["verdict", "lower left (mm)", "upper left (mm)"]
    inner = [list(map(float, row[1:])) for row in rows if row[0] == "feasible"]
    assert len(rows) == len(found) and inner == found.inner.reshape(-1, 4).tolist()


def test_svg_keeps_labels_as_text(sketch, tmp_path):
    sketch.Label = "<script>é & \x07"
    found = ibb.feasibility_map(sketch, RANGES, **QUICK)
    ibb.export_map(found, tmp_path / "map.SVG")
    root = ElementTree.parse(tmp_path / "map.SVG").getroot()
    texts = "|".join(root.itertext())
    assert all(part in texts for part in ("<script>é &", "left (mm)", "Present design"))
    assert root.find(".//*[@id='feasible']").get("d").count("z") == len(found.inner)


def test_png_shows_each_verdict_in_its_place(found, tmp_path):
    ibb.export_map(found, tmp_path / "map.png")
    data = (tmp_path / "map.png").read_bytes()
    width, height = struct.unpack(">II", data[16:24])
    rows = np.frombuffer(zlib.decompress(data[41:-16]), np.uint8).reshape(height, -1)
    picture, figure = (
        rows[:, 1:].reshape(height, width, 3),
        map_figure.Figure(found, 640, 520, page=True),
    )
    for place, colour in (
        ((40, 45), palette.GREEN),
        ((70, 10), palette.RED),
        ((50, 30), palette.AMBER),
    ):
        x, y = figure.to_pixels(place)
        assert "#" + picture[round(2 * y), round(2 * x)].tobytes().hex() == colour


def test_bad_files(found, tmp_path):
    for path, message in ((tmp_path / "map.pdf", ".svg"), (tmp_path / "no" / "map.csv", "written")):
        with pytest.raises(ibb.Error, match=message):
            ibb.export_map(found, path)
    assert not list(tmp_path.iterdir())


def test_the_colours_differ_in_lightness_whichever_cone_is_missing():
    """A dichromat keeps at least one of the red and the green cone, whose responses these are."""
    cones = np.array([[0.314, 0.640, 0.046], [0.155, 0.758, 0.087]])
    linear = (
        np.array([palette.rgb(each) for each in (palette.RED, palette.GREEN, palette.AMBER)]) ** 2.2
    )
    lightness = 116 * np.cbrt(linear @ cones.T) - 16
    assert np.diff(lightness, axis=0).min() > 10


def run(capsys, *arguments):
    status = cli.main([str(each) for each in arguments])
    return status, *capsys.readouterr()


def test_the_map_command(doc, sketch, tmp_path, capsys):
    doc.saveCopy(str(path := tmp_path / "triangle.FCStd"))
    files = ["--export", tmp_path / "map.png", "--output", tmp_path / "mapped.FCStd"]
    status, out, _ = run(capsys, "map", path, "--vary", "d=0..20cm", "--drawn", "--json", *files)
    assert status == 0 and json.loads(out)["inner_volume"] == pytest.approx(120, abs=0.01)
    assert (tmp_path / "map.png").exists()
    (stored,) = ibb.stored_maps(FreeCAD.openDocument(str(tmp_path / "mapped.FCStd")).Sketch)
    assert not stored.is_out_of_date
    for wrong in ([], ["--vary", "d"], ["--vary", "d=9..1"], ["--vary", "d=1..9", "--export", "x"]):
        status, out, error = run(capsys, "map", path, *wrong)
        assert status == 2 and error and not out


def test_the_workspace_command(tmp_path, capsys):
    ibb.open_example("plotter").Document.saveCopy(str(path := tmp_path / "plotter.FCStd"))
    status, out, _ = run(capsys, "workspace", path, "Vertex4", "--limit", 1000, "--timeout", 600)
    assert status == 0 and "Area that works: from" in out and "limit on the number" in out


def test_the_project_command(tmp_path, capsys):
    path = tmp_path / "ring.bch"
    path.write_text("Variables x in [-2,3]; y in [-3,1]; Constraints (x+cos(3*y))^2+(y+1)^2=1; end")
    status, out, _ = run(capsys, "project", path, "x", "--json", "--boxes", "--timeout", 600)
    assert status == 0 and np.ptp(json.loads(out)["inner"]) == pytest.approx(3.429525, abs=1e-5)
    assert run(capsys, "project", path, "z")[0] == 2
