"""Values in the user's unit system."""

import math

import FreeCAD
import pytest

from freecad_ibb import Error
from freecad_ibb.gui import units, widgets
from freecad_ibb.model import Kind

STANDARD, US_CUSTOMARY, CENTIMETRES, FEET = 0, 2, 4, 7


@pytest.fixture(autouse=True)
def standard_units_afterwards():
    yield
    FreeCAD.Units.setSchema(STANDARD)


@pytest.mark.parametrize(
    ("schema", "shown", "two_means"),
    [
        (STANDARD, "38.1 mm", 2),
        (US_CUSTOMARY, "1.5 in", 50.8),
        (CENTIMETRES, "3.81 cm", 20),
        (FEET, "0.125 ft", 609.6),
    ],
)
def test_lengths_follow_the_unit_system(schema, shown, two_means):
    FreeCAD.Units.setSchema(schema)
    assert units.format_value(38.1, Kind.LENGTH) == shown
    assert units.parse_value(shown, Kind.LENGTH) == pytest.approx(38.1)
    assert units.parse_value("2", Kind.LENGTH) == pytest.approx(two_means)
    assert units.parse_value("2", Kind.ANGLE) == 2


@pytest.mark.parametrize(
    ("lower", "upper", "outward", "inward"),
    [
        (1.00001, 1.99999, "1 … 2°", "1.001 … 1.999°"),
        (-1.99999, -0.00001, "-2 … 0°", "-1.999 … -0.001°"),
        (1.00001, 1.00002, "1 … 1.001°", "1.00001 … 1.00002°"),
        (-math.inf, 100, "-∞ … 100°", "-∞ … 100°"),
    ],
)
def test_a_rounded_range_is_still_proved(lower, upper, outward, inward):
    assert units.format_range(lower, upper, Kind.ANGLE) == outward
    assert units.format_range(lower, upper, Kind.ANGLE, inward=True) == inward


@pytest.mark.parametrize("text", ["", "nan", "1e999", "1/0", "5 kg", "30°", "2 mm x"])
def test_what_is_no_length_is_refused(text):
    with pytest.raises(Error):
        units.parse_value(text, Kind.LENGTH)


def test_an_untouched_field_keeps_every_digit():
    field = widgets.ValueEdit(Kind.LENGTH, math.pi)
    assert (field.text(), field.value()) == ("3.142 mm", math.pi)
    field.setText("1 in")
    assert field.value() == 25.4
