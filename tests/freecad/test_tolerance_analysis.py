"""Worst cases, estimates and verdicts of real sketches, against closed forms and FreeCAD."""

import contextlib
import math
import string
import threading

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

import corpus
import freecad_ibb as ibb
import sketches
import stacks
from freecad_ibb.analysis.tolerance import formula
from freecad_ibb.analysis.tolerance.analyse import analyse
from freecad_ibb.analysis.tolerance.zones import zones

WITHIN = "proved within limits"


def assert_encloses(finding, lower, upper):
    found = finding.worst_case
    assert found.lower <= mpmath.mpf(lower) and mpmath.mpf(upper) <= found.upper
    assert found.width <= 1.001 * float(mpmath.mpf(upper) - mpmath.mpf(lower))
    assert finding.excess <= 1e-3


def studied(sketch, result, limits=None, **tolerances):
    study = ibb.study(sketch)
    for name, text in tolerances.items():
        study.set_tolerance(name, text)
    study.watch(result, limits, name="it")
    return study


def test_the_clutch():
    found = ibb.study(ibb.open_example("clutch")).analyse()["angle"]
    with mpmath.workdps(30):
        ratios = (
            mpmath.mpf("39.0975") / mpmath.mpf("39.31"),
            mpmath.mpf("39.0525") / mpmath.mpf("39.43"),
        )
        assert_encloses(found, *(mpmath.degrees(mpmath.acos(each)) for each in ratios))
    assert found.worst_case.nominal == pytest.approx(7.01839, abs=1e-5)
    assert found.rss == pytest.approx(0.65409, abs=1e-5)
    assert tuple(found.linear) == pytest.approx((6.04113, 7.01839, 7.99565), abs=1e-5)
    slopes = {"ring": 11.8212, "roller": -23.7317, "hub": -11.9105}
    assert found.sensitivities == pytest.approx(slopes, abs=1e-4)
    assert list(found.sensitivities) == list(slopes)
    assert found.verdict == "violated"
    assert found.violation.dimensions == {"hub": 27.6575, "roller": 11.44, "ring": 50.75}


def test_a_maximum_at_no_corner(doc):
    found = studied(stacks.leaning_line(doc), "rise", length="±0.1", angle="±2°").analyse()["it"]
    assert_encloses(found, 99.9 * math.sin(math.radians(88)), "100.1")
    assert found.maximum.dimensions == pytest.approx({"length": 100.1, "angle": 90}, abs=0.1)


def test_the_motor_stack(doc):
    steps = [(-0.375, "+0/-0.031"), (0.032, "±0.002"), (0.06, "±0.003"), (0.438, "+0/-0.015")]
    steps += [(0.12, "±0.005"), (1.5, "+0.010/-0.004"), (0.12, "±0.005"), (0.438, "+0/-0.015")]
    steps += [(0.45, "±0.007"), (-3.019, "+0.012/-0"), (0.3, "±0.030")]
    found = stacks.stack(doc, steps).analyse()["gap"]
    assert_encloses(found, "-0.034", "0.157")
    assert (found.mean, found.rss) == pytest.approx((0.0615, 0.03808), abs=1e-5)


def test_the_shaft_stack(doc):
    steps = [(208, "±0.036"), (-1.75, "+0/-0.06"), (-23, "+0/-0.12"), (20, "±0.026")]
    steps += [(-200, "±0.145"), (20, "±0.026"), (-23, "+0/-0.12")]
    found = stacks.stack(doc, steps).analyse()["gap"]
    assert_encloses(found, "0.017", "0.783")
    assert found.rss == pytest.approx(0.17825, abs=1e-5)


def test_the_first_segments_of_a_row_cancel(doc):
    study = studied(stacks.row(doc, [10] * 30)[0], "distance(Vertex56, Vertex60)")
    study.set_general_tolerance("±0.1")
    found = study.analyse(0)["it"]
    assert_encloses(found, "19.8", "20.2")
    assert [each.share for each in found.contributors[:3]] == pytest.approx([0.5, 0.5, 0])


def test_a_fit_that_leaves_out_the_nominal_size(doc):
    study = stacks.stack(doc, [(25, "H7"), (-25, "p6")])
    assert tuple(study.tolerance("d1")) == (25.022, 25.022, 25.035)
    assert_encloses(study.analyse()["gap"], "-0.035", "-0.001")


def test_the_general_tolerance_is_for_the_rest(doc):
    study = studied(sketches.four_bar(doc), "x(Vertex2)", crank="±0.01")
    study.set_general_tolerance("ISO 2768-m")
    widths = {name: each.width / 2 for name, each in study.tolerances.items()}
    expected = {"ground": 0.3, "crank": 0.01, "coupler": 0.3, "rocker": 0.2, "angle": 0.5}
    assert widths == pytest.approx(expected)


