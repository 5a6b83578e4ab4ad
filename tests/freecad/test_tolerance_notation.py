"""Values with units, tolerances as people write them, and the two standards."""

import contextlib
import itertools
import math
import string
from fractions import Fraction

import FreeCAD
import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

from freecad_ibb import Error, quantities
from freecad_ibb.analysis.tolerance import iso286, iso2768, notation
from freecad_ibb.model import Dimension, Kind, Source

SIZES = [3, 6, 10, 14, 18, 24, 30, 40, 50, 65, 80, 100, 120, 140, 160, 180, 200, 225, 250, 280]
SIZES += [315, 355, 400, 450, 500]


def dimension(value, kind=Kind.LENGTH, type="Distance"):
    return Dimension(0, "d", kind, 0, kind.from_user(value), Source(0, "d", type=type))


def ends(text, value=10, **options):
    found = notation.apply(text, dimension(value, **options))
    return found.lower, found.upper


def microns(name, size):
    letters = name.rstrip("0123456789")
    lower, upper = iso286.deviations(letters, name[len(letters) :], Fraction(size))
    return 1000 * upper, 1000 * lower


@pytest.mark.parametrize(
    ("value", "kind", "expected"),
    [
        ("2 in", Kind.LENGTH, 50.8),
        ('1 1/2"', Kind.LENGTH, 38.1),
        ("1' 2\"", Kind.LENGTH, 355.6),
        ("−0,5\N{NO-BREAK SPACE}cm", Kind.LENGTH, -5),
        ("１０．５ｍｍ", Kind.LENGTH, 10.5),
        ("1e3um", Kind.LENGTH, 1),
        ("30° 15'", Kind.ANGLE, 30.25),
        ("1 rad", Kind.ANGLE, math.degrees(1)),
        (FreeCAD.Units.Quantity("1 in"), Kind.LENGTH, 25.4),
        (7, Kind.NUMBER, 7),
    ],
)
def test_values(value, kind, expected):
    assert quantities.to_value(value, kind) == expected


@pytest.mark.parametrize(
    "value",
    [
        "",
        "5°",
        "1,000",
        "1 2",
        "nan",
        "1e999",
        "1/0",
        "2*3",
        math.inf,
        math.nan,
        True,
        None,
        10**400,
    ],
)
def test_bad_values(value):
    with pytest.raises(Error):
        quantities.to_value(value, Kind.LENGTH)


@pytest.mark.parametrize("pair", [(2, 1), (0, math.nan), (math.inf, None), "01", (1,), 3])
def test_bad_bounds(pair):
    with pytest.raises(Error):
        quantities.to_bounds(pair, Kind.LENGTH, open_ends=True)


@given(st.floats(-1e4, 1e4))
def test_angles_are_converted_outward_and_inward(value):
    with mpmath.workdps(50):
        for convert, factor in (
            (quantities.range_to_user, 180 / mpmath.pi),
            (quantities.range_to_model, mpmath.pi / 180),
        ):
            lower, upper = convert(value, value, Kind.ANGLE)
            assert lower <= value * factor <= upper <= math.nextafter(lower, math.inf)
            assert convert(value, value, Kind.ANGLE, inward=True) == (upper, lower)


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (
            ["±0.1", "+/-0.1", "+-.1", "0.1", "0,1", "1%", "±1 %", " ± 0,1 mm ", "±100 µm"],
            (9.9, 10.1),
        ),
        (["9.9..10.1", "9,9 … 10,1", "9.9 to 10.1 mm", "10 ±0.1", "10±0.1", "±1e-1"], (9.9, 10.1)),
        (
            ["+0.2/-0.1", "+0.2 -0.1", "-0.1/+0.2", "+0,2−0,1", "10 +0.2/-0.1", "+2%/-1%"],
            (9.9, 10.2),
        ),
        (["+0.2 -0", "+0.2/0", "+0.2 0", "0/+0.2", "-0 +2e-1", "10 0/+0.2"], (10, 10.2)),
        (["0/-0.1", "0 -0.1", "+0/-0.1", "+0.0 / -0.1 mm"], (9.9, 10)),
        (["+0.2/+0.1", "10.1..10.2"], (10.1, 10.2)),
        (["±0.002 in", '±.002"', "2 thou", "+0.002/-0.002 in", "±1/500 in"], (9.9492, 10.0508)),
        (["H7", "10 H7", "Ø10H7"], (10, 10.015)),
        (["js9", "JS9", "Js9"], (9.982, 10.018)),
        (["0", "±0"], (10, 10)),
    ],
)
def test_tolerances_as_people_write_them(texts, expected):
    assert {text: ends(text) for text in texts} == dict.fromkeys(texts, expected)


def test_angles_and_negative_values():
    assert ends("±0.5°", 30, kind=Kind.ANGLE) == ends("±30'", 30, kind=Kind.ANGLE) == (29.5, 30.5)
    assert ends("1%", -10) == (-10.1, -9.9)
    assert ends("H7", -25) == (-25.021, -25)
    lower, upper = notation.apply("±2", dimension(90, Kind.ANGLE)).range
    assert lower < mpmath.pi * 88 / 180 and mpmath.pi * 92 / 180 < upper


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("+0.2", "one side"),
        ("-0.1", "one side"),
        ("9.9-10.1", "ambiguous"),
        ("10.1/9.9", "ambiguous"),
        ("±1,000", "ambiguous"),
        ("1.250,5..1.251", "thousands"),
        ("10.1..9.9", "reversed"),
        ("-0.1..0.1", "far from"),
        ("12 ±0.1", "written for 12"),
        ("±0.5°", "unit of an angle"),
        ("±0.1 furlong", "not a known unit"),
        ("+0.01 in/-0.1", "has none"),
        ("±-0.1", "unsigned"),
        ("+1/-1/+2", "more than two"),
        ("H7/g6", "two parts"),
        ("i7", "no letter"),
        ("H19", "no grade"),
        ("t6", "does not define"),
        ("nan", "not a tolerance"),
        ("1" * 500, "characters"),
    ],
)
def test_what_is_ambiguous_or_wrong_names_its_cause(text, cause):
    with pytest.raises(Error, match=cause):
        ends(text)


