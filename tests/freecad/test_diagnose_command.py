"""freecad-ibb diagnose, on one document and on a folder."""

import json

import FreeCAD
import pytest

import sketches
from freecad_ibb.cli import main


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "more é").mkdir()
    for name, builders in (
        ("good.FCStd", [sketches.triangle]),
        ("more é/bad.fcstd", [sketches.collinear, sketches.point_on_circle]),
    ):
        document = FreeCAD.newDocument()
        for build in builders:
            build(document)
        document.saveCopy(str(tmp_path / name))
        FreeCAD.closeDocument(document.Name)
    (tmp_path / "cut.FCStd").write_bytes((tmp_path / "good.FCStd").read_bytes()[:500])
    return tmp_path


def test_one_sketch_with_its_flips_and_plan(folder, capsys):
    plan = folder / "plan.svg"
    assert (
        main(
            [
                "diagnose",
                str(folder / "good.FCStd"),
                "--flips",
                "--timeout",
                "600",
                "--plan",
                str(plan),
            ]
        )
        == 0
    )
    text = capsys.readouterr().out
    assert "Well-constrained" in text
    assert "2 shapes in all" in text
    assert "right, left" in plan.read_text(encoding="utf-8")
    before = (folder / "good.FCStd").read_bytes()
    assert main(["diagnose", str(folder / "good.FCStd"), "--plan", str(folder / "good.FCStd")]) == 2
    assert (folder / "good.FCStd").read_bytes() == before


def test_a_conflict_as_json(folder, capsys):
    assert (
        main(
            [
                "diagnose",
                str(folder / "more é/bad.fcstd"),
                "--object",
                "Sketch",
                "--json",
                "--timeout",
                "600",
            ]
        )
        == 1
    )
    (conflict,) = json.loads(capsys.readouterr().out)["conflicts"]
    assert (conflict["names"], conflict["mismatch"]) == (["AB", "BC", "AC"], pytest.approx(5))
    assert conflict["remedies"]["AC"] == pytest.approx(30)


def test_a_survey_goes_on_past_a_damaged_file(folder, capsys):
    assert main(["diagnose", str(folder), "--json", "--timeout", "600"]) == 1
    rows = json.loads(capsys.readouterr().out)["objects"]
    verdicts = ["unreadable", "well-constrained", "conflict", "singular"]
    assert [row["verdict"] for row in rows] == verdicts
    assert main(["diagnose", str(folder)]) == 1
    text = capsys.readouterr().out
    assert "1 of 4 certified" in text
    assert "more é/bad.fcstd" in text


def test_a_folder_without_documents_is_refused(tmp_path, capsys):
    assert main(["diagnose", str(tmp_path)]) == 2
    assert "holds no FreeCAD document" in capsys.readouterr().err
