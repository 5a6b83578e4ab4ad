"""A Model, its limits and its tolerances as one system, in which the asked dimensions vary."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ibbsolver.analysis.diagnosis.feasibility import without_shifts
from ibbsolver.analysis.evaluation import Evaluator
from ibbsolver.model.expression import Expr
from ibbsolver.model.interval import PI, Interval
from ibbsolver.model.system import System, Values

from ...errors import Error
from ...model import Dimension, Kind
from ...quantities import Range
from ..bindings import nominal_expressions
from ..drawn import at_drawn, listed, shape_symbols
from ..specification import Specification, Watched, nominal_value
from .chart import DRAWN_SHAPE, Request

_SEAM = 0.3  # radians by which a full turn overlaps itself, so that no pose lies only on its edge
_FAR = 50.0  # sizes from the drawing, at which a bound only ends the search
_FARTHEST = 1e6  # sizes, to which lines that turn parallel or an expression may carry a point


class Survey:
    """`system` has the Model's symbols and rows, and then its own."""

    def __init__(self, specification: Specification, request: Request) -> None:
        model = self.model = specification.model
        if problems := [*model.obstacles, *specification.problems]:
            raise Error(f"Nothing can be proved of {model.label}: {listed(problems, ' ')}")
        self.specification, self.request = specification, request
        self.follows = request.shape == DRAWN_SHAPE
        self.drawn = at_drawn(model, hold_directions=self.follows)
        self.dimensions = [model.dimension(key) for key in request.ranges]
        self.system = self.drawn.require().system.copy() if self.follows else self._unheld()
        self._hint = list(self.drawn.point if self.drawn.certified else model.drawn)
        self.limits: dict[int, Watched] = {}  # by row
        self.plays: dict[int, tuple[Dimension, float]] = {}  # by symbol: with its nominal value
        self.periodic = [symbol for symbol in model.periods if symbol in self.system.unknowns]
        self._turning: list[str] = []
        self._widen_domains()
        self.inputs = [
            self.add_variable(bounds, float(nominal_value(dimension)))
            for dimension, bounds in zip(self.dimensions, request.ranges.values(), strict=True)
        ]
        self.nominals = nominal_expressions(model, self._in_model_units())
        self.moved = [each for each in model.dimensions if each.symbol in self.nominals]
        self._vary_dimensions()
        for result in specification.results:
            self._add_limits(result)
        if model.is_planar and request.point is None and self.drawn.dof and not self.follows:
            self._pin_shifts()

    @property
    def hint(self) -> Values:
        return np.array(self._hint, dtype=float)

    @property
    def notes(self) -> list[str]:
        model, notes = self.model, list(self.model.assumptions)
        if self.limits:
            notes.append(f"Limits kept: {listed(each.name for each in self.limits.values())}.")
        mapped = {each.name for each in self.dimensions}
        if self.follows or self.request.point is None:
            names = self.drawn.held_names if self.follows else self._drivers()
            if held := [name for name in names if name not in mapped]:
                notes.append(f"Held as drawn: {listed(held)}.")
        if self.dimensions and (
            bound := [
                d.name for d in model.dimensions if d.expression and d.symbol not in self._following
            ]
        ):
            notes.append(f"Bound to expressions, but kept as they are: {listed(bound)}.")
        notes += filter(None, (each.reading(model) for each in self.limits.values()))
        if self._turning:
            notes.append(f"Sought within one turn either way: {listed(self._turning)}.")
        if checks := [row for row in self.drawn.checks if self._is_doubtful(row)]:
            notes.append(f"Redundant, so hard to prove: {self.drawn.named(checks)}.")
        return notes

    def add_variable(self, bounds: Range, present: float) -> Expr:
        """An unknown of the map's own."""
        width = bounds[1] - bounds[0]
        scale = width if 0.0 < width < math.inf else self.model.size
        self._hint.append(present)
        return self.system.variable(f"<map {len(self._hint)}>", *bounds, scale=scale)

    def _is_doubtful(self, row: int) -> bool:
        """Whether a check fails to hold for every value of its symbols."""
        check = self.system.constraints[row]
        lower, upper = (
            Evaluator(self.system, [check.expression]).enclose(self.system.box()).values[0]
        )
        return not check.lower <= lower <= upper <= check.upper

    def _drivers(self) -> list[str]:
        symbols = self.model.system.symbols
        return [d.name for d in self.model.dimensions if not symbols[d.symbol].is_parameter]

    def _unheld(self) -> System:
        """Free parts may move. A driving joint counts as a dimension, except in a workspace."""
        model = self.model
        system = model.system.copy(self.drawn.system.constraints[: len(model.system.constraints)])
        if self.request.point is not None:
            return system
        drivers = (d for d in model.dimensions if not system.symbols[d.symbol].is_parameter)
        return system.with_parameters({each.symbol: each.value for each in drivers})

    def _widen_domains(self) -> None:
        """Longer dimensions carry the shape further than the Model's domains allow for."""
        model, domains = self.model, {}
        ranges = zip(self.dimensions, self.request.ranges.values(), strict=True)
        more = 4.0 * sum(max(-low, high) for d, (low, high) in ranges if d.kind is Kind.LENGTH)
        if model.is_planar and self.request.point is None and (self.follows or not self.drawn.dof):
            more += _FARTHEST * model.size
        placing = set(shape_symbols(model))
        for index in self.system.unknowns:
            _, lower, upper, _, scale = self.system.symbols[index]
            if index in model.periods:
                domains[index] = lower - _SEAM, upper + _SEAM
            elif scale == model.size and (lower < 0.0 or index in placing):
                least = _FAR * scale if model.is_planar else 0.0
                below, above = model.drawn[index] - lower, upper - model.drawn[index]
                is_signed = lower != 0.0 or not model.is_planar
                domains[index] = (
                    lower - more if is_signed and below >= least else lower,
                    upper + more if above >= least else upper,
                )
        self.system = self.system.with_variables(domains)

    def _in_model_units(self) -> dict[int, Expr]:
        return {
            dimension.symbol: variable * (PI / 180) if dimension.kind is Kind.ANGLE else variable
            for dimension, variable in zip(self.dimensions, self.inputs, strict=True)
        }

    def _vary_dimensions(self) -> None:
        """Each dimension that moves is its nominal value, plus the play of its tolerance.

        A bound one without a tolerance of its own follows the others with their play.
        """
        ranges = self.specification.ranges if self.request.tolerances else {}
        leading = {s: self.system[s] for s in (*ranges, *(each.symbol for each in self.dimensions))}
        derived = nominal_expressions(self.model, leading)
        values = self.nominals | {s: each for s, each in derived.items() if s not in leading}
        for dimension in self.model.dimensions:
            symbol, value = dimension.symbol, values.get(dimension.symbol)
            scale = self.system.symbols[symbol].scale
            if value is None:
                if symbol in ranges:
                    self.system = self.system.with_parameters({symbol: ranges[symbol]})
                    self.plays[symbol] = dimension, dimension.value
                continue
            if symbol in ranges:
                play = Interval(*ranges[symbol]) - dimension.value
                name = f"<play {symbol}>"
                parameter = self.system.parameter(name, play.lower, play.upper, scale=scale)
                self._hint.append(0.0)
                self.plays[parameter.symbol], value = (dimension, 0.0), value + parameter
            self.system = self.system.with_variables({symbol: (-math.inf, math.inf)})
            self.system.add(self.system[symbol] == value, dimension.name, scale=scale)
        self.periodic = [symbol for symbol in self.periodic if symbol not in values]
        self._following = set(values)

    def _add_limits(self, result: Watched) -> None:
        """In the user's units, in which the limits are exact."""
        if not result.has_limits:
            return
        measure, (lower, upper) = result.measure, result.limits
        value = (
            measure.expression * (180 / PI) if measure.kind is Kind.ANGLE else measure.expression
        )
        if math.isfinite(lower):
            self.limits[self.system.add(value >= lower, result.name)] = result
        if math.isfinite(upper):
            self.limits[self.system.add(value <= upper, result.name)] = result
        self._count_turns([s for s in measure.expression.symbols if s in self.periodic])

    def _pin_shifts(self) -> None:
        """What can be shifted at will may as well stay, or searching its places would never end."""
        system, drawn = self.system, self.model.drawn
        unknowns = set(self.model.system.unknowns).intersection(system.unknowns)
        rows = range(len(system.constraints))
        ranges, pinned = without_shifts(system, rows, sorted(unknowns), drawn, system.box())
        held = {symbol: float(drawn[symbol]) for symbol in pinned}
        self.system = system.with_variables(ranges).with_parameters(held)

    def _count_turns(self, angles: Sequence[int]) -> None:
        """A limit tells one turn of an angle from the next, so the turns beside it count too."""
        self.periodic = [symbol for symbol in self.periodic if symbol not in angles]
        symbols = self.system.symbols
        self.system = self.system.with_variables(
            {s: (symbols[s].lower - math.pi, symbols[s].upper + math.pi) for s in angles}
        )
        self._turning += [symbols[s].name for s in angles]
