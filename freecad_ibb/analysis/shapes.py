"""A shape of a sketch or an assembly in the user's terms, and the result of a search for all."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ibbsolver.analysis.evaluation import Evaluator
from ibbsolver.model.expression import Expr
from ibbsolver.model.interval import Interval
from ibbsolver.model.system import Box, Values, midpoints

from ..errors import Error
from ..model import Kind, Model
from ..quantities import range_to_user
from .drawn import AS_DRAWN, Drawn


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """One shape. If it is `certified`, exactly one solution lies within its intervals.

    Redundant constraints, which no interval test can prove, hold there to `tolerance`.
    """

    start: Drawn  # the position from which it was sought, with what was held there
    box: Box
    reason: str = ""  # why it is only possible
    is_drawn: bool = False

    @property
    def model(self) -> Model:
        return self.start.model

    @property
    def certified(self) -> bool:
        return not self.reason

    @property
    def verdict(self) -> str:
        return "certified" if self.certified else "possible"

    @property
    def tolerance(self) -> float:
        """Relative to the size of the model; 0 if no constraint is redundant."""
        checks = (each for each in self.start.system.constraints if each.is_check)
        return max((each.upper / each.scale for each in checks), default=0.0)

    @property
    def held(self) -> list[str]:
        """The free degrees of freedom, which keep their drawn values."""
        return self.start.held_names

    @cached_property
    def values(self) -> Values:
        return midpoints(self.box)

    @cached_property
    def moved(self) -> list[str]:
        """The names of the elements that are not where they are drawn."""
        if self.is_drawn:
            return []
        drawn, own = self.model.outline(self.model.drawn), self.model.outline(self.values)
        visible = AS_DRAWN * self.model.size
        return [
            name
            for name, lines in own.items()
            if any(np.abs(a - b).max() > visible for a, b in zip(lines, drawn[name], strict=True))
        ]

    def point(self, key: object) -> tuple[Interval, ...]:
        """The x and y, and in an assembly the z, of a point such as "Vertex3" or (GeoId, Pos)."""
        coordinates = self.model.point(key).coordinates
        return tuple(self.enclose(coordinates[: 2 if self.model.is_planar else 3]))

    @cached_property
    def points(self) -> dict[str, tuple[Interval, ...]]:
        count, points = 2 if self.model.is_planar else 3, self.model.points
        found = self.enclose([each for point in points for each in point.coordinates[:count]])
        return {p.name: tuple(found[k * count : (k + 1) * count]) for k, p in enumerate(points)}

    def measure(self, key: int | str) -> Interval:
        """A dimension, reference or driving, in mm or degrees."""
        try:
            found = self.model.measure(key)
            kind, expression = found.kind, found.expression
        except Error:
            if not any(key in (each.key, each.name) for each in self.model.dimensions):
                raise
            dimension = self.model.dimension(key)
            kind, expression = dimension.kind, self.model.system[dimension.symbol]
        (value,) = self.enclose([expression])
        return _to_user(value, kind)

    __getitem__ = measure
    __iter__ = None  # or Python would iterate by index

    @cached_property
    def measures(self) -> dict[str, Interval]:
        """Every reference dimension, by name."""
        measures = self.model.measures
        found = self.enclose([measure.expression for measure in measures])
        return {
            measure.name: _to_user(value, measure.kind)
            for measure, value in zip(measures, found, strict=True)
        }

    def enclose(self, expressions: Sequence[Expr]) -> list[Interval]:
        """In the model's units. An expression that has no value here gives the whole line."""
        if not expressions:
            return []
        ranges = Evaluator(self.model.system, expressions).enclose(self.box).values.tolist()
        return [Interval(*each) if each[0] <= each[1] else _ANYTHING for each in ranges]

    def __repr__(self) -> str:
        which = "drawn shape" if self.is_drawn else "shape"
        verdict = self.verdict + (f" ({self.reason})" if self.reason else "")
        return f"<{which} of {self.model.label}: {verdict}>"


_ANYTHING = Interval(-np.inf, np.inf)


def _to_user(value: Interval, kind: Kind) -> Interval:
    return Interval(*range_to_user(value.lower, value.upper, kind))


@dataclass(frozen=True, eq=False)
class Result:
    """The shapes that were found, the drawn one first if it meets the constraints."""

    model: Model = field(repr=False)
    solutions: list[Solution]
    complete: bool  # it is proved that `domain` holds no other shape
    reason: str  # why the search ended
    held: list[str]  # the free degrees of freedom, which keep their drawn values
    domain: str  # where shapes were sought, in words
    seconds: float = 0.0

    @property
    def infeasible(self) -> bool:
        """Whether it is proved that the domain holds no shape, wherever the free parts are put."""
        return self.complete and not self.solutions and not self.held
