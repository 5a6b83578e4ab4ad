"""Every sub-command that reads a document refuses a bad one with its cause, and writes nothing."""

import zipfile

import FreeCAD
import pytest

import freecad_ibb as ibb
from freecad_ibb.cli import main

COMMANDS = {
    "solve": [],
    "diagnose": [],
    "set": ["ring=50.9"],
    "range": [],
    "check": [],
    "extend": [],
    "narrow": [],
    "map": ["--vary", "ring=50..51", "--timeout", "0.1"],
    "workspace": ["Vertex2", "--timeout", "0.1"],
}
READ_THE_STUDY = ["solve", "check", "extend", "narrow", "map"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bad")
    sketch = ibb.open_example("clutch")
    document = sketch.Document
    ibb.study(sketch).obj.FormatVersion = 99
    document.saveAs(str(folder / "newer.FCStd"))
    FreeCAD.closeDocument(document.Name)
    document = FreeCAD.newDocument()
    document.saveAs(str(folder / "bare.FCStd"))
    FreeCAD.closeDocument(document.Name)

    whole = (folder / "newer.FCStd").read_bytes()
    (folder / "truncated.FCStd").write_bytes(whole[: len(whole) // 2])
    (folder / "text.FCStd").write_text("not a document")
    with (
        zipfile.ZipFile(folder / "newer.FCStd") as original,
        zipfile.ZipFile(folder / "half.FCStd", "w") as half,
    ):
        half.writestr("Document.xml", original.read("Document.xml")[:3000])
    return folder


def refusal(command, path, capsys):
    before = {each: each.read_bytes() for each in path.parent.iterdir()}
    assert main([command, str(path), *COMMANDS[command], "--json"]) == 2
    assert {each: each.read_bytes() for each in path.parent.iterdir()} == before
    printed = capsys.readouterr()
    assert not printed.out
    return printed.err


@pytest.mark.parametrize("command", COMMANDS)
def test_unreadable_documents(command, folder, capsys):
    causes = {
        "missing": "does not exist",
        "truncated": "truncated",
        "text": "not a FreeCAD document",
        "half": "damaged",
        "bare": "has no",
    }
    for name, cause in causes.items():
        assert cause in refusal(command, folder / f"{name}.FCStd", capsys)


@pytest.mark.parametrize("command", READ_THE_STUDY)
def test_a_study_from_a_newer_version(command, folder, capsys):
    assert "newer" in refusal(command, folder / "newer.FCStd", capsys)
