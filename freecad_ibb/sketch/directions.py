"""Unit vectors for the headings that need one, and the equations that tie them to the geometry.

A heading's vector is `span * axis`. Unlike a cross product of two lines, such equations do not
vanish on a line of no length, and they are linear once the axis is known.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ibbsolver.model.functions import cos, sin

from ..model import Bearing, Source
from .drawing import CIRCLES, X_AXIS, Y_AXIS, Form
from .facts import Heading
from .forest import GROUND, Forest, Link
from .ledger import Origin
from .plane import Vector

if TYPE_CHECKING:
    from ibbsolver.model.expression import Expr

    from .scene import Scene

# Bounds on a span, in reaches. That of a conic's or spline's tangent is no distance in the sketch.
_LONGEST, _LONGEST_TANGENT = 3.0, 1e3


class Directions:
    def __init__(self, scene: Scene) -> None:
        self._scene, self._ledger = scene, scene.ledger
        links = list(scene.ties.links(scene.key))
        self._forest = scene.ties.forest if scene.is_merged else Forest([])
        self._loose = self._forest.loose if scene.is_merged else links
        self._sources: dict[Heading, dict[Source, None]] = defaultdict(dict)
        for link in links if scene.is_merged else ():
            for end in link[:2]:
                if link.clause:
                    self._sources[end][link.clause.source] = None
        constant = scene.ledger.system.constant
        self._axes = {GROUND: Vector(constant(1.0), constant(0.0))}
        self._signs = dict.fromkeys(self._forest.roots, constant(1.0))
        self._spans: dict[Heading, Expr] = {}
        self._senses: dict[Heading, Expr] = {}

    def impose(self) -> None:
        for group, link in self._forest.derivation.items():
            self._derive(group, link)
        for heading in self._forest.headings:
            if heading in self._sources:
                self._attach(heading)
        for link in self._loose:
            self._impose_alone(link)

    def is_related(self, heading: Heading) -> bool:
        """Whether its direction is tied to another's, so that it has a span anyway."""
        return heading in self._forest.group

    def has_sense(self, heading: Heading) -> bool:
        return heading in self._forest.with_sense

    def is_in_use(self, heading: Heading) -> bool:
        return heading in self._spans

    def is_kept_long(self, heading: Heading) -> bool:
        return heading in self._senses

    def axis(self, heading: Heading) -> Vector:
        """A unit vector along the heading or against it."""
        return self._axis(self._attach(heading))

    def span(self, heading: Heading) -> Expr:
        """The heading's vector, as a multiple of its axis."""
        return self._spans[self._attach(heading)]

    def unit(self, heading: Heading) -> Vector:
        return self.axis(heading) * self.sense(heading)

    def length(self, heading: Heading) -> Expr:
        return self.span(heading) * self.sense(heading)

    def sense(self, heading: Heading) -> Expr:
        """1 if the heading runs along its axis, and -1 if against it."""
        heading = self._attach(heading)
        if heading not in self._senses:
            sense = self._senses[heading] = self._sign(heading)
            if not self._is_radial(heading) and heading.geo not in (X_AXIS, Y_AXIS):
                length, origin = self._spans[heading] * sense, self._scene.vanishing_of(heading)
                self._ledger.require(length, self._ledger.shortest, origin)
        return self._senses[heading]

    def _attach(self, heading: Heading) -> Heading:
        scene, ledger, heading = self._scene, self._ledger, self._scene.key(heading)
        if heading in self._spans:
            return heading
        axis, vector = self._axis(heading), scene.vector(heading)
        curve, origin = scene.drawing.curves[heading.geo], self._origin(heading)
        if self._is_radial(heading):
            # This stands for "the point is on the circle" as well.
            span = self._sign(heading) * scene.number(curve.radius)
            ledger.equate_vector(vector - axis * span, scene.with_incidence(heading, origin))
        elif self._forest.level(heading) is not None:
            span = axis.dot(vector)
            ledger.equate(axis.cross(vector), origin)
        else:
            is_distance = curve.form is Form.LINE or curve.form in CIRCLES or heading.spot is None
            most = scene.reach * (_LONGEST if is_distance and not curve.knots else _LONGEST_TANGENT)
            name, drawn = f"{scene.name_of_heading(heading)}.length", ledger.value(axis.dot(vector))
            span = ledger.variable(name, drawn, -most, most, ledger.size)
            ledger.equate_vector(vector - axis * span, origin)
        self._spans[heading] = span
        is_line = curve.form is Form.LINE
        if self.has_sense(heading) or not self.is_related(heading) or not is_line:
            self.sense(heading)
        return heading

    def _is_radial(self, heading: Heading) -> bool:
        return self._scene.is_merged and self._scene.is_kept_on_circle(heading)

    def _origin(self, heading: Heading) -> Origin:
        name = f"the direction of {self._scene.name_of_heading(heading)}"
        return Origin.of(tuple(self._sources.get(heading, ())), name)

    def _axis(self, heading: Heading) -> Vector:
        group, quarters = self._forest.group.get(heading, (heading, 0))
        if group not in self._axes:
            vector, name = self._scene.vector(group), self._scene.name_of_heading(group)
            x, y = self._ledger.value(vector.x), self._ledger.value(vector.y)
            length = math.hypot(x, y)
            axis = self._new_axis(group, (x / length, y / length) if length else (1.0, 0.0))
            origin = Origin(f"the direction of {name}")
            self._ledger.equate(axis.squared() - 1.0, origin, 1.0)
            self._scene.bearings.append(Bearing(origin.name, (axis.x, axis.y)))
            self._signs[group] = self._ledger.system.constant(1.0)
        return self._axes[group].turned(quarters)

    def _new_axis(self, group: Heading, drawn: Sequence[float]) -> Vector:
        name = self._scene.name_of_heading(group)
        cosine = self._ledger.component(f"{name}.cos", drawn[0])
        self._axes[group] = Vector(cosine, self._ledger.component(f"{name}.sin", drawn[1]))
        return self._axes[group]

    def _sign(self, heading: Heading) -> Expr:
        leader, opposed = self._forest.family.get(heading, (heading, 0))
        if leader not in self._signs:
            drawn = self._ledger.value(self._axis(leader).dot(self._scene.vector(leader)))
            name = f"{self._scene.name_of_heading(leader)}.sense"
            self._signs[leader] = self._ledger.sign(name, drawn, self._origin(leader))
        return -self._signs[leader] if opposed else self._signs[leader]

    def _derive(self, group: Heading, link: Link) -> None:
        assert link.clause is not None
        angle, (leader, quarters) = (
            self._scene.value_of(link.clause),
            self._forest.group[link.second],
        )
        if leader == group:
            known = self._axis(link.first).turned(link.quarters).rotated(cos(angle), sin(angle))
        else:
            known = self._axis(link.second).turned(-link.quarters).rotated(cos(angle), -sin(angle))
            quarters = self._forest.group[link.first][1]
        known = known.turned(-quarters)
        axis = self._new_axis(group, [self._ledger.value(known.x), self._ledger.value(known.y)])
        self._ledger.equate_vector(axis - known, link.clause.origin, 1.0)

    def _impose_alone(self, link: Link) -> None:
        vector = self.unit if link.keeps_sense else self.axis
        first, second = vector(link.first).turned(link.quarters), vector(link.second)
        if link.clause and link.by_value:
            angle = self._scene.value_of(link.clause)
            first = first.rotated(cos(angle), sin(angle))
        origin = link.clause.origin if link.clause else self._origin(link.second)
        self._ledger.equate(first.cross(second), origin, 1.0)
        if link.keeps_sense:
            reverses = origin._replace(name=f"the sense of {origin.name} is reversed")
            self._ledger.require(first.dot(second), 0.0, reverses, 1.0)
