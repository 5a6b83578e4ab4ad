"""Wang and Nnaji's nominal intervals: a range of values, and the one that the designer prefers."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator
from dataclasses import dataclass

from ..errors import Error
from ..kernel import arithmetic
from .interval import Interval, bounds


@dataclass(frozen=True, slots=True, eq=False)
class NominalInterval:
    """Every real number from `lower` to `upper`, among them `nominal`.

    Arithmetic rounds the bounds outward. As in the paper, `==` compares the bounds alone,
    `>=` and `>` compare the lower bounds, and `<=` and `<` the upper ones. The `is_strictly_`
    relations hold between all values of both. The empty interval is None.
    """

    lower: float
    nominal: float
    upper: float

    def __post_init__(self) -> None:
        if not all(isinstance(value, numbers.Real) for value in self):
            raise Error(f"A nominal interval is three numbers, not {tuple(self)!r}.")
        ends, nominal = Interval(self.lower, self.upper), float(self.nominal)
        if not math.isfinite(nominal) or nominal not in ends:
            raise Error(f"The nominal value {nominal!r} is not a number in {ends}.")
        object.__setattr__(self, "lower", ends.lower)
        object.__setattr__(self, "nominal", nominal)
        object.__setattr__(self, "upper", ends.upper)

    @property
    def width(self) -> float:
        return self.upper - self.lower

    @property
    def midpoint(self) -> float:
        return arithmetic.middle(self._ends)

    @property
    def is_positive(self) -> bool:
        return self.lower > 0.0

    @property
    def is_negative(self) -> bool:
        return self.upper < 0.0

    @property
    def _ends(self) -> arithmetic.Pair:
        return self.lower, self.upper

    def __iter__(self) -> Iterator[float]:
        return iter((self.lower, self.nominal, self.upper))

    def __str__(self) -> str:
        return f"[{self.lower!r}, {self.nominal!r}, {self.upper!r}]"

    # Arithmetic

    def __neg__(self) -> NominalInterval:
        return NominalInterval(-self.upper, -self.nominal, -self.lower)

    def __add__(self, other: Operand) -> NominalInterval:
        other = _promoted(other)
        return _around(arithmetic.add(self._ends, other._ends), self.nominal + other.nominal)

    def __sub__(self, other: Operand) -> NominalInterval:
        return self + -_promoted(other)

    def __rsub__(self, other: Operand) -> NominalInterval:
        return -self + other

    def __mul__(self, other: Operand) -> NominalInterval:
        other = _promoted(other)
        return _around(arithmetic.mul(self._ends, other._ends), self.nominal * other.nominal)

    def __truediv__(self, other: Operand) -> NominalInterval:
        """The hull of the quotient, which `divide` gives in pieces."""
        pieces = self.divide(other)
        return pieces[0] if len(pieces) == 1 else _EVERYTHING

    def __rtruediv__(self, other: Operand) -> NominalInterval:
        return _promoted(other) / self

    __radd__ = __add__
    __rmul__ = __mul__

    def divide(self, other: Operand) -> tuple[NominalInterval, ...]:
        """The quotient: two half-lines if the divisor has both signs and the dividend one.

        The nominal value of a half-line is its finite end.
        """
        other = _promoted(other)
        if 0.0 not in other:
            return (_around(arithmetic.div(self._ends, other._ends), self.nominal / other.nominal),)
        if other == 0.0 or self.lower < 0.0 < self.upper:
            return (_EVERYTHING,)
        nearest = self.upper if self.upper <= 0.0 else self.lower
        pieces = [
            _half_line(nearest, end, rises=(self.upper <= 0.0) == (end < 0.0))
            for end in other._ends
            if end != 0.0
        ]
        return tuple(sorted(pieces, key=lambda piece: piece.lower))

    # Sets

    def __contains__(self, other: Operand) -> bool:
        lower, upper = _ends_of(other)
        return self.lower <= lower and upper <= self.upper

    def is_inside(self, other: Operand) -> bool:
        """Strict inclusion: it touches neither end of the other."""
        lower, upper = _ends_of(other)
        return lower < self.lower and self.upper < upper

    def intersection(self, other: Operand) -> NominalInterval | None:
        lower, upper = _ends_of(other)
        ends = max(self.lower, lower), min(self.upper, upper)
        return _centred(ends) if ends[0] <= ends[1] else None

    def union(self, other: Operand) -> tuple[NominalInterval, ...]:
        """One interval if the two meet, otherwise both in rising order."""
        other = _promoted(other)
        common = self.intersection(other)
        if common is None:
            return (self, other) if self.upper < other.lower else (other, self)
        return (_around(arithmetic.hull(self._ends, other._ends), common.nominal),)

    def difference(self, other: Operand) -> tuple[NominalInterval, ...]:
        """What is left without the other, as up to two closed intervals."""
        common = self.intersection(other)
        if common is None:
            return (self,)
        pieces = (self.lower, common.lower), (common.upper, self.upper)
        return tuple(_around(ends, self.nominal) for ends in pieces if ends[0] < ends[1])

    # Relations

    def __eq__(self, other: object) -> bool:
        if isinstance(other, NominalInterval | Interval):
            return self._ends == (other.lower, other.upper)
        return self._ends == (other, other)

    def __hash__(self) -> int:
        return hash(self.lower if self.lower == self.upper else self._ends)

    def __ge__(self, other: Operand) -> bool:
        return self.lower >= _ends_of(other)[0]

    def __gt__(self, other: Operand) -> bool:
        return self.lower > _ends_of(other)[0]

    def __le__(self, other: Operand) -> bool:
        return self.upper <= _ends_of(other)[1]

    def __lt__(self, other: Operand) -> bool:
        return self.upper < _ends_of(other)[1]

    def is_nominally_equal(self, other: Operand) -> bool:
        return tuple(self) == tuple(_promoted(other))

    def is_strictly_equal(self, other: Operand) -> bool:
        return self.lower == self.upper and self == other

    def is_strictly_above(self, other: Operand, *, or_equal: bool = False) -> bool:
        upper = _ends_of(other)[1]
        return self.lower >= upper if or_equal else self.lower > upper

    def is_strictly_below(self, other: Operand, *, or_equal: bool = False) -> bool:
        lower = _ends_of(other)[0]
        return self.upper <= lower if or_equal else self.upper < lower


Operand = NominalInterval | Interval | float

_EVERYTHING = NominalInterval(-math.inf, 0.0, math.inf)


def _ends_of(value: Operand) -> arithmetic.Pair:
    if isinstance(value, NominalInterval | Interval):
        return value.lower, value.upper
    if not isinstance(value, numbers.Real):
        raise Error(f"{value!r} is neither a number nor an interval.")
    return bounds(value)


def _promoted(value: Operand) -> NominalInterval:
    return value if isinstance(value, NominalInterval) else _centred(_ends_of(value))


def _centred(ends: arithmetic.Pair) -> NominalInterval:
    return _around(ends, arithmetic.middle(ends))


def _around(ends: arithmetic.Pair, nominal: float) -> NominalInterval:
    """With the value nearest to `nominal` that is finite and lies between the ends."""
    largest = math.nextafter(math.inf, 0.0)
    return NominalInterval(ends[0], min(max(nominal, ends[0], -largest), ends[1], largest), ends[1])


def _half_line(dividend: float, divisor: float, *, rises: bool) -> NominalInterval:
    lower, upper = (0.0, 0.0)
    if math.isfinite(divisor):
        lower, upper = arithmetic.div((dividend, dividend), (divisor, divisor))
    return _around((lower, math.inf), lower) if rises else _around((-math.inf, upper), upper)
