"""The general tolerances of ISO 2768-1, for dimensions that have none of their own."""

from __future__ import annotations

import bisect
import re
from fractions import Fraction

from ...errors import Error

_SMALLEST_LENGTH = Fraction(1, 2)
_LENGTHS = (3, 6, 30, 120, 400, 1000, 2000, 4000)
_MILLIMETRES = {
    "f": "0.05 0.05 0.1 0.15 0.2 0.3 0.5 -",
    "m": "0.1 0.1 0.2 0.3 0.5 0.8 1.2 2",
    "c": "0.2 0.3 0.5 0.8 1.2 2 3 4",
    "v": "- 0.5 1 1.5 2.5 4 6 8",
}
_LEGS = (10, 50, 120, 400)
_MINUTES = {
    "f": (60, 30, 20, 10, 5),
    "m": (60, 30, 20, 10, 5),
    "c": (90, 60, 30, 15, 10),
    "v": (180, 120, 60, 30, 20),
}
_NAMES = {"fine": "f", "medium": "m", "coarse": "c", "very coarse": "v"}
# The capital of "mK" is for form and position, which a sketch does not have.
_CLASS = re.compile(r"(?:(?:DIN )?(?:ISO ?)?2768(?:-1)?[-: ]*)?([fmcv])[HKL]?", re.IGNORECASE)


def find_class(text: str) -> str | None:
    """The letter of a class written as "m", "medium" or "ISO 2768-mK"."""
    match = _CLASS.fullmatch(text)
    return match[1].lower() if match else _NAMES.get(text.lower())


def of_length(letter: str, size: Fraction) -> Fraction:
    """The deviation to either side, in mm."""
    cells = [*_MILLIMETRES[letter].split(), "-"]
    cell = cells[bisect.bisect_left(_LENGTHS, size)]
    if size < _SMALLEST_LENGTH or cell == "-":
        raise Error(f"ISO 2768-{letter} has no tolerance for {float(size):g} mm. Give it its own.")
    return Fraction(cell)


def of_angle(letter: str, shorter_leg: float) -> Fraction:
    """The deviation to either side, in degrees."""
    return Fraction(_MINUTES[letter][bisect.bisect_left(_LEGS, round(shorter_leg, 6))], 60)
