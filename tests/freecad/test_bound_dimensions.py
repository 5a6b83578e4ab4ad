"""Dimensions that expressions bind to each other, against the closed forms of a triangle."""

import math

import pytest

import assemblies
import freecad_ibb as ibb
import sketches
from sketches import END, ORIGIN, START, Builder, worst_error


def triangle(doc, expression):
    """Sides a = 30, b = 40 and c = 50, with the apex at the height h."""
    build = Builder(doc)
    build.polygon((0, 0), (50, 0), (32, 24))
    build.add("Coincident", 0, START, *ORIGIN)
    build.add("Horizontal", 0)
    build.add("DistanceX", 0, 50, name="c")
    build.add("Distance", 1, 30, name="a")
    build.add("Distance", 2, 40, name="b")
    build.add("DistanceY", 1, END, 24, name="h", driving=False)
    sketch = build.done()
    sheet = doc.addObject("Spreadsheet::Sheet", "Sheet")
    sheet.set("A1", "=22.5 mm")
    sheet.setAlias("A1", "k")
    doc.recompute()
    sketch.setExpression("Constraints.b", expression)
    doc.recompute()
    return sketch


def height(a, b):
    return sketches.meet(0j, b, 50 + 0j, a).imag


@pytest.mark.parametrize("divisor", ["(22.5 mm)", "Sheet.k", "<<Sheet>>.A1"])
def test_ranges_and_maps_follow_a_curved_expression(doc, divisor):
    sketch = triangle(doc, f".Constraints.a ^ 2 / {divisor}")
    ends = [math.sqrt(11.25**2 + 1125) + sign * 11.25 for sign in (-1, 1)]
    found = ibb.safe_range(sketch, "a")
    assert ends[0] < found.lower < ends[0] + 0.01 and ends[1] - 0.01 < found.upper < ends[1]
    inner = ibb.feasibility_map(sketch, {"a": (1, 99)}, limit=2000, workers=1).inner
    assert (inner.min(), inner.max()) == pytest.approx(ends, abs=0.01)
    with pytest.raises(ibb.Error, match=f"its limit is {ends[1]:.3f} mm"):
        ibb.set_dimension(sketch, "a", 60)
    ibb.set_dimension(sketch, "a", 46)
    assert sketch.getPoint(1, END).y == pytest.approx(height(46, 46**2 / 22.5))


def test_a_bound_dimension_follows_a_tolerance_unless_it_has_its_own(doc):
    study = ibb.study(triangle(doc, ".Constraints.a + 10 mm"))
    study.set_tolerance("a", 0.5)
    study.watch("h", limits=(23.5, 24.5))
    found = study.analyse(samples=0)["h"]
    true = height(29.5, 39.5), height(30.5, 40.5)
    assert (found.worst_case.lower, found.worst_case.upper) == pytest.approx(true, abs=2e-3)
    assert found.verdict == "violated"
    upper = study.extend("a").upper
    assert 24.499 < height(upper, upper + 10) <= 24.5
    study.set_tolerance("b", 0.01)
    assert study.analyse(samples=0)["h"].verdict == "proved within limits"


def test_a_map_passes_a_tolerance_on_to_a_bound_dimension(doc):
    sketch = triangle(doc, ".Constraints.a + 10 mm")
    study = ibb.study(sketch)
    study.set_tolerance("a", 0.2)
    study.watch("h", limits=(23, 25))
    found = ibb.feasibility_map(sketch, {"a": (28, 32)}, tolerances=True, limit=500, workers=1)
    least, most = found.inner.min() - 0.2, found.inner.max() + 0.2
    assert 23 <= height(least, least + 10) < 23.2
    assert 24.8 < height(most, most + 10) <= 25


def test_narrow_follows_an_expression_only_where_it_is_proved_linear(doc):
    dented = ".Constraints.a + 10 mm - max(0 mm; 1 mm - abs(.Constraints.a - 35 mm))"
    study = ibb.study(triangle(doc, dented))
    study.set_range("a", (29, 33))
    assert study.narrow().values is not None
    study.set_range("a", (29, 40))
    with pytest.raises(ibb.Error, match="linear"):
        study.narrow()


def test_nothing_is_proved_past_an_expression_that_cannot_be_followed(doc):
    sketch = triangle(doc, ".Constraints.a > 29.9 mm ? 40 mm : 1 mm")
    found = ibb.safe_range(sketch, "a")
    assert (found.lower, found.upper) == (30, 30) and "cannot follow" in found.lower_reason
    assert ibb.safe_range(sketch, "c").upper > 69.99
    study = ibb.study(sketch)
    study.set_tolerance("a", 0.5)
    study.watch("h", limits=(20, 30))
    assert study.analyse(samples=0)["h"].verdict == "undecided"
    ibb.set_dimension(sketch, "a", 35)
    assert worst_error(sketch) < 1e-9


@pytest.mark.parametrize(
    ("cell", "expression"),
    [
        ("=hiddenref(Sketch.Constraints.a)", "Sheet.B1 + 10 mm"),
        ("=hiddenref(<<Sketch>>.Constraints.a)", "<<Sheet>>.B2 + 10 mm"),
        ("=Sketch.Constraints.a", "hiddenref(Sheet.back) + 10 mm"),
    ],
)
def test_nothing_is_proved_past_a_dependence_by_way_of_a_spreadsheet(doc, cell, expression):
    sketch = triangle(doc, "Sheet.k + 17.5 mm")
    sketch.setExpression("Constraints.b", None)
    doc.Sheet.set("B1", cell.replace("Sketch", sketch.Name))
    doc.Sheet.setAlias("B1", "back")
    doc.Sheet.set("B2", "=sum(B1:B1)")
    doc.recompute()
    sketch.setExpression("Constraints.b", expression)
    doc.recompute()
    found = ibb.safe_range(sketch, "a")
    assert (found.lower, found.upper) == (30, 30) and "leads back" in found.lower_reason
    assert ibb.safe_range(sketch, "c").upper > 69.99
    with pytest.raises(ibb.Error, match="leads back"):
        ibb.set_dimension(sketch, "a", 15)
    with pytest.raises(ibb.Error, match="leads back"):
        ibb.feasibility_map(sketch, {"a": (1, 99)})
    study = ibb.study(sketch)
    study.set_tolerance("a", 0.5)
    study.watch("h", limits=(23.5, 24.5))
    assert study.analyse(samples=0)["h"].verdict == "undecided"


