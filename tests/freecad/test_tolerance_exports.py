"""Reports, the spreadsheet and `freecad-ibb check`. What the user wrote stays text in all."""

import csv
import html.parser
import json

import FreeCAD
import pytest

import freecad_ibb as ibb
import sketches
from freecad_ibb.cli import main

LABELS = [
    "=1+1",
    "+cmd|' /C calc'!A0",
    "-2",
    "@SUM(A1)",
    "a;=1+1",
    " \t=1+1",
    "'quoted",
    '<script>alert("x")</script>',
    "</title><img src=x onerror=y> & Maß",
]


@pytest.fixture
def analysis(doc):
    sketch = sketches.triangle(doc)
    study = ibb.study(sketch)
    study.set_tolerance("d", "+0.2/-0.1")
    for label in LABELS:
        study.watch("d / 2", (9, 11), name=label)
    sketch.Label = LABELS[-1]
    sketch.renameConstraint([each.Name for each in sketch.Constraints].index("d"), LABELS[0])
    return study.analyse(200)


class Page(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), set(), set()
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, text):
        self.texts.add(text)


def test_the_report_is_self_contained_and_has_a_drawing(analysis, tmp_path):
    ibb.write_report(analysis, tmp_path / "Maß 1.HTML")
    page = Page((tmp_path / "Maß 1.HTML").read_text("utf-8"))
    assert {"svg", "polyline", "rect"} <= page.tags
    assert not page.tags & {"script", "img", "link"}
    assert not page.attributes & {"src", "href", "onerror"}
    assert {*LABELS, "9.94999 mm … 10.10001 mm"} <= page.texts


def test_json_is_exact(analysis, tmp_path):
    ibb.write_report(analysis, str(tmp_path / "a.json"))
    data = json.loads((tmp_path / "a.json").read_text("utf-8"))
    assert [each["name"] for each in data["results"]] == LABELS
    assert list(data["results"][0]["worst_case"].values()) == list(analysis[LABELS[0]].worst_case)


@pytest.mark.parametrize("delimiter", [",", ";"])
def test_no_cell_of_a_csv_file_is_a_formula(analysis, tmp_path, delimiter):
    ibb.write_report(analysis, tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file, delimiter=delimiter))
    assert not [cell for row in rows for cell in row if cell.strip().startswith(tuple("=+-@"))]
    if delimiter == ",":
        first = dict(zip(rows[0], rows[1], strict=True))
        assert first["Result"] == "'=1+1"
        assert float(first["Worst case upper (proved)"]) == analysis["=1+1"].worst_case.upper


def test_the_spreadsheet_keeps_text_and_bounds_through_saving(analysis, doc, tmp_path):
    steps, bounds = doc.UndoCount, analysis["=1+1"].worst_case
    name = ibb.write_spreadsheet(analysis, doc).Name
    assert doc.UndoCount == steps + 1
    for _ in range(3):
        sheet = doc.getObject(name)
        found = [
            sheet.get(f"A{row + 2}").strip("\N{ZERO WIDTH SPACE}") for row in range(len(LABELS))
        ]
        assert found == [label.replace("\t", " ") for label in LABELS]
        assert 9.9499 < sheet.H2 <= bounds.lower and bounds.upper <= sheet.I2 < 10.1001
        doc.saveAs(str(tmp_path / "a.FCStd"))
        FreeCAD.closeDocument(doc.Name)
        doc = FreeCAD.openDocument(str(tmp_path / "a.FCStd"))
        doc.getObject(name).touch()
        doc.recompute()


def test_an_analysis_without_bounds_is_exported_too(doc, tmp_path):
    study = ibb.study(sketches.triangle(doc, base=119.9))
    study.set_tolerance("d", 0.2)
    study.watch("y(Vertex4)", (None, 9))
    study.watch("sqrt(-d)")
    analysis = study.analyse(100)
    for ending in ("html", "csv", "json"):
        ibb.write_report(analysis, tmp_path / f"a.{ending}")
        assert "singular position" in (tmp_path / f"a.{ending}").read_text("utf-8")
    assert ibb.write_spreadsheet(analysis, doc).D2 == "undecided"


@pytest.mark.parametrize("name", ["a.pdf", "missing/a.csv", "folder.csv"])
def test_a_file_that_cannot_be_written_is_named(analysis, tmp_path, name):
    (tmp_path / "folder.csv").mkdir()
    with pytest.raises(ibb.Error, match=name.rpartition("/")[2]):
        ibb.write_report(analysis, tmp_path / name)
    assert [each.name for each in tmp_path.iterdir()] == ["folder.csv"]


def checked(document, tmp_path, *options):
    path = tmp_path / "a.FCStd"
    document.saveCopy(str(path))
    content = path.read_bytes()
    status = main(["check", str(path), "--samples", "0", *options])
    assert path.read_bytes() == content
    return status


@pytest.mark.parametrize(("limits", "status"), [((5, 8), 0), ((6, 8), 1), (None, 1)])
def test_check_passes_only_proved_limits(tmp_path, capsys, limits, status):
    sketch = ibb.open_example("clutch")
    ibb.study(sketch).set_limits("angle", limits)
    assert checked(sketch.Document, tmp_path, "--report", str(tmp_path / "a.html")) == status
    assert "5.9602° … 7.93469°" in capsys.readouterr().out
    assert "7.93469°" in (tmp_path / "a.html").read_text("utf-8")


def test_check_covers_every_study_and_trusts_no_stored_result(doc, tmp_path, capsys):
    assert checked(doc, tmp_path) == 2
    first, second = sketches.triangle(doc), sketches.triangle(doc, name="Other")
    for sketch in (first, second):
        ibb.study(sketch).watch("d", (19, 21))
        ibb.study(sketch).analyse(0)
    second.setDatum("d", 30)
    assert checked(doc, tmp_path, "--object", first.Name) == 0
    capsys.readouterr()
    assert checked(doc, tmp_path, "--json") == 1
    data = json.loads(capsys.readouterr().out)
    assert [each["verdict"] for each in data["studies"]] == ["proved within limits", "violated"]
