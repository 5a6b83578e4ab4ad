"""A Model with ranges and limits, as the system that soft constraints are solved on."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ibbsolver.analysis.evaluation import Evaluator
from ibbsolver.model.interval import Interval
from ibbsolver.model.system import System

from ... import quantities
from ...model import Dimension, Kind, Model
from ...quantities import Range
from ..drawn import Drawn, at_drawn
from ..limits import limited
from ..specification import Specification, Watched

_RATE_ERROR = 1e-12


class Ranged(NamedTuple):
    """A dimension that may have any value from `lower` to `upper`, in mm or degrees."""

    dimension: Dimension
    lower: float
    upper: float

    def in_model(self, *, inward: bool = False) -> Range:
        kind = self.dimension.kind
        lower, upper = quantities.range_to_model(self.lower, self.upper, kind, inward=inward)
        return (lower, upper) if lower <= upper else (kind.from_user(self.lower),) * 2


@dataclass(frozen=True)
class Design:
    """A snapshot for any thread. Dimensions without a range keep their values."""

    specification: Specification
    ranges: Sequence[Ranged]
    # For each dimension that an expression derives from ranged ones: its rate by their symbols.
    dependents: Mapping[int, Mapping[int, float]] = field(default_factory=dict)

    @property
    def model(self) -> Model:
        return self.specification.model

    @cached_property
    def drawn(self) -> Drawn:
        return at_drawn(self.model)

    @property
    def limits(self) -> list[Watched]:
        return [each for each in self.specification.results if each.has_limits]

    @property
    def fingerprint(self) -> str:
        ranges = [(each.dimension.key, each.lower, each.upper) for each in self.ranges]
        inputs = ascii((self.specification.fingerprint, ranges))
        return hashlib.sha256(inputs.encode()).hexdigest()[:32]

    def outer_system(self) -> tuple[System, list[int]]:
        """It has every shape of the design. Each limited result is a variable; they are listed."""
        system = self._with_ranges(self.model.system, inward=False)
        symbols: list[int] = []
        # Rounding alone would make an exact redundant equation, or a double root, impossible.
        blocks = (self.drawn.plan.blocks[k] for k in self.drawn.certificate.unproved_blocks)
        for row in {*self.drawn.checks, *(row for block in blocks for row in block.equations)}:
            system.constraints[row] = system.constraints[row].as_check(self.model.tolerance)
        for each in self.limits:
            expression = each.measure.expression
            scale = max((system.symbols[s].scale for s in expression.symbols), default=1.0)
            value = system.variable(f"<limit {len(symbols)}>", *each.outer_limits, scale=scale)
            system.add(value == expression, each.name, scale=scale)
            symbols.append(value.symbol)
        return self._with_room(system), symbols

    def inner_system(self) -> System:
        """It has only shapes of the design."""
        system = limited(self.specification, inward=True).system
        return self._with_room(self._with_ranges(system, inward=True))

    def spans(self) -> dict[int, Range]:
        """For each symbol that varies, its range stretched to include the drawn value."""
        drawn = self.model.drawn
        offsets = {}
        for each in self.ranges:
            (lower, upper), value = each.in_model(), float(drawn[each.dimension.symbol])
            offsets[each.dimension.symbol] = Interval(min(lower, value), max(upper, value))
        spans = dict(offsets)
        for symbol, rates in self.dependents.items():
            moves = ((offsets[s] - drawn[s]) * _around(rate) for s, rate in rates.items())
            spans[symbol] = sum(moves, Interval(drawn[symbol], drawn[symbol]))
        return {symbol: (each.lower, each.upper) for symbol, each in spans.items()}

    def _with_ranges(self, system: System, *, inward: bool) -> System:
        drawn, spans = self.model.drawn, self.spans()
        ranges = {each.dimension.symbol: each.in_model(inward=inward) for each in self.ranges}
        system = system.with_parameters({d.symbol: d.value for d in self.model.dimensions} | ranges)
        wide = {symbol: each for symbol, each in ranges.items() if each[0] < each[1]}
        for symbol in self.dependents:
            play = 1e-6 * system.symbols[symbol].scale
            wide[symbol] = spans[symbol][0] - play, spans[symbol][1] + play
        system = system.with_variables(wide)
        for symbol, rates in self.dependents.items():
            change = system[symbol] - drawn[symbol]
            for other, rate in rates.items():
                change -= (system[other] - drawn[other]) * _around(rate)
            system.add(change == 0.0, scale=system.symbols[symbol].scale)
        return system

    def _with_room(self, system: System) -> System:
        """The Model's domains are meant for its present dimensions."""
        model, given = self.model, {each.symbol for each in self.model.dimensions}
        lengths = [each for each in self.ranges if each.dimension.kind is Kind.LENGTH]
        extra = 6.0 * sum(max(-each.lower, each.upper) for each in lengths)
        domains = {}
        for symbol in (each for each in model.system.unknowns if each not in given):
            _, lower, upper, _, scale = system.symbols[symbol]
            if scale == model.size and symbol not in model.periods:
                domains[symbol] = lower - extra if lower else 0.0, upper + extra
        for symbol in self._geared(system):
            if symbol not in given:
                domains[symbol] = -np.inf, np.inf
        return system.with_variables(domains)

    def _geared(self, system: System) -> list[int]:
        """The angles for which one turn is not as good as another."""
        periods = self.model.periods
        points = np.zeros((len(periods) + 1, len(system.symbols)))
        points[:, : len(self.model.drawn)] = self.model.drawn + 0.1234
        points[np.arange(1, len(points)), list(periods)] += list(periods.values())
        values = Evaluator(system).values(points) if periods else np.zeros((1, 0))
        repeats = np.isclose(values[1:], values[0], rtol=1e-9, atol=1e-9).all(axis=1)
        return [symbol for symbol, is_same in zip(periods, repeats, strict=True) if not is_same]


def _around(rate: float) -> Interval:
    return Interval(rate - abs(rate) * _RATE_ERROR, rate + abs(rate) * _RATE_ERROR)