def test_a_cell_that_only_shows_a_dimension_binds_nothing(doc):
    sketch = triangle(doc, "Sheet.k + 17.5 mm")
    doc.Sheet.set("B1", f"=hiddenref({sketch.Name}.Constraints.a)")
    doc.recompute()
    assert ibb.safe_range(sketch, "a").upper == pytest.approx(90, abs=0.01)


def test_a_proof_does_not_outlast_a_cell_that_comes_to_read_a_dimension(doc):
    sketch = triangle(doc, "Sheet.k + 17.5 mm")
    study = ibb.study(sketch)
    study.set_tolerance("a", 0.1)
    study.watch("h", limits=(23, 25))
    study.analyse(samples=0)
    doc.Sheet.set("A1", f"=hiddenref({sketch.Name}.Constraints.a) - 7.5 mm")
    doc.recompute()
    assert study.obj.Verdict != "All limits are proved"


def test_an_edit_of_a_spreadsheet_that_awaits_a_recompute_is_not_lost(doc):
    sketch = triangle(doc, "Sheet.k + 17.5 mm")
    mirrored = ibb.solve(sketch).solutions[1]
    doc.Sheet.set("A1", "=25.5 mm")
    with pytest.raises(ibb.Error, match="has changed since"):
        ibb.apply(sketch, mirrored)
    assert sketch.getDatum("b").Value == 43
    doc.Sheet.set("A1", "=27.5 mm")
    ibb.set_dimension(sketch, "a", 35)
    assert sketch.getPoint(1, END).y == pytest.approx(height(35, 45))
    doc.undo()
    doc.recompute()
    assert sketch.getPoint(1, END).y == pytest.approx(height(30, 45))


def test_a_proof_does_not_outlast_an_edit_that_breaks_the_sketch(doc):
    study = ibb.study(triangle(doc, "Sheet.k + 17.5 mm"))
    study.set_tolerance("a", 0.1)
    study.watch("h", limits=(23, 25))
    study.analyse(samples=0)
    for cell, is_broken in (("=1 mm", True), ("=22.5 mm", False)):
        doc.Sheet.set("A1", cell)
        doc.recompute()
        assert study.obj.OutOfDate is is_broken
        assert (study.obj.Verdict == "All limits are proved") is not is_broken


@pytest.mark.freecad1
def test_the_value_of_a_joint_follows_another(doc):
    build = assemblies.Builder(doc)
    base, first = build.part("Base", grounded=True), build.part("First")
    second = build.part("Second")
    for name, parts, start in (("Low", (base, first), 0), ("High", (first, second), 5)):
        ends = assemblies.frame((0, 0, start)), assemblies.frame((0, 0, 3 * start or 5))
        build.joint("Distance", name, *parts, *ends, Distance=start + 5)
    doc.High.setExpression("Distance", "<<Low>>.Distance * 2")
    doc.recompute()
    study = ibb.study(build.assembly)
    study.set_tolerance("Low", 0.1)
    study.watch("z(High)", name="top")
    found = study.analyse(samples=0)["top"].worst_case
    assert (found.lower, found.upper) == pytest.approx((14.7, 15.3))
    ibb.set_dimension(build.assembly, "Low", 7)
    assert second.Placement.Base.z == pytest.approx(6)
    doc.High.setExpression("Distance", None)
    doc.High.setExpression("Offset2.Base.z", "Low.Distance - 7")
    doc.recompute()
    assert "cannot follow" in ibb.safe_range(build.assembly, "Low").upper_reason
    assert study.analyse(samples=0).verdict == "undecided"


@pytest.mark.freecad1
@pytest.mark.parametrize(
    ("kind", "bound", "expression"),
    [("Distance", "Distance", "Sheet.A1"), ("Slider", "LengthMax", "Low.Distance")],
)
def test_a_joint_that_reads_another_through_a_cell_or_in_a_limit(doc, kind, bound, expression):
    build, ends = assemblies.Builder(doc), (assemblies.frame(), assemblies.frame((0, 0, 5)))
    base = build.part("Base", grounded=True)
    build.joint("Distance", "Low", base, build.part("First"), *ends, Distance=5)
    build.joint("Distance", "Other", base, build.part("Second"), *ends, Distance=5)
    build.joint(kind, "High", base, build.part("Third"), *ends, **{bound: 5})
    doc.addObject("Spreadsheet::Sheet", "Sheet").set("A1", "=Low.Distance")
    doc.recompute()
    doc.High.setExpression(bound, expression)
    doc.recompute()
    assert "cannot follow" in ibb.safe_range(build.assembly, "Low").lower_reason
    with pytest.raises(ibb.Error, match="cannot follow"):
        ibb.set_dimension(build.assembly, "Low", 4)
    study = ibb.study(build.assembly)
    study.set_tolerance("Low", 0.1)
    study.watch("z(High)", name="top")
    assert study.analyse(samples=0).verdict == "undecided"
    ibb.set_dimension(build.assembly, "Other", 6)
    assert doc.Other.Distance == 6
