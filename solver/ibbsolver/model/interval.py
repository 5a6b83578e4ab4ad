"""A closed interval of real numbers, with outward-rounded arithmetic."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from fractions import Fraction

from ..errors import Error
from ..kernel import arithmetic, elementary


@dataclass(frozen=True, slots=True)
class Interval:
    """Every real number from `lower` to `upper`. It is never empty."""

    lower: float
    upper: float

    def __post_init__(self) -> None:
        try:
            lower, upper = float(self.lower), float(self.upper)
        except (TypeError, ValueError, OverflowError) as error:
            raise Error(f"The bounds of an interval must be numbers: {error}.") from None
        if math.isnan(lower) or math.isnan(upper):
            raise Error(f"A bound of [{lower}, {upper}] is not a number.")
        if lower > upper:
            raise Error(f"The bounds of [{lower}, {upper}] are reversed.")
        if lower == math.inf or upper == -math.inf:
            raise Error(f"[{lower}, {upper}] holds no real number.")
        object.__setattr__(self, "lower", lower)
        object.__setattr__(self, "upper", upper)

    @property
    def midpoint(self) -> float:
        return arithmetic.middle(bounds(self))

    @property
    def width(self) -> float:
        return self.upper - self.lower

    def __contains__(self, other: Interval | float) -> bool:
        lower, upper = (other.lower, other.upper) if isinstance(other, Interval) else (other, other)
        return self.lower <= lower and upper <= self.upper

    def __neg__(self) -> Interval:
        return Interval(-self.upper, -self.lower)

    def __add__(self, other: Interval | float) -> Interval:
        return Interval(*arithmetic.add(bounds(self), bounds(other)))

    def __sub__(self, other: Interval | float) -> Interval:
        return Interval(*arithmetic.sub(bounds(self), bounds(other)))

    def __rsub__(self, other: float) -> Interval:
        return -self + other

    def __mul__(self, other: Interval | float) -> Interval:
        return Interval(*arithmetic.mul(bounds(self), bounds(other)))

    def __truediv__(self, other: Interval | float) -> Interval:
        quotient = arithmetic.div(bounds(self), bounds(other))
        if arithmetic.is_empty(quotient):
            raise Error("Division by zero.")
        return Interval(*quotient)

    def __rtruediv__(self, other: float) -> Interval:
        return Interval(*bounds(other)) / self

    __radd__ = __add__
    __rmul__ = __mul__

    def __str__(self) -> str:
        return f"[{self.lower!r}, {self.upper!r}]"


PI = Interval(*elementary.PI)


def bounds(value: Interval | Fraction | float) -> arithmetic.Pair:
    """The narrowest pair of floats around an interval or a finite number."""
    if isinstance(value, Interval):
        return value.lower, value.upper
    if not isinstance(value, float) and isinstance(value, int | Fraction):
        return _enclose_exact(value)
    try:
        number = float(value)
    except (TypeError, ValueError):
        raise Error(f"Expected a number or an interval, not {type(value).__name__}.") from None
    if not math.isfinite(number):
        raise Error(f"{number} is not a finite number.")
    return number, number


def decimal_interval(text: str) -> Interval:
    """The narrowest interval around a decimal literal, such as 0.1, which is no float."""
    try:
        exact = Decimal(text)
    except InvalidOperation:
        exact = Decimal("nan")
    if not exact.is_finite():
        raise Error(f"{text!r} is not a finite number.")
    return Interval(*_enclose_exact(exact))


def _enclose_exact(exact: int | Fraction | Decimal) -> arithmetic.Pair:
    try:
        nearest = float(exact)
    except OverflowError:
        nearest = math.inf if exact > 0 else -math.inf
    if nearest == exact:
        return nearest, nearest
    if nearest < exact:
        return nearest, math.nextafter(nearest, math.inf)
    return math.nextafter(nearest, -math.inf), nearest