@pytest.mark.parametrize(
    ("limits", "verdict"),
    [
        (None, "no limits"),
        ((9.9, 10.1), WITHIN),
        ((None, "0.4 in"), WITHIN),
        ((9.95000001, None), "violated"),
        ((9.95, 10.05), "undecided"),
    ],
)
def test_verdicts(doc, limits, verdict):
    analysis = studied(sketches.triangle(doc), "x(Vertex4)", limits, d="±0.1").analyse(0)
    assert analysis["it"].verdict == analysis.verdict == verdict


def test_a_sketch_that_cannot_close_says_where(doc):
    study = studied(sketches.triangle(doc, base=119.9), "y(Vertex4)", (-99, 99), d="±0.2")
    analysis = study.analyse(4000, "uniform", timeout=None)
    assert analysis["it"].verdict == "undecided"
    assert analysis["it"].worst_case.width == math.inf
    assert analysis.failure.dimensions == pytest.approx({"d": 120}, abs=1e-4)
    assert "cannot close at d = 120.1 mm" in analysis.failure.message
    assert analysis["it"].statistics.failures == pytest.approx(1000, rel=0.1)


def test_a_collapsing_edge_is_no_proof(doc):
    analysis = studied(sketches.hanging_line(doc), "H", (0, 99), length="±3").analyse(0)
    assert analysis["it"].verdict == "undecided"
    assert analysis.failure.dimensions["length"] == pytest.approx(0, abs=1e-3)


def test_a_tolerance_on_a_redundant_dimension_is_a_conflict(doc):
    analysis = studied(sketches.collinear(doc, 30), "AB", (0, 99), AC="±0.1").analyse(0)
    assert analysis["it"].verdict == "undecided"
    assert "conflict" in analysis.failure.message


def test_an_uncertified_drawing_proves_nothing(doc):
    found = studied(sketches.point_on_circle(doc), "radius", (0, 9), y="±0.1").analyse()["it"]
    assert (found.verdict, found.nominal) == ("undecided", 4)
    assert "singular" in found.reason


def test_a_result_that_a_freedom_moves_is_not_proved(doc):
    sketch = sketches.four_bar(doc, driven=False)
    study = studied(sketch, "y(Vertex2)", (0, 99), crank="±0.1")
    study.watch("distance(Vertex1, Vertex2)", (39, 41), name="rigid")
    study.watch("max(y(Vertex2), 38)", (0, 39), name="flat")
    analysis = study.analyse(0)
    assert [each.verdict for each in analysis.findings] == ["undecided", WITHIN, "undecided"]
    assert analysis["it"].depends_on and "free degree of freedom" in analysis["it"].reason
    assert analysis["rigid"].depends_on == ()


@pytest.mark.parametrize(("distribution", "deviation"), [("normal", 0.1), ("uniform", 0.03**0.5)])
def test_monte_carlo_matches_its_distribution(doc, distribution, deviation):
    study = studied(sketches.triangle(doc), "x(Vertex4)", (9.8, 10.4), d="±0.6")
    found = study.analyse(40_000, distribution, seed=3)["it"].statistics
    assert (found.mean, found.deviation) == pytest.approx((10, deviation), abs=0.003)
    assert (found.cp, found.cpk) == pytest.approx((0.1 / deviation, 0.2 / 3 / deviation), rel=0.03)
    assert found.ppm == pytest.approx(22_782 if distribution == "normal" else 166_667, rel=0.1)
    assert study.analyse(40_000, distribution, seed=3)["it"].statistics == found
    assert study.analyse(40_000, distribution, seed=4)["it"].statistics != found


def test_monte_carlo_goes_through_the_real_equations(doc):
    study = studied(stacks.leaning_line(doc), "rise", angle="±30°")
    found = study.analyse(20_000, "uniform")["it"]
    assert found.rss == pytest.approx(0, abs=1e-9)
    assert found.statistics.mean == pytest.approx(300 / math.pi, abs=0.1)


@pytest.mark.parametrize("options", [{"samples": -1}, {"distribution": "x"}, {"timeout": math.nan}])
def test_bad_options(doc, options):
    with pytest.raises(ibb.Error):
        ibb.study(sketches.triangle(doc)).analyse(**options)


def test_a_cancelled_analysis_leaves_the_stored_results():
    study, cancel = ibb.study(ibb.open_example("clutch")), threading.Event()
    study.analyse(samples=0)
    before = study.obj.Verdict, study.obj.Result_angle
    cancel.set()
    study.analyse(cancel=cancel)
    assert (study.obj.Verdict, study.obj.Result_angle) == before