def test_an_iso_class_needs_a_size_that_is_no_radius():
    with pytest.raises(Error, match="diameter"):
        ends("H7", type="Radius")
    with pytest.raises(Error, match="lengths only"):
        ends("H7", kind=Kind.ANGLE)


pieces = st.sampled_from([*"0123456789+-±/.,% e°'\"Hg", "..", "in", "mm", "js", "to"])


@given(
    st.text(string.printable + "²٣é∞\0", max_size=12) | st.lists(pieces, max_size=10).map("".join)
)
def test_any_text_is_a_range_or_an_error(text):
    with contextlib.suppress(Error):
        lower, upper = ends(text)
        assert -math.inf < lower <= upper < math.inf


@pytest.mark.parametrize(
    ("name", "size", "expected"),
    [
        ("H7", 25, (21, 0)),
        ("g6", 25, (-7, -20)),
        ("p6", 25, (35, 22)),
        ("H7", 30, (21, 0)),
        ("H7", "30.001", (25, 0)),
        ("c11", 45, (-130, -290)),
        ("j6", 100, (13, -9)),
        ("k6", 12, (12, 1)),
        ("k8", 12, (27, 0)),
        ("u6", 20, (54, 41)),
        ("F8", 60, (76, 30)),
        ("J7", 40, (14, -11)),
        ("K7", 2, (0, -10)),
        ("K7", 25, (6, -15)),
        ("M6", 300, (-9, -41)),
        ("M8", 8, (1, -21)),
        ("N7", 25, (-7, -28)),
        ("N9", 8, (0, -36)),
        ("N9", 2, (-4, -29)),
        ("P7", 25, (-14, -35)),
        ("P9", 8, (-15, -51)),
        ("S7", 110, (-66, -101)),
    ],
)
def test_iso_286_published_values(name, size, expected):
    assert microns(name, size) == expected


def test_iso_286_tables_are_near_the_standards_formulas():
    main = [3, 6, 10, 18, 30, 50, 80, 120, 180, 250, 315, 400, 500]
    factors = dict(zip(range(5, 12), (7, 10, 16, 25, 40, 64, 100), strict=True))
    for below, size in itertools.pairwise(main):
        mean = math.sqrt(below * size)
        for grade, factor in factors.items():
            unit = 0.45 * mean ** (1 / 3) + 0.001 * mean
            assert microns(f"H{grade}", size)[0] == pytest.approx(factor * unit, rel=0.1)
        for grade in range(7, 14):
            assert microns(f"H{grade + 5}", size)[0] == 10 * microns(f"H{grade}", size)[0]
        for letter, factor, power in (("d", 16, 0.44), ("e", 11, 0.41), ("f", 5.5, 0.41)):
            assert microns(f"{letter}7", size)[0] == pytest.approx(-factor * mean**power, rel=0.05)
    for below, size in itertools.pairwise(SIZES[8:]):
        for letter, grade, factor in (
            *(("s", 7, 0.4), ("t", 7, 0.63), ("u", 7, 1), ("v", 7, 1.25), ("x", 7, 1.6)),
            *(("y", 7, 2), ("z", 7, 2.5), ("za", 8, 3.15), ("zb", 9, 4), ("zc", 10, 5)),
        ):
            formula = microns(f"H{grade}", size)[0] + factor * math.sqrt(below * size)
            assert microns(f"{letter}6", size)[1] == pytest.approx(formula, rel=0.03)


@pytest.mark.parametrize("size", SIZES[1:])
def test_iso_286_holes_fit_as_their_shafts_do(size):
    for hole, shaft in (("F8", "f8"), ("C11", "c11"), ("P9", "p9")):
        assert microns(hole, size) == tuple(-each for each in microns(shaft, size))[::-1]
    for letter in ("k", "m", "n", "p", "r", "s", "u", "zc"):
        on_hole_basis = microns("H7", size)[0] - microns(f"{letter}6", size)[1]
        assert microns(f"{letter.upper()}7", size)[0] - microns("h6", size)[1] == on_hole_basis


def test_iso_2768_medium():
    sizes = 3, 6, 30, 120, 400, 1000, 2000, 4000
    found = [float(iso2768.of_length("m", Fraction(size))) for size in sizes]
    assert found == [0.1, 0.1, 0.2, 0.3, 0.5, 0.8, 1.2, 2]
    assert iso2768.of_length("m", Fraction("30.01")) == Fraction("0.3")
    assert [iso2768.of_angle("m", leg) * 60 for leg in (10, 50, 120, 400, 401)] == [
        60,
        30,
        20,
        10,
        5,
    ]
    assert {iso2768.find_class(text) for text in ("m", "medium", "ISO 2768-mK", "2768 m")} == {"m"}
    for letter, size in (("m", "0.4"), ("m", 4001), ("f", 3000), ("v", 2)):
        with pytest.raises(Error, match="its own"):
            iso2768.of_length(letter, Fraction(size))
