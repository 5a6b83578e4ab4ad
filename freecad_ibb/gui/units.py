"""Shows and reads values in the user's unit system. The code's side is always mm and degrees."""

from __future__ import annotations

import decimal
import math
from typing import NamedTuple

import FreeCAD

from ..errors import Error
from ..model import Kind
from ..quantities import read_amount
from . import preferences
from .qt import tr

_EXACT = decimal.Context(prec=400)


class Unit(NamedTuple):
    symbol: str
    size: float  # in mm or degrees


def display_unit(kind: Kind) -> Unit:
    """One unit for each kind: FreeCAD's own choice varies with the value, which hides a range."""
    if kind is not Kind.LENGTH:
        return Unit(kind.value, 1.0)
    _, size, symbol = FreeCAD.Units.Quantity("100 mm").getUserPreferred()
    return Unit({'"': "in", "'": "ft"}.get(symbol, symbol), size)


def format_number(value: float, kind: Kind, rounding: str = decimal.ROUND_HALF_EVEN) -> str:
    """The value in the display unit, without its symbol. Larger units get more decimals."""
    if not math.isfinite(value):
        return {math.inf: "∞", -math.inf: "-∞"}.get(value, "?")
    size = display_unit(kind).size
    places = preferences.DECIMALS.get() + max(0, round(math.log10(size)))
    exact = _EXACT.divide(decimal.Decimal(repr(float(value))), decimal.Decimal(repr(size)))
    rounded = exact.quantize(decimal.Decimal(1).scaleb(-places), rounding, _EXACT)
    text = f"{rounded if rounded else abs(rounded):f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def format_value(value: float, kind: Kind, rounding: str = decimal.ROUND_HALF_EVEN) -> str:
    return _with_symbol(format_number(value, kind, rounding), kind)


def format_range(lower: float, upper: float, kind: Kind, *, inward: bool = False) -> str:
    """Rounded outward, as an enclosure must be; or inward, as a range that is proved safe."""
    down, up = decimal.ROUND_FLOOR, decimal.ROUND_CEILING
    first = format_number(lower, kind, up if inward else down)
    second = format_number(upper, kind, down if inward else up)
    if inward and math.isfinite(upper - lower) and float(first) > float(second):
        size = display_unit(kind).size  # narrower than the last decimal: show every digit
        first, second = repr(float(lower) / size), repr(float(upper) / size)
    return _with_symbol(f"{first} … {second}", kind)


def _with_symbol(text: str, kind: Kind) -> str:
    return f"{text}{' ' if kind is Kind.LENGTH else ''}{display_unit(kind).symbol}"


def parse_value(text: str, kind: Kind) -> float:
    """What the user typed, in mm or degrees. A bare number is in the display unit."""
    if not text.strip():
        raise Error(tr("Type a value."))
    amount = read_amount(text, kind)
    return float(amount.value) * (1.0 if amount.unit else display_unit(kind).size)
