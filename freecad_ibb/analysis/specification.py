"""What a study asks of one Model: the range of each toleranced dimension, and the limits to keep.

It is plain data, so a worker thread may use it while the document changes.
"""

from __future__ import annotations

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from ibbsolver.analysis.evaluation import Evaluator
from ibbsolver.model.nominal import NominalInterval

from .. import quantities
from ..model import Dimension, Kind, Measure, Model
from ..quantities import Range

NO_LIMITS = (-math.inf, math.inf)


@dataclass(frozen=True)
class Toleranced:
    """A dimension and the values that it can have."""

    dimension: Dimension
    text: str  # as the user wrote it
    lower: float  # in mm or degrees, the nearest floats
    upper: float
    is_general: bool = False  # it has no tolerance of its own

    @property
    def nominal(self) -> float:
        """In mm or degrees. It lies outside a fit such as g6."""
        return float(nominal_value(self.dimension))

    @property
    def interval(self) -> NominalInterval:
        """Its nominal value is the allowed one that is nearest to the dimension's."""
        nearest = min(max(self.nominal, self.lower), self.upper)
        return NominalInterval(self.lower, nearest, self.upper)

    @property
    def range(self) -> Range:
        """In the Model's units, rounded outward. Rounding never leaves the drawn value out."""
        if self.lower == self.nominal == self.upper:
            return self.dimension.value, self.dimension.value
        ends = math.nextafter(self.lower, -math.inf), math.nextafter(self.upper, math.inf)
        lower, upper = quantities.range_to_model(*ends, self.dimension.kind)
        if self.lower <= self.nominal <= self.upper:
            return min(lower, self.dimension.value), max(upper, self.dimension.value)
        return lower, upper


@dataclass(frozen=True)
class Watched:
    """A result, and its limits in mm or degrees; an absent limit is infinite."""

    name: str
    measure: Measure
    limits: Range = NO_LIMITS
    formula: str = ""  # what it is, in today's names

    @property
    def has_limits(self) -> bool:
        return self.limits != NO_LIMITS

    def reading(self, model: Model) -> str:
        """For an angle with one limit, where its other end lies."""
        if self.measure.around is None or sum(map(math.isfinite, self.limits)) != 1:
            return ""
        (drawn,) = Evaluator(model.system, [self.measure.expression]).values(model.drawn)
        middle = math.degrees(drawn)
        return f"{self.name} is read from {middle - 180:.4g}° to {middle + 180:.4g}°."

    @property
    def inner_limits(self) -> Range:
        """In the Model's units: whatever lies between these is within the limits."""
        return quantities.range_to_model(*self.limits, self.measure.kind, inward=True)

    @property
    def outer_limits(self) -> Range:
        """In the Model's units: whatever lies beyond these breaks a limit."""
        return quantities.range_to_model(*self.limits, self.measure.kind)


@dataclass(frozen=True)
class Specification:
    """While it has `problems`, a tolerance or a result is left out, and nothing is proved."""

    model: Model
    tolerances: Sequence[Toleranced] = ()
    results: Sequence[Watched] = ()
    problems: Sequence[str] = ()
    length_unit: tuple[str, float] = ("mm", 1.0)  # for messages: its symbol, and its size in mm

    def in_words(self, value: float, kind: Kind) -> str:
        """A value in mm or degrees."""
        symbol, size = self.length_unit
        return f"{value / size:.7g} {symbol}" if kind is Kind.LENGTH else f"{value:.7g}{kind.value}"

    @property
    def ranges(self) -> dict[int, Range]:
        """The values of each toleranced dimension, by symbol, in the Model's units."""
        return {each.dimension.symbol: each.range for each in self.tolerances}

    @property
    def fingerprint(self) -> str:
        """It changes with anything that an answer depends on."""
        inputs = (
            self.model.fingerprint,
            [(each.dimension.key, each.lower, each.upper) for each in self.tolerances],
            [(each.name, each.formula, each.limits) for each in self.results],
            list(self.problems),
        )
        return hashlib.sha256(ascii(inputs).encode()).hexdigest()[:32]


def nominal_value(dimension: Dimension) -> Fraction:
    """The decimal that the user typed, in mm or degrees: 30, not 29.999999999999996."""
    value = dimension.kind.to_user(dimension.value)
    short = f"{value:.14g}"
    return Fraction(short if abs(float(short) - value) <= 4 * math.ulp(value) else repr(value))
