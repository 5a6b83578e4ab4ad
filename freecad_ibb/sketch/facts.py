"""The few kinds of fact that all geometric constraints come down to, each with its equations."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from ..model import Source
from . import conics
from .drawing import CENTRE, CIRCLES, END, START, UNUSED, Curve, Drawing, Form, Rule, Spot
from .ledger import Origin

if TYPE_CHECKING:
    from ibbsolver.model.expression import Expr

    from .plane import Vector
    from .scene import Scene

# The bits of a stored orientation.
LEFT, RIGHT, INSIDE, OUTSIDE = 1, 2, 4, 8


class Heading(NamedTuple):
    """The direction of a line or of a conic's axis, or the tangent of a curve at a spot or knot."""

    geo: int
    spot: Spot | None = None
    knot: int | None = None


@dataclass(eq=False)
class Clause:
    """A constraint and the facts that it states."""

    rule: Rule
    source: Source
    facts: list[Fact]

    @property
    def origin(self) -> Origin:
        return Origin(self.source.label, (self.source,))

    @property
    def stem(self) -> str:
        """How the names of its symbols begin."""
        return self.rule.name or f"Constraint{self.rule.key + 1}"

    def saying(self, text: str) -> Origin:
        return Origin(text, (self.source,))


class Fact:
    def impose(self, scene: Scene, clause: Clause) -> None:
        """Add its rows. Those that merged coordinates already meet vanish by themselves."""
        raise NotImplementedError

    def measure(self, scene: Scene, rule: Rule) -> Expr | None:
        """The value that the shape gives to a reference dimension."""
        return None

    def readings(self, scene: Scene, rule: Rule) -> Callable[[float], Expr] | None:
        """See `Measure.around`."""
        return None


@dataclass
class Same(Fact):
    first: int
    second: int

    def impose(self, scene: Scene, clause: Clause) -> None:
        residual = scene.number(self.first) - scene.number(self.second)
        scene.ledger.equate(residual, clause.origin, scene.scale_of(self.first))


def coincide(first: Spot, second: Spot) -> list[Fact]:
    return [Same(first[0], second[0]), Same(first[1], second[1])]


@dataclass
class On(Fact):
    """A point lies on the unbounded line, the whole circle or conic, or the spline."""

    spot: Spot
    curve: Curve

    def impose(self, scene: Scene, clause: Clause) -> None:
        scene.put_on(self.spot, self.curve, clause.origin)


@dataclass
class Turn(Fact):
    """The second heading is the first, turned by some right angles and perhaps by a dimension."""

    first: Heading
    second: Heading
    quarters: int = 0
    keeps_sense: bool = True  # otherwise the second may as well point the other way
    by_value: bool = False

    def impose(self, scene: Scene, clause: Clause) -> None:
        """`Directions` writes the rows of all turns together."""

    def measure(self, scene: Scene, rule: Rule) -> Expr | None:
        if not scene.has_vector(self.first) or not scene.has_vector(self.second):
            return None
        if rule.second == UNUSED and self.second.spot is not None:
            return scene.sweep(scene.drawing.curves[self.second.geo], rule.value)
        vectors = self._vectors(scene)
        return scene.angle(*vectors, scene.drawn_angle(*vectors, rule.value))

    def readings(self, scene: Scene, rule: Rule) -> Callable[[float], Expr] | None:
        if rule.second == UNUSED and self.second.spot is not None:
            return None
        return functools.partial(scene.angle, *self._vectors(scene))

    def _vectors(self, scene: Scene) -> tuple[Vector, Vector]:
        return scene.vector(self.first).turned(self.quarters), scene.vector(self.second)


