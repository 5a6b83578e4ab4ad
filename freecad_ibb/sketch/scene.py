"""The geometry of a drawing as expressions: what facts write their equations about."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from functools import cached_property

from ibbsolver.model.expression import Expr
from ibbsolver.model.functions import atan2, cos, sin

from ..model import Bearing, Source
from . import conics
from .directions import Directions
from .drawing import APEX, CENTRE, CIRCLES, CONICS, END, START, Curve, Drawing, Form, Spot
from .facts import Clause, Heading, On
from .ledger import Ledger, Origin
from .plane import Vector
from .splines import Spline
from .ties import Ties
from .unknowns import Unknowns


class Scene:
    """If it `is_merged`, numbers that are known to be equal share a symbol, as do directions."""

    def __init__(
        self, drawing: Drawing, clauses: Sequence[Clause], fixed: Collection[int], is_merged: bool
    ) -> None:
        self.drawing, self.fixed, self.is_merged = drawing, fixed, is_merged
        self.ledger = Ledger(drawing.size, drops_repeats=is_merged)
        self.ties = Ties(drawing, clauses, fixed)
        self.unknowns = Unknowns(self.ledger, drawing, fixed, self.ties if is_merged else None)
        self.number = self.unknowns.numbers.__getitem__
        self.scale_of, self.reach = self.unknowns.scale_of, self.unknowns.reach
        self.name_of_spot = self.unknowns.name_of_spot
        self.values: dict[int, Expr] = {}  # the parameter of each dimension, by its key
        self.bearings: list[Bearing] = []
        self.idle_sides: list[int] = []  # signs of a zero distance, which change no shape
        self.blunt: set[int] = set()  # tangencies that FreeCAD writes as double roots
        self.with_length: set[int] = set()  # the lines whose length a dimension gives
        self._splines: dict[int, Spline] = {}
        self._placed: set[tuple[int, Spot]] = set()
        self._placers: dict[tuple[int, Spot], Source] = {
            (fact.curve.geo, self.ties.place(fact.spot)): clause.source
            for clause in clauses
            for fact in clause.facts
            if isinstance(fact, On)
        }
        self.directions = Directions(self)

    def value_of(self, clause: Clause) -> Expr:
        return self.values[clause.rule.key]

    def point(self, spot: Spot) -> Vector:
        return Vector(self.number(spot[0]), self.number(spot[1]))

    def between(self, first: Spot, second: Spot) -> Vector:
        return self.point(second) - self.point(first)

    def axis_of(self, line: Curve) -> Vector:
        return self.directions.axis(Heading(line.geo))

    def offset(self, spot: Spot, line: Curve) -> Expr:
        """How far a point is to the left of the line's axis."""
        return self.axis_of(line).cross(self.between(line.spot(START), spot))

    def frame(self, conic: Curve) -> conics.Frame:
        heading = Heading(conic.geo)
        axis, major = self.directions.unit(heading), self.directions.length(heading)
        minor = self.number(conic.radius) if conic.has_radius else major
        return conics.Frame(self.point(conic.spot(CENTRE)), axis, major, minor)

    def spline(self, curve: Curve) -> Spline:
        if curve.geo not in self._splines:
            self._splines[curve.geo] = Spline(self, curve)
        return self._splines[curve.geo]

    def key(self, heading: Heading) -> Heading:
        key = self.ties.heading(heading)
        return key if self.is_merged or key.spot is None else heading

    def has_vector(self, heading: Heading) -> bool:
        """Whether the curve has a tangent there. Only a circle has one at a point beside it."""
        curve, heading = self.drawing.curves[heading.geo], self.key(heading)
        if heading.spot is None or curve.form in CIRCLES:
            return True
        is_smooth = curve.form is not Form.SPLINE or self.spline(curve).is_smooth
        return is_smooth and self.ties.is_on(heading.spot, curve.geo)

    def vector(self, heading: Heading) -> Vector:
        """A length that points along the heading."""
        curve, (_, spot, knot) = self.drawing.curves[heading.geo], self.key(heading)
        if knot is not None:
            return self.spline(curve).knot_tangent(knot)
        if spot is None:
            first, last = (CENTRE, APEX) if curve.form in CONICS else (START, END)
            return self.between(curve.spot(first), curve.spot(last))
        if curve.form in CIRCLES:
            return self.between(curve.spot(CENTRE), spot).turned(1)
        if curve.form in CONICS:
            return conics.tangent(self, spot, curve)
        return self.spline(curve).tangent(spot)

    def drawn_angle(self, first: Vector, second: Vector, near: float) -> float:
        """The angle between two vectors as drawn, in the turn that is nearest to a value."""
        value = self.ledger.value
        drawn = math.atan2(value(first.cross(second)), value(first.dot(second)))
        return drawn + math.tau * round((near - drawn) / math.tau)

    def sweep(self, arc: Curve, near: float = math.pi) -> Expr:
        """An arc's angle. It stays within one turn, since the ends cannot pass each other."""
        ends = [arc.spot(pos) for pos in (START, END)]
        first, second = (self.vector(Heading(arc.geo, spot)) for spot in ends)
        middle = self.drawn_angle(first, second, near)
        if abs(self.drawing.at(ends[0]) - self.drawing.at(ends[1])) > self.ledger.shortest:
            middle += math.pi - middle % math.tau
        return self.angle(first, second, middle)

    def angle(self, first: Vector, second: Vector, middle: float) -> Expr:
        """The angle between two vectors, continuous within half a turn of `middle`."""
        base = self.ledger.system.constant(middle)
        turned = first.rotated(cos(base), sin(base))
        return base + atan2(turned.cross(second), turned.dot(second))

    def put_on(self, spot: Spot, curve: Curve, origin: Origin) -> None:
        place = self.ties.place(spot)
        if self.is_merged:
            is_given = curve.form is Form.LINE or curve.geo in self.fixed
            if (curve.geo, place) in self._placed or (is_given and self._is_end(place, curve)):
                return
            self._placed.add((curve.geo, place))
        if curve.form is Form.LINE:
            self.ledger.equate(self.offset(spot, curve), origin)
        elif curve.form is Form.SPLINE:
            if self.ties.knot_at(spot, curve.geo) is None:
                self.spline(curve).put_on(spot, origin)
        elif curve.form in CONICS:
            conics.put_on(self, spot, curve, origin)
            self.offer_bearing(curve.spot(APEX if curve.form is Form.PARABOLA else CENTRE), spot)
        elif not (self.is_merged and self.directions.is_related(Heading(curve.geo, place))):
            radius, between = self.number(curve.radius), self.between(curve.spot(CENTRE), spot)
            self.ledger.equate_squares(between.squared(), radius * radius, origin)
            self.offer_bearing(curve.spot(CENTRE), spot)

    def is_kept_on_circle(self, heading: Heading) -> bool:
        """Whether this is a circle's tangent whose own equations are to keep its point on it."""
        curve = self.drawing.curves[heading.geo]
        if heading.spot is None or curve.form not in CIRCLES:
            return False
        is_given = curve.geo in self.fixed and self._is_end(heading.spot, curve)
        is_on = self.ties.is_on(heading.spot, curve.geo)
        return is_on and not is_given and self.directions.is_related(heading)

    def with_incidence(self, heading: Heading, origin: Origin) -> Origin:
        placer = heading.spot and self._placers.get((heading.geo, heading.spot))
        if not placer or placer in origin.sources:
            return origin
        return Origin.of((placer, *origin.sources))

    def _is_end(self, place: Spot, curve: Curve) -> bool:
        return any(self.ties.place(curve.spot(p)) == place for p in curve.points if p <= END)

    def line_between(self, first: Spot, second: Spot) -> Curve | None:
        return self._lines.get(self._pair(first, second))

    @cached_property
    def _lines(self) -> dict[frozenset[Spot], Curve]:
        lines = [curve for curve in self.drawing.own_curves() if curve.form is Form.LINE]
        # Of lines with the same ends, one that has a direction anyway is the most useful.
        lines.sort(key=lambda line: self.directions.is_related(Heading(line.geo)))
        return {self._pair(*line.spots()): line for line in lines}

    def _pair(self, *spots: Spot) -> frozenset[Spot]:
        return frozenset(map(self.ties.place, spots) if self.is_merged else spots)

    def offer_bearing(self, first: Spot, second: Spot) -> None:
        """If the second point is free to swing about the first, hold it by its direction."""
        between = self.between(first, second)
        if not (self.ledger.is_zero(between.x) or self.ledger.is_zero(between.y)):
            name = f"the direction from {self.name_of_spot(first)} to {self.name_of_spot(second)}"
            self.bearings.append(Bearing(name, (between.x, between.y)))

    def note_side(self, side: Expr, distance: Expr) -> None:
        if self.ledger.value(distance) == 0.0:
            self.idle_sides.append(side.symbol)

    def name_of_heading(self, heading: Heading) -> str:
        name = self.drawing.name_of(self.drawing.curves[heading.geo])
        if heading.spot is not None:
            return f"{name}.at_{self.name_of_spot(heading.spot)}"
        return name if heading.knot is None else f"{name}.at_knot{heading.knot + 1}"

    def collapse_of(self, curve: Curve) -> Origin:
        return Origin(f"{self.drawing.name_of(curve)} shrinks to zero length")

    def vanishing_of(self, heading: Heading) -> Origin:
        curve = self.drawing.curves[heading.geo]
        if curve.form is Form.LINE:
            return self.collapse_of(curve)
        name = self.drawing.name_of(curve)
        if heading.spot is None and heading.knot is None:
            return Origin(f"the axis of {name} shrinks to zero length")
        return Origin(f"the tangent of {name} turns back")
