"""`freecad-ibb` in plain Python: Minibex files, bad input, and finding FreeCAD."""

import json
import math
import sys
import zipfile

import pytest

from freecad_ibb.cli import locate, main

TWO_CIRCLES = """
variables x in [-20, 20]; y in [-20, 20];
constraints x^2 + y^2 = 4; (x - {gap})^2 + y^2 = 4;
end
"""


@pytest.fixture
def circles(tmp_path):
    def write(gap):
        path = tmp_path / "circles.bch"
        path.write_text(TWO_CIRCLES.format(gap=gap))
        return str(path)

    return write


@pytest.fixture
def document(tmp_path):
    path = tmp_path / "part.FCStd"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("Document.xml", "<Document/>")
    return path


def program(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch(0o755)
    return path


def test_json_has_enclosures_of_the_roots(circles, capsys):
    assert main(["solve", circles(2), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["complete"] is True
    assert answer["domain"] == {"x": [-20, 20], "y": [-20, 20]}
    assert [solution["certified"] for solution in answer["solutions"]] == [True, True]
    heights = sorted(solution["values"]["y"] for solution in answer["solutions"])
    for (lower, upper), root in zip(heights, [-math.sqrt(3), math.sqrt(3)], strict=True):
        assert lower <= root <= upper < lower + 1e-7


def test_a_limit_makes_the_answer_incomplete(circles, capsys):
    assert main(["solve", circles(2), "--limit", "1"]) == 0
    printed = capsys.readouterr().out
    assert "1 solution, certified. Incomplete" in printed
    assert "1.7320508" in printed


def test_no_solution_is_said_to_be_proved(circles, capsys):
    assert main(["solve", circles(5)]) == 0
    assert "Infeasible" in capsys.readouterr().out


def test_a_double_root_is_not_called_certified(circles, capsys):
    main(["solve", circles(4), "--json"])
    verdicts = {each["verdict"] for each in json.loads(capsys.readouterr().out)["solutions"]}
    assert verdicts == {"possible"}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "COMMAND"),
        (["solve", "nowhere.bch"], "nowhere.bch"),
        (["solve", "nowhere.FCStd"], "does not exist"),
        (["solve", "."], "directory"),
        (["solve", "circles.bch", "--limit", "0"], "positive"),
        (["solve", "circles.bch", "--timeout", "nan"], "positive"),
        (["solve", "circles.bch", "--timeout", "-1"], "positive"),
        (["solve", "circles.bch", "--apply", "1", "--output", "x.FCStd"], "FreeCAD document"),
        (["solve", "part.FCStd", "--apply", "1"], "--output"),
        (["solve", "cut.bch"], "line 3"),
        (["solve", "cut.FCStd"], "truncated"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause, circles, document, monkeypatch, capsys):
    monkeypatch.chdir(document.parent)
    circles(2)
    document.with_name("cut.bch").write_text(TWO_CIRCLES[:60])
    document.with_name("cut.FCStd").write_bytes(document.read_bytes()[:-30])
    assert main(arguments) == 2
    printed = capsys.readouterr()
    assert cause.lower() in printed.err.lower()
    assert "Traceback" not in printed.err
    assert not printed.out


def test_a_missing_package_is_named(circles, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "networkx", None)
    assert main(["solve", circles(2)]) == 3
    assert "pip install networkx" in capsys.readouterr().err


def test_a_wrong_freecad_is_named(document, tmp_path, capsys):
    assert main(["solve", str(document), "--freecad", str(tmp_path / "none")]) == 3
    assert "none is not a FreeCAD" in capsys.readouterr().err


def test_a_program_that_dies_is_no_success(document, capsys):
    # Python runs the script, finds no FreeCAD module, and must not start itself again.
    assert main(["solve", str(document), "--freecad", sys.executable]) == 3
    assert "FreeCAD" in capsys.readouterr().err


@pytest.mark.parametrize("inside", ["bin/FreeCADCmd", "Contents/Resources/bin/freecadcmd"])
def test_an_installation_is_found_by_its_folder_or_gui_program(inside, tmp_path):
    console = program(tmp_path / inside)
    assert locate.console_program(tmp_path) == console
    assert locate.console_program(program(console.with_name("FreeCAD"))) == console


def test_the_newest_installation_is_found_off_the_search_path(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("PROGRAMFILES", str(tmp_path))
    program(tmp_path / "FreeCAD 0.21" / "bin" / "FreeCADCmd")
    newest = program(tmp_path / "FreeCAD 1.0" / "bin" / "freecadcmd")
    assert locate.installed_freecad() == newest