def test_a_cancelled_analysis_proves_nothing(doc):
    cancel = threading.Event()
    cancel.set()
    study = studied(sketches.triangle(doc), "x(Vertex4)", (0, 99), d="±0.1")
    analysis = study.analyse(cancel=cancel)
    assert (analysis.verdict, analysis.is_finished) == ("undecided", False)


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("d - 2 * (left - right) / 4", 20, "mm"),
        ("-d^2 + 2 ** 3", -392, ""),
        ("left + 1 in", 85.4, "mm"),
        ("2 * asin(d / 2 / left)", 2 * math.degrees(math.asin(1 / 6)), "°"),
        ("angle(Vertex1, Vertex4, Vertex2) - 10", 2 * math.degrees(math.asin(1 / 6)) - 10, "°"),
        ("angle(Vertex1, Vertex2, Vertex2, RootPoint)", 180, "°"),
        ("sqrt(left^2 - (d/2)^2) - y(Vertex4)", 0, "mm"),
        ("<<d>> * sin(30°) * pi", 10 * math.pi, "mm"),
        ("min(d, left, 5) + hypot(3, 4 mm) + abs(-1)", 11, "mm"),
    ],
)
def test_formulas(doc, text, value, unit):
    found = studied(sketches.triangle(doc), text).analyse(0)["it"]
    assert (found.nominal, found.kind.value) == (pytest.approx(value, abs=1e-9), unit)
    assert tuple(found.worst_case) == pytest.approx([value] * 3, abs=1e-9)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("__import__('os').getcwd()", "formula"),
        ("eval(d)", "no function"),
        ("d.__class__", "no dimension"),
        ("d +", "ends"),
        ("d * 0,5", "with a point"),
        ("d + 1°", "adds or compares"),
        ("sin(d)", "cannot take"),
        ("Vertex1 + 1", "is a point"),
        ("x(Vertex99)", "no point"),
        ("9^9^9^9", "exponent"),
        ("(" * 100 + "d" + ")" * 100, "nested"),
        ("d+" * 5000 + "d", "characters"),
    ],
)
def test_bad_formulas_change_nothing(doc, text, cause):
    study = ibb.study(sketches.triangle(doc))
    before = study.obj.PropertiesList, doc.UndoCount
    with pytest.raises(ibb.Error, match=cause):
        study.watch(text)
    assert (study.obj.PropertiesList, doc.UndoCount, study.watched) == (*before, {})


def test_results_can_use_results_but_not_themselves(doc):
    study = studied(sketches.triangle(doc), "d / 2", d="±0.2")
    study.watch("rest = d - it")
    assert_encloses(study.analyse(0)["rest"], "9.9", "10.1")
    with pytest.raises(ibb.Error, match="by itself"):
        study.watch("it = rest + 1")
    with pytest.raises(ibb.Error, match="used by rest"):
        study.unwatch("it")


def test_a_formula_without_a_value_is_undecided(doc):
    study = studied(sketches.triangle(doc), "sqrt(d - 20)", (0, 9), d="±0.1")
    study.watch("1 / (d - 20)", (-1e9, 1e9))
    assert [each.verdict for each in study.analyse().findings] == ["undecided"] * 2


pieces = st.sampled_from([*"d1.+-*/^(), °<>", "sin", "x", "Vertex1", "<<", ">>", "mm", "e9"])


@given(
    st.text(string.printable + "²٣é∞\0", max_size=12) | st.lists(pieces, max_size=12).map("".join)
)
def test_any_text_is_a_formula_or_an_error(text):
    with contextlib.suppress(ibb.Error):
        assert formula.parse(text) == formula.parse(formula.renamed(text, {}))


def test_zones_hold_the_points(doc):
    analysis = studied(
        sketches.triangle(doc), "y(Vertex4)", (0, 1), left="±0.1", right="±0.1"
    ).analyse(0)
    (apex,) = (zone for zone in zones(analysis) if zone.verdict == "violated")
    (outline,) = apex.outlines
    edges = outline[1:] - outline[:-1]
    for left, right in ((60.1, 60.1), (60.1, 59.9), (59.9, 60.1), (59.9, 59.9)):
        point = sketches.meet(0j, left, 20 + 0j, right)
        sides = edges[:, 0] * (point.imag - outline[:-1, 1]) - edges[:, 1] * (
            point.real - outline[:-1, 0]
        )
        assert (sides >= 0).all()
    assert apex.reach == pytest.approx(0.6, rel=0.03)


def test_freecads_shapes_stay_inside_the_bounds_on_real_sketches(shared):
    solved = 0
    for _, sketch in corpus.sketches(
        shared, 4, lambda row: corpus.is_clean(row) and row["dof"] == "0"
    ):
        analysis = analyse(stacks.every_length_and_point(sketch), samples=0, timeout=2)
        count, outside = stacks.escapes(sketch, analysis, 3)
        solved += count
        assert outside == []
    assert solved >= 6
