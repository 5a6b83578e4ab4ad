"""Numbers and strings with units, as the macro API takes them, and bounds in other units.

Text is read exactly, as fractions, and without FreeCAD, whose parser takes any expression and
depends on the user's settings.
"""

from __future__ import annotations

import math
import numbers
import re
from fractions import Fraction
from typing import Any, NamedTuple

from .errors import Error
from .model import Kind

Range = tuple[float, float]

LONGEST_TEXT = 200
_PI = Fraction("3.14159265358979323846264338327950288419716939937510582097494459")
_PI_ERROR = Fraction(1, 10**60)
_INCH = Fraction("25.4")


class Unit(NamedTuple):
    kind: Kind
    size: Fraction  # in mm or degrees


UNITS = {
    name: Unit(kind, Fraction(size))
    for kind, size, names in (
        (Kind.LENGTH, Fraction(1, 10**6), "nm"),
        (Kind.LENGTH, Fraction(1, 1000), "µm μm um"),
        (Kind.LENGTH, 1, "mm"),
        (Kind.LENGTH, 10, "cm"),
        (Kind.LENGTH, 100, "dm"),
        (Kind.LENGTH, 1000, "m"),
        (Kind.LENGTH, 10**6, "km"),
        (Kind.LENGTH, _INCH / 1000, "thou mil"),
        (Kind.LENGTH, _INCH, 'in inch inches "'),
        (Kind.LENGTH, _INCH * 12, "ft '"),
        (Kind.LENGTH, _INCH * 36, "yd"),
        (Kind.ANGLE, 1, "° º deg degree degrees"),
        (Kind.ANGLE, Fraction(1, 60), "′ arcmin"),
        (Kind.ANGLE, Fraction(1, 3600), "″ arcsec"),
        (Kind.ANGLE, Fraction(9, 10), "gon"),
        (Kind.ANGLE, 180 / _PI, "rad"),
        (Kind.ANGLE, 180 / _PI / 1000, "mrad"),
    )
    for name in names.split()
}
# A keyboard has one pair of marks for feet and inches, and for minutes and seconds.
_MARKS = {Kind.ANGLE: {"'": "′", '"': "″"}, Kind.LENGTH: {"′": "'", "″": '"'}, Kind.NUMBER: {}}
KIND_NAMES = {Kind.LENGTH: "a length", Kind.ANGLE: "an angle", Kind.NUMBER: "a plain number"}

