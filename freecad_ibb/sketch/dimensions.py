"""The facts that have a value: each is an equation when it drives, and otherwise a measure."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ibbsolver.model.functions import cos, maximum, minimum, sin, sqrt
from ibbsolver.model.interval import PI

from .drawing import CENTRE, END, START, Curve, Rule, Spot
from .facts import INSIDE, OUTSIDE, Clause, Fact, Heading, side_of

if TYPE_CHECKING:
    from ibbsolver.model.expression import Expr

    from .plane import Vector
    from .scene import Scene

# From this version on, the distance between a circle and a line has no sign.
_UNSIGNED_CLEARANCE = (1, 1)


def _unsigned(scene: Scene, clause: Clause) -> Expr:
    value = scene.value_of(clause)
    scene.ledger.require(value, 0.0, clause.saying(f"{clause.source.label} reaches zero"))
    return value


def _norm(scene: Scene, vector: Vector) -> Expr:
    if scene.ledger.is_zero(vector.x) or scene.ledger.is_zero(vector.y):
        return abs(vector.x + vector.y)
    return sqrt(vector.squared())


def _height(scene: Scene, spot: Spot, line: Curve) -> Expr:
    """The distance of a point from a line, without new unknowns."""
    along, offset = scene.vector(Heading(line.geo)), scene.between(line.spot(START), spot)
    if scene.ledger.is_zero(along.x) or scene.ledger.is_zero(along.y):
        return abs(offset.x if scene.ledger.is_zero(along.x) else offset.y)
    return abs(along.cross(offset)) / sqrt(along.squared())


@dataclass
class Difference(Fact):
    """One coordinate less another, or a radius times a factor."""

    slot: int
    less: int | None = None
    factor: float = 1.0

    def impose(self, scene: Scene, clause: Clause) -> None:
        residual = self.measure(scene, clause.rule) - scene.value_of(clause)
        scene.ledger.equate(residual, clause.origin, scene.scale_of(self.slot))

    def measure(self, scene: Scene, rule: Rule) -> Expr:
        number = scene.number(self.slot)
        return number * self.factor if self.less is None else number - scene.number(self.less)


@dataclass
class Span(Fact):
    """The distance between two points."""

    first: Spot
    second: Spot

    def impose(self, scene: Scene, clause: Clause) -> None:
        ledger, between = scene.ledger, scene.between(self.first, self.second)
        line = scene.line_between(self.first, self.second)
        if line is None:
            value = _unsigned(scene, clause)
        else:
            value = scene.value_of(clause)
            ledger.require(value, ledger.shortest, clause.saying(scene.collapse_of(line).name))
            scene.with_length.add(line.geo)
        if line and scene.directions.has_sense(Heading(line.geo)):
            ledger.equate(scene.directions.length(Heading(line.geo)) - value, clause.origin)
        elif line and scene.directions.is_related(Heading(line.geo)):
            self._either_way(scene, clause, scene.directions.span(Heading(line.geo)), value)
        elif ledger.is_zero(between.x) or ledger.is_zero(between.y):
            self._either_way(scene, clause, between.x + between.y, value)
        else:
            ledger.equate_squares(between.squared(), value * value, clause.origin)
            scene.offer_bearing(self.first, self.second)

    def _either_way(self, scene: Scene, clause: Clause, span: Expr, value: Expr) -> None:
        side = scene.ledger.sign(f"{clause.stem}.side", scene.ledger.value(span), clause.origin)
        scene.ledger.equate(span - side * value, clause.origin)
        scene.note_side(side, value)

    def measure(self, scene: Scene, rule: Rule) -> Expr:
        return _norm(scene, scene.between(self.first, self.second))


@dataclass
class PointToLine(Fact):
    spot: Spot
    line: Curve

    def impose(self, scene: Scene, clause: Clause) -> None:
        offset, value = scene.offset(self.spot, self.line), _unsigned(scene, clause)
        side = side_of(scene, clause, self.line, offset)
        scene.ledger.equate(offset - side * value, clause.origin)
        if not clause.rule.orientation:
            scene.note_side(side, value)

    def measure(self, scene: Scene, rule: Rule) -> Expr:
        return _height(scene, self.spot, self.line)


@dataclass
class PointToCircle(Fact):
    spot: Spot
    circle: Curve

    def impose(self, scene: Scene, clause: Clause) -> None:
        ledger, centre = scene.ledger, self.circle.spot(CENTRE)
        radius, value = scene.number(self.circle.radius), _unsigned(scene, clause)
        if scene.ties.place(centre) == scene.ties.place(self.spot):
            ledger.equate(radius - value, clause.origin)
            return
        between = scene.between(centre, self.spot)
        outside = ledger.value(between.squared() - radius * radius)
        side = ledger.sign(f"{clause.stem}.outside", outside, clause.origin)
        reach = radius + side * value
        ledger.equate_squares(between.squared(), reach * reach, clause.origin)
        ledger.require(reach, 0.0, clause.saying(f"{clause.source.label} reaches the centre"))
        scene.note_side(side, value)
        scene.offer_bearing(centre, self.spot)

    def measure(self, scene: Scene, rule: Rule) -> Expr:
        between = scene.between(self.circle.spot(CENTRE), self.spot)
        return abs(_norm(scene, between) - scene.number(self.circle.radius))


@dataclass
class CircleToLine(Fact):
    circle: Curve
    line: Curve

    def impose(self, scene: Scene, clause: Clause) -> None:
        ledger, radius = scene.ledger, scene.number(self.circle.radius)
        offset, gap = scene.offset(self.circle.spot(CENTRE), self.line), scene.value_of(clause)
        if clause.rule.orientation:
            gap = -abs(gap) if clause.rule.orientation & INSIDE else abs(gap)
        elif scene.drawing.version >= _UNSIGNED_CLEARANCE:
            outside = ledger.value(abs(offset) - radius)
            side = ledger.sign(f"{clause.stem}.outside", outside, clause.origin)
            scene.note_side(side, gap)
            gap = side * abs(gap)
        height = radius + gap
        ledger.equate(offset - side_of(scene, clause, self.line, offset) * height, clause.origin)
        ledger.require(height, 0.0, clause.saying(f"{clause.source.label} reaches the centre"))

    def measure(self, scene: Scene, rule: Rule) -> Expr:
        gap = _height(scene, self.circle.spot(CENTRE), self.line) - scene.number(self.circle.radius)
        return abs(gap) if scene.drawing.version >= _UNSIGNED_CLEARANCE else gap


@dataclass
class CircleToCircle(Fact):
    """They lie side by side, or either lies in the other. A negative value is an overlap."""

    first: Curve
    second: Curve

    def impose(self, scene: Scene, clause: Clause) -> None:
        ledger, centres = scene.ledger, (self.first.spot(CENTRE), self.second.spot(CENTRE))
        one, other = scene.number(self.first.radius), scene.number(self.second.radius)
        larger = ledger.value(one - other)
        if scene.ties.place(centres[0]) == scene.ties.place(centres[1]):
            side = self._side(scene, clause, "first", larger, OUTSIDE, INSIDE)
            ledger.equate(one - other - side * _unsigned(scene, clause), clause.origin)
            return
        distance, value = _norm(scene, scene.between(*centres)), scene.value_of(clause)
        if ledger.value(distance - maximum(one, other)) >= 0.0:
            drawn = 1.0, 1.0
        else:
            drawn = (1.0, -1.0) if larger > 0.0 else (-1.0, 1.0)
        # The circle whose sign is negative lies inside the other.
        first = self._side(scene, clause, "first", drawn[0], OUTSIDE)
        second = self._side(scene, clause, "second", drawn[1], INSIDE)
        reach = first * one + second * other + first * second * value
        ledger.equate(distance - reach, clause.origin)
        order = (first - second) * (one - other) + (first + second) * ledger.size
        label = clause.source.label
        ledger.require(order, 0.0, clause.saying(f"the circles of {label} change places"))
        depth = value + minimum(one, other)
        ledger.require(depth, 0.0, clause.saying(f"{label} reaches the centre"))
        scene.offer_bearing(*centres)

    def _side(
        self, scene: Scene, clause: Clause, which: str, drawn: float, plus: int, minus: int = 0
    ) -> Expr:
        if clause.rule.orientation & (plus | minus):
            return scene.ledger.system.constant(1.0 if clause.rule.orientation & plus else -1.0)
        return scene.ledger.sign(f"{clause.stem}.{which}_outside", drawn, clause.origin)

    def measure(self, scene: Scene, rule: Rule) -> Expr:
        one, other = scene.number(self.first.radius), scene.number(self.second.radius)
        distance = _norm(scene, scene.between(self.first.spot(CENTRE), self.second.spot(CENTRE)))
        # The two cases meet where the gap is minus the smaller radius.
        return abs(distance - maximum(one, other)) - minimum(one, other)


@dataclass
class ArcLength(Fact):
    arc: Curve

    def impose(self, scene: Scene, clause: Clause) -> None:
        ledger, radius = scene.ledger, scene.number(self.arc.radius)
        value = _unsigned(scene, clause)
        start, end = (scene.directions.unit(heading) for heading in self._ends())
        turned = start.rotated(cos(value / radius), sin(value / radius))
        ledger.equate(turned.cross(end), clause.origin, 1.0)
        ledger.require(
            turned.dot(end), 0.0, clause.saying(f"{clause.source.label} is not met"), 1.0
        )
        full = clause.saying(f"{scene.drawing.name_of(self.arc)} closes to a full circle")
        ledger.require(radius * (2.0 * PI) - value, 0.0, full)

    def measure(self, scene: Scene, rule: Rule) -> Expr:
        return scene.sweep(self.arc) * scene.number(self.arc.radius)

    def _ends(self) -> list[Heading]:
        return [Heading(self.arc.geo, self.arc.spot(pos)) for pos in (START, END)]


@dataclass
class Refraction(Fact):
    """Snell's law. The factors turn the rays so that both follow the light."""

    rays: tuple[Heading, Heading]
    factors: tuple[float, float]
    boundary: Heading

    def impose(self, scene: Scene, clause: Clause) -> None:
        boundary = scene.directions.axis(self.boundary)
        first, second = (
            scene.directions.unit(ray).dot(boundary) * factor
            for ray, factor in zip(self.rays, self.factors, strict=True)
        )
        scene.ledger.equate(first - scene.value_of(clause) * second, clause.origin, 1.0)

    def measure(self, scene: Scene, rule: Rule) -> Expr | None:
        if not all(map(scene.has_vector, (*self.rays, self.boundary))):
            return None
        first, second = (
            vector.dot(scene.vector(self.boundary)) * factor / sqrt(vector.squared())
            for vector, factor in zip(map(scene.vector, self.rays), self.factors, strict=True)
        )
        return first / second
