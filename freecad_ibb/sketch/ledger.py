"""A system under construction, with the drawn value of each symbol and the origin of each row."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import NamedTuple

from ibbsolver.kernel import opcodes as op
from ibbsolver.model.expression import Expr
from ibbsolver.model.system import Constraint, System

from ..model import Source
from .plane import Vector

# A length below this share of the sketch's size counts as zero.
SHORTEST = 1e-7
# The domain of a sign or of a unit vector's component. No root lies on its bounds.
BEYOND_ONE = 1.25

_FLOAT_OPERATIONS: dict[int, Callable[[float, float], float]] = {
    op.ADD: operator.add,
    op.SUB: operator.sub,
    op.MUL: operator.mul,
    op.DIV: lambda x, y: x / y if y else 0.0,
    op.ATAN2: math.atan2,
    op.MIN: min,
    op.MAX: max,
    op.NEG: lambda x, _: -x,
    op.SQR: operator.mul,
    op.SQRT: lambda x, _: math.sqrt(max(x, 0.0)),
    op.ABS: lambda x, _: abs(x),
    op.SIN: lambda x, _: math.sin(x),
    op.COS: lambda x, _: math.cos(x),
}


class Origin(NamedTuple):
    """Who asks for some rows: constraints, or with none the geometry itself."""

    name: str
    sources: tuple[Source, ...] = ()

    @classmethod
    def of(cls, sources: tuple[Source, ...], otherwise: str = "") -> Origin:
        return cls(", ".join(source.label for source in sources) or otherwise, sources)


class Ledger:
    def __init__(self, size: float, *, drops_repeats: bool) -> None:
        self.system = System()
        self.size = size
        self.shortest = SHORTEST * size
        self.drawn: list[float] = []
        self._drops_repeats = drops_repeats
        self._rows: list[tuple[Constraint, tuple[Source, ...]]] = []
        self._row_of: dict[tuple[int, float, float], int] = {}
        self._values: dict[int, float] = {}
        self._names: dict[str, int] = {}

    def variable(self, name: str, drawn: float, lower: float, upper: float, scale: float) -> Expr:
        self.drawn.append(drawn)
        return self.system.variable(self._unique(name), lower, upper, scale=scale)

    def parameter(self, name: str, value: float, scale: float) -> Expr:
        self.drawn.append(value)
        return self.system.parameter(self._unique(name), value, scale=scale)

    def component(self, name: str, drawn: float) -> Expr:
        return self.variable(name, drawn, -BEYOND_ONE, BEYOND_ONE, 1.0)

    def sign(self, name: str, drawn: float, origin: Origin) -> Expr:
        """A choice between two sides, as an unknown that is 1 or -1."""
        sign = self.component(name, -1.0 if drawn < 0.0 else 1.0)
        self.equate(sign * sign - 1.0, origin, 1.0)
        return sign

    def equate(self, residual: Expr, origin: Origin, scale: float = 0.0) -> None:
        """Make it zero. By default it is a length."""
        if self.system.graph.value(residual.node) != (0.0, 0.0):
            row = Constraint(residual, 0.0, 0.0, origin.name, scale or self.size)
            self._add(row, origin.sources)

    def equate_vector(self, residual: Vector, origin: Origin, scale: float = 0.0) -> None:
        self.equate(residual.x, origin, scale)
        self.equate(residual.y, origin, scale)

    def equate_squares(self, first: Expr, second: Expr, origin: Origin) -> None:
        """For two squared lengths. The scale gives the row slopes like those of a length."""
        length = math.sqrt(max(self.value(first), self.value(second), self.shortest**2))
        self.equate(first - second, origin, 2.0 * length * self.size)

    def require(self, value: Expr, least: float, origin: Origin, scale: float = 0.0) -> None:
        """Keep `value` at `least` or above. The origin's name says what happens at that bound."""
        constant = self.system.graph.value(value.node)
        if constant is None or constant[0] < least:
            row = Constraint(value - least, 0.0, math.inf, origin.name, scale or self.size)
            self._add(row, origin.sources)

    def require_length(self, vector: Vector, origin: Origin) -> None:
        for along, across in ((vector.x, vector.y), (vector.y, vector.x)):
            if self.is_zero(across):
                self.require(abs(along), self.shortest, origin)
                return
        self.require(vector.squared(), self.shortest**2, origin, self.size**2)

    def is_zero(self, expression: Expr) -> bool:
        return self.system.graph.value(expression.node) == (0.0, 0.0)

    def value(self, expression: Expr) -> float:
        """About what it is in the drawing."""
        graph, values = self.system.graph, self._values
        pending = [expression.node]
        while pending:
            node = pending.pop()
            code, first, second = graph.nodes[node]
            if code <= op.SYMBOL:
                values[node] = self.drawn[first] if code == op.SYMBOL else graph.constants[first][0]
            elif first in values and second in values:
                values[node] = _FLOAT_OPERATIONS[code](values[first], values[second])
            else:
                pending += (node, second if first in values else first)
        return values[expression.node]

    def close(self) -> list[tuple[Source, ...]]:
        """Put the rows into the system, those of later constraints last, and give their sources."""
        rows = sorted(self._rows, key=lambda row: row[1][-1].key if row[1] else -1)
        self.system.constraints = [constraint for constraint, _ in rows]
        return [sources for _, sources in rows]

    def _add(self, row: Constraint, sources: tuple[Source, ...]) -> None:
        key = (row.expression.node, row.lower, row.upper)
        place = self._row_of.setdefault(key, len(self._rows))
        if place == len(self._rows) or not self._drops_repeats:
            self._rows.append((row, sources))
        elif row.is_equation:
            first, known = self._rows[place]
            self._rows[place] = first, (*known, *(each for each in sources if each not in known))

    def _unique(self, name: str) -> str:
        count = self._names[name] = self._names.get(name, 0) + 1
        return name if count == 1 else self._unique(f"{name}~{count}")
