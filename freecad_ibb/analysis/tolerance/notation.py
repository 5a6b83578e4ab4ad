"""Reads tolerances as people write them, and applies them to a dimension."""

from __future__ import annotations

import numbers
import re
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from ... import quantities
from ...errors import Error
from ...model import Dimension, Kind, Model
from ..specification import Toleranced, nominal_value
from . import iso286, iso2768

_FORMS = "Write it like ±0.1, +0.2/-0.1, 9.9..10.1, 1% or H7."
_PLUS_MINUS = re.compile(r"\+ ?/? ?-|- ?/ ?\+|∓")
_THROUGH = re.compile(r" ?(?:\.\.\.?|…| to ) ?")
_CLASS = re.compile(
    r"(?:([Ø⌀ø]? ?[0-9][0-9.,]*(?: ?mm)?) |([Ø⌀ø] ?[0-9.,]+))?([A-Za-z]{1,2})([0-9]+)"
)
_FIT = re.compile(r"[A-Za-z]{1,2}[0-9]+ ?/ ?[A-Za-z]{1,2}[0-9]+$")
_SIGN = re.compile(r"(?<![0-9.,][eE])(?=[-+])")
_ZERO = r"0(?:[.,]0*)?"
# Limits that leave out the dimension's value by more than this share were meant otherwise.
_FARTHEST_LIMITS = Fraction(1, 20)


@dataclass(frozen=True)
class Notation:
    """Exact numbers, in mm or degrees."""

    ends: tuple[Fraction, Fraction] = (Fraction(0), Fraction(0))  # deviations, unless:
    is_relative: bool = False  # shares of the size
    is_absolute: bool = False  # the limits themselves
    iso_class: tuple[str, str] | None = None
    stated: Fraction | None = None  # the value that was written in front
    has_unit: bool = True

    def limits(self, nominal: Fraction) -> tuple[Fraction, Fraction]:
        if self.stated is not None and abs(self.stated - nominal) > abs(nominal) / 10**9:
            raise Error(f"It is written for {float(self.stated):g}, not for {float(nominal):g}.")
        lower, upper = self.ends
        if self.iso_class is not None:
            lower, upper = iso286.deviations(*self.iso_class, abs(nominal))
            lower, upper = (lower, upper) if nominal > 0 else (-upper, -lower)
        elif self.is_relative:
            lower, upper = lower * abs(nominal), upper * abs(nominal)
        elif self.is_absolute:
            if max(lower - nominal, nominal - upper) > _FARTHEST_LIMITS * abs(nominal):
                raise Error(
                    f"These limits are far from the value {float(nominal):g}. "
                    "For deviations from it, write them like +0.2/-0.1."
                )
            return lower, upper
        return nominal + lower, nominal + upper


def as_text(tolerance: Any, kind: Kind) -> str:
    """What the API takes for a tolerance: text, a deviation to either side, or an interval."""
    if isinstance(tolerance, str):
        return quantities.tidy(tolerance)
    if hasattr(tolerance, "lower") and hasattr(tolerance, "upper"):
        return "{!r}..{!r}".format(*quantities.to_bounds(tolerance, kind))
    if isinstance(tolerance, numbers.Real) or hasattr(tolerance, "Unit"):
        value = quantities.to_value(tolerance, kind)
        return f"±{abs(value)!r}" if value >= 0 else repr(value)
    raise Error(f"{tolerance!r} is not a tolerance. {_FORMS}")


def with_unit(text: str, kind: Kind, unit: str) -> str:
    """The text with its bare numbers made `unit`s, so that it means the same to every user."""
    text = quantities.tidy(text)
    return text if unit == kind.value or parse(text, kind).has_unit else f"{text} {unit}"


def parse(text: str, kind: Kind) -> Notation:
    text = _PLUS_MINUS.sub("±", quantities.tidy(text))
    if not text:
        raise Error(f"The tolerance is empty. {_FORMS}")
    if _FIT.search(text):
        raise Error(f"{text!r} is a fit of two parts. Give each dimension its own class.")
    if match := _CLASS.fullmatch(text):
        return _iso_class(match, kind)
    if len(parts := _THROUGH.split(text)) == 2:
        return _limits(text, parts, kind)
    if "±" in text:
        stated, _, deviation = text.partition("±")
        return _with_stated(_symmetric(text, deviation, kind), stated, deviation, kind)
    if len(_SIGN.split(text)) > 1:
        return _deviations(text, kind)
    if "/" in text:
        raise Error(
            f"{text!r} is ambiguous. Sign deviations (+0.2/-0.1), join limits by two dots "
            "(9.9..10.1), or put ± before a fraction."
        )
    return _symmetric(text, text, kind)


def _iso_class(match: re.Match[str], kind: Kind) -> Notation:
    letters = "JS" if match[3] == "Js" else match[3]
    iso286.check_class(letters, match[4])
    if kind is not Kind.LENGTH:
        raise Error(f"The ISO 286 class {match[3]}{match[4]} is for lengths only.")
    size = (match[1] or match[2] or "").lstrip("Ø⌀ø")
    stated = quantities.read_amount(size, kind).value if size else None
    return Notation(iso_class=(letters, match[4]), stated=stated)


def _limits(text: str, parts: list[str], kind: Kind) -> Notation:
    found = _pair(parts, kind)
    if found.is_relative:
        raise Error(f"{text!r} mixes limits and percentages. Write deviations like +2%/-1%.")
    if found.ends[0] > found.ends[1]:
        raise Error(f"The limits {text!r} are reversed.")
    return replace(found, is_absolute=True)


