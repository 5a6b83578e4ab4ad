"""The sub-commands range, set, extend and narrow."""

import json

import FreeCAD
import pytest

import freecad_ibb as ibb
import sketches
from freecad_ibb.cli import main


def saved(obj, folder):
    obj.Document.saveCopy(str(folder / "in.FCStd"))
    return str(folder / "in.FCStd")


def answer(capsys, *arguments, status=0):
    capsys.readouterr()
    assert main([*arguments, "--json"]) == status
    return json.loads(capsys.readouterr().out)


def test_range(doc, tmp_path, capsys):
    path = saved(sketches.triangle(doc), tmp_path)
    base, *sides = answer(capsys, "range", path)["ranges"]
    assert base["upper"] == pytest.approx(120, abs=0.01) and base["upper_end"]["kind"] == "lock"
    assert [each["lower"] for each in sides] == pytest.approx([40, 40], abs=0.01)
    assert main(["range", path, "5"]) == 0
    assert "d is safe between 0 mm" in capsys.readouterr().out


def test_set(doc, tmp_path, capsys):
    path, out = saved(sketches.hanging_line(doc), tmp_path), tmp_path / "out.FCStd"
    assert main(["set", path, "length=-1", "--output", str(out)]) == 2
    assert "limit is 0 mm" in capsys.readouterr().err and not out.exists()
    assert main(["set", path, "H=11", "length=0.1 in", "--output", str(out)]) == 0
    sketch = FreeCAD.openDocument(str(out)).Sketch
    assert sketch.getPoint(0, sketches.END).y == pytest.approx(11 - 2.54)


def test_extend_makes_a_failing_check_pass(tmp_path, capsys):
    path, out = saved(ibb.open_example("clutch"), tmp_path), str(tmp_path / "out.FCStd")
    (ring,) = answer(capsys, "extend", path, "ring")["extensions"]
    assert 50.75 < ring["lower"] < 50.76
    assert answer(capsys, "extend", path, "--output", out)["factor"] < 1
    assert [main(["check", each, "--samples", "0"]) for each in (path, out)] == [1, 0]


def test_narrow(doc, tmp_path, capsys):
    sketch, out = sketches.groove(doc), tmp_path / "out.FCStd"
    study = ibb.study(sketch)
    study.set_range("end", (0, 100))
    study.watch("x(Vertex3)", (60, 70), name="floor")
    path = saved(sketch, tmp_path)
    end = answer(capsys, "narrow", path, "--output", str(out))["dimensions"]["end"]
    assert (end["lower"], end["upper"], end["active"]) == pytest.approx((65, 75, False))
    assert 65 <= FreeCAD.openDocument(str(out)).Sketch.getDatum("end").Value <= 75
    end = answer(capsys, "narrow", path, "--all-shapes")["dimensions"]["end"]
    assert (end["lower"], end["upper"]) == pytest.approx((55, 75))
    assert main(["narrow", path]) == 0
    assert "inactive" in capsys.readouterr().out


def test_minibex_files(tmp_path, capsys):
    path = tmp_path / "disc.bch"
    path.write_text("Variables x in [1, 2]; y in [1, 2]; Constraints x^2 + y^2 <= 20; end")
    x, y = answer(capsys, "extend", str(path), "x", "y")["extensions"]
    assert (x["upper"], y["lower"], y["upper"]) == pytest.approx((4, -2, 2), abs=1e-4)
    path.write_text("Variables x in [0, 9]; y in [3, 9]; Constraints x^2 + y^2 = 25; end")
    assert answer(capsys, "narrow", str(path))["variables"]["x"] == pytest.approx([0, 4])
