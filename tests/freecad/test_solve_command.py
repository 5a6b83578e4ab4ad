"""`freecad-ibb solve` on documents, and the demo."""

import json
import math

import FreeCAD
import pytest

import demo
import freecad_ibb as ibb
from freecad_ibb.cli import main

HEIGHT = math.sqrt(60**2 - 10**2)


def saved(folder, change=lambda _document: None):
    document = ibb.open_example("triangle").Document
    change(document)
    document.saveAs(str(folder / "triangle.FCStd"))
    FreeCAD.closeDocument(document.Name)
    return str(folder / "triangle.FCStd")


def test_json_encloses_both_apexes(tmp_path, capsys):
    assert main(["solve", saved(tmp_path), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["object"], answer["complete"]) == ("Triangle", True)
    assert [each["drawn"] for each in answer["solutions"]] == [True, False]
    for solution, height in zip(answer["solutions"], [HEIGHT, -HEIGHT], strict=True):
        lower, upper = solution["values"]["height"]
        assert lower <= height <= upper < lower + 1e-6


def test_apply_writes_a_copy(tmp_path):
    original, copy = saved(tmp_path), tmp_path / "copy.FCStd"
    before = (tmp_path / "triangle.FCStd").read_bytes()
    assert main(["solve", original, "--apply", "2", "--output", str(copy)]) == 0
    assert (tmp_path / "triangle.FCStd").read_bytes() == before
    lowest = FreeCAD.openDocument(str(copy)).Triangle.Shape.BoundBox.YMin
    assert lowest == pytest.approx(-HEIGHT)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "several sketches or assemblies. Choose one with --object: Triangle, Empty (Béton)"),
        (["--object", "Nothing"], "no object named 'Nothing'"),
        (["--object", "Box"], "not a sketch or an assembly"),
        (["--object", "Béton"], "Béton"),
        (["--object", "Triangle", "--apply", "3", "--output", "x.FCStd"], "no solution 3"),
        (["--object", "Triangle", "--apply", "2", "--output", "no/x.FCStd"], "cannot be written"),
    ],
)
def test_bad_input_names_its_cause(options, cause, tmp_path, monkeypatch, capsys):
    def add_others(document):
        document.addObject("Part::Box", "Box")
        document.addObject("Sketcher::SketchObject", "Empty").Label = "Béton"

    monkeypatch.chdir(tmp_path)
    documents = set(FreeCAD.listDocuments())
    assert main(["solve", saved(tmp_path, add_others), *options]) == 2
    assert cause in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["triangle.FCStd"]
    assert set(FreeCAD.listDocuments()) == documents


def test_the_demo_shows_the_clutch(tmp_path, capsys):
    demo.main(tmp_path)
    printed = capsys.readouterr().out
    least = math.degrees(math.acos((27.6575 + 11.44) / (50.75 - 11.44)))
    assert "8 solutions, certified. Complete" in printed
    assert f"{least:.4f}" in printed
    assert "linear estimate" in printed
    for name in ("clutch.FCStd", "clutch.html"):
        assert str(tmp_path / name) in printed
        assert (tmp_path / name).stat().st_size