@dataclass
class Touch(Fact):
    """A line or circle touches a circle, or a line an ellipse, at no point that is named."""

    first: Curve
    second: Curve

    def impose(self, scene: Scene, clause: Clause) -> None:
        if scene.ties.shared_spot(self.first, self.second) is not None:
            # As a distance this would be a double root, so it has become a Turn.
            if self._drawn_gap(scene.drawing) <= scene.ledger.shortest:
                scene.blunt.add(clause.rule.key)
        elif self.first.form is not Form.LINE:
            self._between_circles(scene, clause)
        elif self.second.form in CIRCLES:
            offset = scene.offset(self.second.spot(CENTRE), self.first)
            side = side_of(scene, clause, self.first, offset)
            scene.ledger.equate(offset - side * scene.number(self.second.radius), clause.origin)
        else:
            conics.touch_ellipse(scene, self.first, self.second, clause.origin)

    def _drawn_gap(self, drawing: Drawing) -> float:
        """How far the drawing is from FreeCAD's own equation."""
        if self.second.form not in CIRCLES:
            return math.inf
        centre, radius = drawing.at(self.second.spot(CENTRE)), drawing.numbers[self.second.radius]
        if self.first.form is Form.LINE:
            start, end = map(drawing.at, self.first.spots())
            height = abs(((centre - start) * (end - start).conjugate()).imag)
            return abs(height / (abs(end - start) or 1.0) - radius)
        distance = abs(centre - drawing.at(self.first.spot(CENTRE)))
        other = drawing.numbers[self.first.radius]
        return min(abs(distance - radius - other), abs(distance - abs(radius - other)))

    def _between_circles(self, scene: Scene, clause: Clause) -> None:
        ledger, centres = scene.ledger, (self.first.spot(CENTRE), self.second.spot(CENTRE))
        first, second = scene.number(self.first.radius), scene.number(self.second.radius)
        if scene.ties.place(centres[0]) == scene.ties.place(centres[1]):
            ledger.equate(first - second, clause.origin)
            return
        between = scene.between(*centres)
        larger = max(ledger.value(first), ledger.value(second))
        outside = ledger.value(between.squared()) - larger**2
        reach = first + ledger.sign(f"{clause.stem}.outside", outside, clause.origin) * second
        ledger.equate_squares(between.squared(), reach * reach, clause.origin)
        names = " and ".join(map(scene.drawing.name_of, (self.first, self.second)))
        ledger.require(abs(reach), ledger.shortest, clause.saying(f"{names} become one circle"))


def side_of(scene: Scene, clause: Clause, line: Curve, offset: Expr) -> Expr:
    """The sign of an offset from a line: the stored side if there is one, otherwise a choice."""
    stored = clause.rule.orientation & (LEFT | RIGHT)
    if stored:
        return scene.directions.sense(Heading(line.geo)) * (1.0 if stored & LEFT else -1.0)
    return scene.ledger.sign(f"{clause.stem}.side", scene.ledger.value(offset), clause.origin)


@dataclass
class Across(Fact):
    """The way from one point to another is at right angles to a line."""

    first: Spot
    second: Spot
    line: Curve

    def impose(self, scene: Scene, clause: Clause) -> None:
        axis = scene.directions.axis(Heading(self.line.geo))
        scene.ledger.equate(axis.dot(scene.between(self.first, self.second)), clause.origin)


@dataclass
class MiddleOn(Fact):
    first: Spot
    second: Spot
    line: Curve

    def impose(self, scene: Scene, clause: Clause) -> None:
        offsets = scene.offset(self.first, self.line) + scene.offset(self.second, self.line)
        scene.ledger.equate(offsets, clause.origin)


@dataclass
class Middle(Fact):
    first: Spot
    second: Spot
    middle: Spot

    def impose(self, scene: Scene, clause: Clause) -> None:
        for first, second, middle in zip(self.first, self.second, self.middle, strict=True):
            # Written so that no symbol occurs twice where two of the three are merged.
            a, b, m = scene.number(first), scene.number(second), scene.number(middle)
            residual = a - m if a.node == b.node else (a - m) + (b - m)
            scene.ledger.equate(residual, clause.origin)


@dataclass
class EqualLength(Fact):
    first: Curve
    second: Curve

    def impose(self, scene: Scene, clause: Clause) -> None:
        ledger, directions = scene.ledger, scene.directions
        headings = Heading(self.first.geo), Heading(self.second.geo)
        if all(map(directions.has_sense, headings)):
            first, second = map(directions.length, headings)
            ledger.equate(first - second, clause.origin)
        elif all(map(directions.is_related, headings)):
            first, second = map(directions.span, headings)
            sign = ledger.sign(f"{clause.stem}.sense", ledger.value(first * second), clause.origin)
            ledger.equate(first - sign * second, clause.origin)
        else:
            one, other = (scene.vector(heading).squared() for heading in headings)
            ledger.equate_squares(one, other, clause.origin)
            for line in (self.first, self.second):
                scene.offer_bearing(line.spot(START), line.spot(END))


@dataclass
class EqualAxis(Fact):
    """Two conics have the same major radius, or two parabolas the same focal length."""

    first: Curve
    second: Curve

    def impose(self, scene: Scene, clause: Clause) -> None:
        first, second = (scene.directions.length(Heading(c.geo)) for c in (self.first, self.second))
        scene.ledger.equate(first - second, clause.origin)