_DECIMAL = r"(?:[0-9]+(?:[.,][0-9]+|\.)?|[.,][0-9]+)(?:[eE][-+]?[0-9]{1,3})?"
_TERM = re.compile(
    rf"(?:(?:(?P<whole>[0-9]+) +)?(?P<over>[0-9]+)/(?P<under>[0-9]+)|(?P<decimal>{_DECIMAL}))"
    r" *(?P<unit>[°º′″'\"]|[^\W\dº]+)? *"
)
# Dashes, and the full-width forms that East Asian keyboards type.
_PLAIN = {ord("−"): "-", ord("–"): "-"} | {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")


class Amount(NamedTuple):
    """An exact value: in mm or degrees if it was written with a unit."""

    value: Fraction
    unit: str  # the last one written


def tidy(text: str) -> str:
    """One kind of space and of minus sign, whatever a word processor made of them."""
    if len(text) > LONGEST_TEXT:
        raise Error(f"A value may have up to {LONGEST_TEXT} characters, not {len(text)}.")
    return " ".join(text.translate(_PLAIN).split())


def read_amount(text: str, kind: Kind) -> Amount:
    """A number with an optional sign and unit: "-0,5", "2 in", "1 1/2 in", "30° 15'"."""
    text = tidy(text)
    rest = text[1:].lstrip() if text.startswith(("+", "-")) else text
    terms: list[Amount] = []
    while rest or not terms:
        match = _TERM.match(rest)
        if match is None or (terms and not (terms[-1].unit and match["unit"])):
            is_grouped = re.search(r"[0-9][ .,'][0-9]{3}\b", text)
            hint = " Leave out thousands separators." if is_grouped else ""
            raise Error(f"{text!r} is not a number with an optional unit.{hint}")
        unit = match["unit"] or ""
        terms.append(Amount(_number(match) * unit_size(unit, kind), unit))
        rest = rest[match.end() :]
    total = sum((term.value for term in terms), Fraction(0))
    if total > 10**300:
        raise Error(f"{text!r} is too large.")
    return Amount(-total if text.startswith("-") else total, terms[-1].unit)


def unit_size(name: str, kind: Kind) -> Fraction:
    """The size of the unit in mm or degrees; 1 for no unit."""
    if not name:
        return Fraction(1)
    unit = UNITS.get(_MARKS[kind].get(name, name))
    if unit is None:
        raise Error(f"{name!r} is not a known unit. Use mm, µm, m, in, thou, ft, ° or rad.")
    if unit.kind is not kind:
        raise Error(f"{name!r} is the unit of {KIND_NAMES[unit.kind]}, not of {KIND_NAMES[kind]}.")
    return unit.size


def _number(match: re.Match[str]) -> Fraction:
    if text := match["decimal"]:
        if _THOUSANDS.fullmatch(text):
            readings = f"{text.replace(',', '.')} or {text.replace(',', '')}"
            raise Error(f"{text!r} is ambiguous. Write {readings}.")
        return Fraction(text.replace(",", "."))
    if not int(match["under"]):
        raise Error(f"{match[0].strip()!r} divides by zero.")
    return int(match["whole"] or 0) + Fraction(int(match["over"]), int(match["under"]))


def to_value(value: Any, kind: Kind) -> float:
    """A number, a string with a unit or a FreeCAD Quantity, in mm or degrees. It is finite."""
    if isinstance(value, str):
        return float(read_amount(value, kind).value)
    if hasattr(value, "Value") and hasattr(value, "Unit"):
        expected = {Kind.LENGTH: "Length", Kind.ANGLE: "Angle"}.get(kind)
        if any(value.Unit.Signature) and value.Unit.Type != expected:
            raise Error(f"{value} is not {KIND_NAMES[kind]}.")
        value = value.Value
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise Error(f"Expected a number or a string such as '10 mm', not {value!r}.")
    if not -1e300 <= value <= 1e300:  # type: ignore[operator]
        raise Error(f"{value} is not a finite number.")
    return float(value)


def to_model(value: Any, kind: Kind) -> float:
    """Like `to_value`, but in the Model's units: mm or radians."""
    return kind.from_user(to_value(value, kind))


def to_bounds(pair: Any, kind: Kind, *, open_ends: bool = False) -> Range:
    """A lower and an upper bound in mm or degrees. With `open_ends`, None is no bound."""
    if hasattr(pair, "lower") and hasattr(pair, "upper") and not isinstance(pair, str | bytes):
        pair = pair.lower, pair.upper
    try:
        first, second = [] if isinstance(pair, str | bytes | dict | set) else pair
    except (TypeError, ValueError):
        raise Error(f"Expected a lower and an upper bound, such as (0, 20): {pair!r}.") from None
    lower, upper = (
        end if open_ends and _is_open(value, end) else to_value(value, kind)
        for value, end in ((first, -math.inf), (second, math.inf))
    )
    if lower > upper:
        raise Error(f"The bounds ({first}, {second}) are reversed.")
    return lower, upper


def _is_open(value: Any, end: float) -> bool:
    return value is None or (isinstance(value, float) and value == end)


def rounded(exact: Fraction, towards: float) -> float:
    """The float that equals `exact`, or else its neighbour on the side of `towards` (±inf)."""
    try:
        nearest = float(exact)
    except OverflowError:
        nearest = math.inf if exact > 0 else -math.inf
    is_short = nearest < exact if towards > 0 else nearest > exact
    return math.nextafter(nearest, towards) if is_short else nearest


def range_to_user(lower: float, upper: float, kind: Kind, *, inward: bool = False) -> Range:
    """From the Model's units to mm or degrees: rounded outward for an enclosure, or `inward`
    for a range that is proved safe. Inward, a single angle comes back reversed."""
    return _converted(lower, upper, 180 / _PI if kind is Kind.ANGLE else None, inward)


def range_to_model(lower: float, upper: float, kind: Kind, *, inward: bool = False) -> Range:
    """The reverse of `range_to_user`."""
    return _converted(lower, upper, _PI / 180 if kind is Kind.ANGLE else None, inward)


def _converted(lower: float, upper: float, factor: Fraction | None, inward: bool) -> Range:
    def convert(value: float, towards: float) -> float:
        if factor is None or not math.isfinite(value):
            return float(value)
        exact = Fraction(value) * factor
        return rounded(exact + abs(exact) * (_PI_ERROR if towards > 0 else -_PI_ERROR), towards)

    down = math.inf if inward else -math.inf
    return convert(lower, down), convert(upper, -down)