def _symmetric(text: str, deviation: str, kind: Kind) -> Notation:
    if deviation.strip()[:1] in ("", "+", "-") or "±" in deviation:
        raise Error(f"{text!r} needs one unsigned number after ±.")
    if not any(character.isdigit() for character in deviation):
        raise Error(f"{text!r} is not a tolerance. {_FORMS}")
    return _pair([f"-{deviation}", deviation], kind)


def _deviations(text: str, kind: Kind) -> Notation:
    """Two signed numbers, of which a zero may lack its sign, after an optional nominal value."""
    head, *terms = (part.strip(" /;") for part in _SIGN.split(text))
    if len(terms) == 1:
        if after := re.fullmatch(rf"(.*?)[ /]+({_ZERO}(?: ?[^0-9 /.,]+)?)", terms[0]):
            terms = [after[1], after[2]]
        elif before := re.fullmatch(rf"(?:(.*) )?({_ZERO}(?: ?[^0-9 /.,]+)?)", head):
            head, terms = before[1] or "", [before[2], terms[0]]
        elif head:
            raise Error(
                f"{text!r} is ambiguous. Join limits by two dots (9.9..10.1), or give both "
                "deviations (+0/-0.1)."
            )
        else:
            raise Error(f"{text!r} is ambiguous: it has one side only. Write ±0.1 or +0.1/-0.")
    if len(terms) != 2:
        raise Error(f"{text!r} has more than two deviations. {_FORMS}")
    found = _pair(terms, kind)
    found = replace(found, ends=(min(found.ends), max(found.ends)))
    return _with_stated(found, head, terms[-1], kind)


def _with_stated(found: Notation, stated: str, last: str, kind: Kind) -> Notation:
    if not stated.strip():
        return found
    value = quantities.read_amount(stated, kind)
    if value.unit and not found.has_unit:
        raise Error(f"{stated.strip()!r} has a unit, so its deviations need one too.")
    unit = "" if found.is_relative or value.unit else quantities.read_amount(last, kind).unit
    # In "1 ±0.002 in" the unit is that of both numbers; in "25 ±5 µm" it is not.
    size = quantities.unit_size(unit, kind) if unit in ("in", '"') else 1
    return replace(found, stated=value.value * size)


def _pair(texts: list[str], kind: Kind) -> Notation:
    """A unit after the second number holds for the first too."""
    texts = [text.strip() for text in texts]
    is_relative = any(text.endswith("%") for text in texts)
    first, second = (
        quantities.read_amount(text.removesuffix("%"), Kind.NUMBER)
        if is_relative
        else quantities.read_amount(text, kind)
        for text in texts
    )
    units = [text.endswith("%") for text in texts] if is_relative else [first.unit, second.unit]
    if units[0] and not units[1] and second.value:
        raise Error(f"{texts[0]!r} has a unit, but {texts[1]!r} has none.")
    if is_relative:
        return Notation((first.value / 100, second.value / 100), is_relative=True)
    shared = 1 if first.unit else quantities.unit_size(second.unit, kind)
    return Notation((first.value * shared, second.value), has_unit=any(units))


def apply(text: str, dimension: Dimension) -> Toleranced:
    """The values that the dimension can have."""
    try:
        notation = parse(text, dimension.kind)
        if notation.iso_class and dimension.source.type == "Radius":
            raise Error("An ISO 286 class is for a diameter. Constrain that instead of the radius.")
        lower, upper = notation.limits(nominal_value(dimension))
        if max(-lower, upper) > 10**100:
            raise Error("It is too large.")
    except Error as error:
        raise Error(f"The tolerance {text!r} of {dimension.name}: {error}") from None
    return Toleranced(dimension, text, float(lower), float(upper))


def general_text(text: Any) -> str:
    """An ISO 2768 class, or a tolerance for all lengths, in the form in which it is stored."""
    text = as_text(text, Kind.LENGTH)
    if letter := iso2768.find_class(text):
        return f"ISO 2768-{letter}"
    try:
        notation = parse(text, Kind.LENGTH)
    except Error as error:
        raise Error(f"{error} The classes of ISO 2768 are f, m, c and v.") from None
    if notation.is_absolute or notation.stated is not None:
        raise Error(f"{text!r} suits one dimension only. Give a class of ISO 2768, or deviations.")
    return text


def apply_general(text: str, dimension: Dimension, model: Model) -> Toleranced | None:
    """None for what is no size of a part: a zero, a joint's position, an offset or a ratio."""
    size, letter = abs(nominal_value(dimension)), iso2768.find_class(text)
    is_position = dimension.symbol in model.preferred_inputs
    if not size or is_position or dimension.key != dimension.source.key:
        return None
    if dimension.kind is Kind.NUMBER or (letter is None and dimension.kind is Kind.ANGLE):
        return None
    if letter is None:
        return replace(apply(text, dimension), is_general=True)
    try:
        if dimension.kind is Kind.LENGTH:
            deviation = iso2768.of_length(letter, size)
        else:
            deviation = iso2768.of_angle(letter, _shorter_leg(dimension, model))
    except Error as error:
        raise Error(f"{dimension.name}: {error}") from None
    lower, upper = Notation((-deviation, deviation)).limits(nominal_value(dimension))
    return Toleranced(dimension, text, float(lower), float(upper), is_general=True)


def _shorter_leg(angle: Dimension, model: Model) -> float:
    """0, which has the widest tolerance, unless the angle is between straight lines."""
    outline = model.outline(model.drawn) if model.is_planar else {}
    legs = [line for name in angle.source.elements for line in outline.get(name, ())]
    lengths = [float(np.linalg.norm(leg[1] - leg[0])) if len(leg) == 2 else 0.0 for leg in legs]
    return min(lengths, default=0.0)
