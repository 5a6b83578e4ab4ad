"""Ranges and limits on real sketches: they filter, narrow, and lead to a verified shape."""

import math
import random

import FreeCAD
import pytest

import assemblies
import freecad_ibb as ibb
import sketches
from sketches import END, START


def assert_encloses(found, lower, upper, by=0.01):
    assert -1e-9 <= lower - found.lower < by
    assert -1e-9 <= found.upper - upper < by


@pytest.mark.parametrize(("limits", "y"), [((0, None), 3), ((None, 0), -3)])
def test_a_limit_filters_the_solutions(doc, limits, y):
    sketch = sketches.crossing_circles(doc)
    ibb.study(sketch).watch("y", limits)
    result = ibb.solve(sketch)
    (solution,) = result.solutions
    assert result.complete and solution.certified
    assert [each.midpoint for each in solution.point((2, START))[:2]] == pytest.approx([4, y])


def test_narrow_finds_the_flip_that_fits(doc):
    sketch = sketches.crossing_circles(doc)
    study = ibb.study(sketch)
    study.watch("y", (None, 0))
    found = study.narrow()
    assert found.all_shapes and "cannot fit" in str(found)
    assert_encloses(found["y"], -3, -3)
    study.move_inside(found)
    assert sketch.getPoint(2, START).y == pytest.approx(-3)


def test_conflicting_dimensions_become_consistent_ranges(doc):
    sketch = sketches.collinear(doc)
    study = ibb.study(sketch)
    for name, bounds in (("AB", (8, 12)), ("BC", (15, 22)), ("AC", (33, 40))):
        study.set_range(name, bounds)
    steps = doc.UndoCount
    found = study.narrow()
    assert doc.UndoCount == steps
    for name, ends in (("AB", (11, 12)), ("BC", (21, 22)), ("AC", (33, 34))):
        assert_encloses(found[name], *ends)
    assert found["AB"].active_ends == (False, True)
    assert_encloses(found.points["Vertex3"][0], 33, 34)
    study.move_inside(found)
    first, second, total = (sketch.getDatum(name).Value for name in ("AB", "BC", "AC"))
    assert first + second == pytest.approx(total) and 33 <= total <= 34
    assert sketch.getPoint(2, START).x == pytest.approx(total)


@pytest.mark.parametrize("contractor", ["simplex", "svd", "gauss-seidel", "hc4"])
def test_a_least_height_narrows_the_base(doc, contractor):
    study = ibb.study(sketches.triangle(doc))
    study.set_range("d", (10, 200))
    study.watch("y(Vertex4)", (36, None), name="height")
    found = study.narrow(contractor=contractor, timeout=None)
    assert_encloses(found["d"], 10, 96, by=0.01 if contractor == "simplex" else 3)
    assert found["height"].active and found.verified


def test_redundant_dimensions_that_agree_only_to_rounding_are_no_conflict(doc):
    study = ibb.study(sketches.collinear(doc, total=30 + 1e-10))
    study.watch("x(Vertex3)", (0, 50), name="end")
    found = study.narrow()
    assert found.verified and not found["end"].active


def test_an_impossible_design(doc):
    study = ibb.study(sketches.triangle(doc))
    study.set_range("d", (121, 200))
    found = study.narrow()
    assert found.infeasible
    with pytest.raises(ibb.Error, match="No shape fits"):
        study.move_inside(found)


def test_an_under_constrained_linkage(doc):
    study = ibb.study(sketches.four_bar(doc, driven=False))
    study.set_range("ground", (60, 200))
    found = study.narrow()
    assert_encloses(found["ground"], 60, 95, by=0.1)
    assert found.verified


def test_a_dimension_that_an_expression_ties_to_a_range(doc):
    sketch = sketches.triangle(doc)
    sketch.setExpression("Constraints.left", "80 mm - .Constraints.d")
    doc.recompute()
    study = ibb.study(sketch)
    with pytest.raises(ibb.Error, match="expression"):
        study.set_range("left", (1, 2))
    study.set_range("d", (30, 79))
    assert_encloses(study.narrow()["d"], 30, 70, by=0.5)
    study.move_inside()
    assert 30 <= sketch.getDatum("d").Value <= 70


def measures(sketch):
    value = {each.Name: each.Value for each in sketch.Constraints}
    walls = {"upper wall": value["clearance"], "lower wall": value["bore_y"]}
    return value | {name: distance - value["bore"] for name, distance in walls.items()}


def test_the_bracket():
    sketch = ibb.open_example("bracket")
    study = ibb.study(sketch)
    found = study.narrow(splits=8, timeout=None)
    rows = {**found.dimensions, **found.limits}
    assert_encloses(found["width"], 111, math.sqrt(128**2 - 50**2), by=0.1)
    assert found["pitch"].active and not found["reach"].active
    study.move_inside(found)
    assert all(row.given[0] <= measures(sketch)[name] <= row.given[1] for name, row in rows.items())
    # A random walk with FreeCAD's own solver never finds a consistent shape outside the bounds.
    chance, kept = random.Random(1), 0
    for _ in range(300):
        name = chance.choice(list(found.dimensions))
        old = sketch.getDatum(name)
        sketch.setDatum(name, FreeCAD.Units.Quantity(f"{old.Value + chance.uniform(-4, 4)} mm"))
        value = measures(sketch)
        if all(row.given[0] <= value[name] <= row.given[1] for name, row in rows.items()):
            kept += 1
            assert all(row.lower <= value[name] <= row.upper for name, row in rows.items())
            assert sketch.getPoint(1, END).y in found.points["Vertex4"][1]
        else:
            sketch.setDatum(name, old)
    assert kept > 50


def test_a_narrowing_is_not_applied_after_an_edit(doc):
    study = ibb.study(sketches.triangle(doc))
    study.set_range("d", (30, 40))
    found = study.narrow()
    study.set_range("d", (50, 60))
    with pytest.raises(ibb.Error, match="changed"):
        study.move_inside(found)
    assert list(study.ranges["d"]) == [50, 50, 60]
    study.set_range("d", None)
    assert not study.ranges


@pytest.mark.parametrize("bounds", [(3, 2), (math.nan, 2), (0, math.inf), 5, "1..2", (0, 1e30)])
def test_bad_ranges(doc, bounds):
    with pytest.raises(ibb.Error):
        ibb.study(sketches.triangle(doc)).set_range("d", bounds)


@pytest.mark.freecad1
def test_the_range_of_a_crank_under_a_limit_on_its_piston(doc):
    study = ibb.study(assemblies.crank_slider(doc))
    study.set_range("Input", (10, 170))
    study.watch("Stroke", (40, 50))
    found = study.narrow(timeout=None)
    ends = [math.acos((x * x + 15**2 - 50**2) / (30 * x)) for x in (50, 40)]
    assert_encloses(found["Input"], *map(math.degrees, ends))
    study.move_inside(found)
    assert study.narrow(splits=0)["Input"].value == pytest.approx(found["Input"].value)
