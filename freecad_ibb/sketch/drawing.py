"""A sketch as plain data: its curves, their numbers, and its constraints as FreeCAD has them."""

from __future__ import annotations

import enum
import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.tracing import INDIRECT

# FreeCAD's numbers for geometry, and for the points of a curve.
X_AXIS, Y_AXIS, FIRST_EXTERNAL, UNUSED = -1, -2, -3, -2000
EDGE, START, END, CENTRE = range(4)
# Ours, for the point that gives a conic its axis: the end of the major axis, or a parabola's focus.
APEX = 4
POINT_NAMES = {START: "start", END: "end", CENTRE: "centre", APEX: "apex"}

# A slot is an index into `Drawing.numbers`, and a spot the slots of a point's x and y.
Spot = tuple[int, int]


# Fingerprints round geometry to this share of the size, and values to this share of themselves or
# of a small one. Saving changes the 16th digit.
_GEOMETRY_STEP, _VALUE_STEP, _SMALL_VALUE = 2.0**-24, 2.0**-28, 0.1
# Keeps round numbers away from the borders between steps.
_STEP_OFFSET = 1.0 / math.pi


class Form(enum.Enum):
    POINT = "point"
    LINE = "line"
    CIRCLE = "circle"
    ARC = "arc"
    ELLIPSE = "ellipse"
    ELLIPSE_ARC = "arc of an ellipse"
    HYPERBOLA = "arc of a hyperbola"
    PARABOLA = "arc of a parabola"
    SPLINE = "B-spline"
    UNKNOWN = "curve of an unknown kind"


CIRCLES = (Form.CIRCLE, Form.ARC)
ELLIPSES = (Form.ELLIPSE, Form.ELLIPSE_ARC)
CONICS = (*ELLIPSES, Form.HYPERBOLA, Form.PARABOLA)

# Where a curve's points and its radius (of a conic, the minor one) are among its numbers, with the
# points in the order in which FreeCAD numbers vertices. A spline has its poles, then its weights.
_POINTS: dict[Form, dict[int, int]] = {
    Form.POINT: {START: 0},
    Form.LINE: {START: 0, END: 2},
    Form.CIRCLE: {CENTRE: 0},
    Form.ARC: {START: 3, END: 5, CENTRE: 0},
    Form.ELLIPSE: {CENTRE: 0, APEX: 3},
    Form.ELLIPSE_ARC: {START: 5, END: 7, CENTRE: 0, APEX: 3},
    Form.HYPERBOLA: {START: 5, END: 7, CENTRE: 0, APEX: 3},
    Form.PARABOLA: {START: 4, END: 6, CENTRE: 0, APEX: 2},
}
_RADIUS = 2


class Knots(NamedTuple):
    """What a B-spline has beside its poles and weights. No constraint changes it."""

    degree: int
    values: tuple[float, ...]
    sequence: tuple[float, ...]  # with repeats, and for a periodic spline continued at both ends
    is_periodic: bool


class Curve(NamedTuple):
    geo: int
    form: Form
    slots: range
    is_construction: bool = False
    knots: Knots | None = None
    note: str = ""  # why the form is unknown

    @property
    def points(self) -> dict[int, int]:
        """The offset of each point that is among the curve's own numbers, by position."""
        if self.form is Form.UNKNOWN:
            return _POINTS[Form.LINE] if self.slots else {}
        if self.knots is None:
            return _POINTS[self.form]
        degree, _, sequence, is_periodic = self.knots
        ends = ((START, 0, sequence), (END, 2 * self.pole_count - 2, sequence[::-1]))
        return {pos: at for pos, at, run in ends if run[0] == run[degree] and not is_periodic}

    def spot(self, pos: int) -> Spot:
        slot = self.slots[self.points[pos]]
        return slot, slot + 1

    @property
    def radius(self) -> int:
        return self.slots[_RADIUS]

    @property
    def has_radius(self) -> bool:
        return self.form in CIRCLES or self.form in ELLIPSES or self.form is Form.HYPERBOLA

    @property
    def pole_count(self) -> int:
        return len(self.slots) // 3

    def pole(self, index: int) -> Spot:
        return self.slots[2 * index], self.slots[2 * index + 1]

    def weight(self, index: int) -> int:
        return self.slots[2 * self.pole_count + index]

    def spots(self) -> list[Spot]:
        if self.form is Form.SPLINE:
            return [self.pole(index) for index in range(self.pole_count)]
        return [self.spot(pos) for pos in self.points]


class Rule(NamedTuple):
    """A constraint."""

    key: int
    type: str
    name: str
    first: int
    first_pos: int
    second: int
    second_pos: int
    third: int
    third_pos: int
    value: float
    is_driving: bool = True
    is_active: bool = True
    alignment: int = 0  # the kind of an InternalAlignment
    alignment_index: int = -1
    orientation: int = 0  # the sides that FreeCAD 1.2 and later store
    expression: str = ""

    @property
    def label(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"{self.type}{name} (constraint {self.key + 1})"

    @property
    def references(self) -> list[tuple[int, int]]:
        pairs = self[3:5], self[5:7], self[7:9]
        return [pair for pair in pairs if pair[0] != UNUSED]


@dataclass(frozen=True, eq=False)
class Drawing:
    name: str
    label: str
    curves: dict[int, Curve]  # by GeoId: the sketch's own, the axes, then the external ones
    numbers: list[float]
    rules: list[Rule]
    placement: NDArray[np.float64]
    version: tuple[int, int]  # of FreeCAD, on which a few meanings depend
    formulas: dict[int, str]  # of the dimensions that are bound to other ones

    def own_curves(self) -> Iterator[Curve]:
        return (curve for curve in self.curves.values() if curve.geo >= 0)

    def at(self, spot: Spot) -> complex:
        return complex(self.numbers[spot[0]], self.numbers[spot[1]])

    @cached_property
    def helpers(self) -> dict[int, Rule]:
        """The InternalAlignment that ties each helper to its curve, by the helper's GeoId."""
        return {rule.first: rule for rule in self.rules if rule.type == "InternalAlignment"}

    @cached_property
    def special_curves(self) -> list[Curve]:
        """Those whose numbers can change while their shape does not."""
        forms = (*ELLIPSES, Form.SPLINE)
        return [c for c in self.curves.values() if c.form in forms or c.geo in self.helpers]

    def is_pole(self, curve: Curve) -> bool:
        """Whether this is the circle around a spline's pole, whose radius is a weight."""
        return curve.form is Form.CIRCLE and curve.geo in self.helpers

    def weight_slots(self) -> Iterator[int]:
        for curve in self.special_curves:
            if curve.form is Form.SPLINE:
                yield from curve.slots[2 * curve.pole_count :]
            elif self.is_pole(curve):
                yield curve.radius

    @cached_property
    def vertices(self) -> dict[tuple[int, int], str]:
        """FreeCAD's name for each point, by GeoId and position."""
        keys = [
            (curve.geo, pos)
            for curve in self.curves.values()
            if curve.geo not in (X_AXIS, Y_AXIS)
            for pos in ((START, END) if curve.form is Form.SPLINE else curve.points)
            if pos != APEX
        ]
        return {key: f"Vertex{number}" for number, key in enumerate(keys, 1)}

    def name_of(self, curve: Curve) -> str:
        if curve.geo < 0:
            axes = {X_AXIS: "H_Axis", Y_AXIS: "V_Axis"}
            return axes.get(curve.geo) or f"ExternalEdge{FIRST_EXTERNAL - curve.geo + 1}"
        if curve.form is Form.POINT:
            return self.vertices[curve.geo, START]
        return f"Edge{curve.geo + 1}"

    @cached_property
    def extent(self) -> tuple[complex, complex]:
        """The corners of a rectangle around the sketch's own geometry."""
        points = [self.at(spot) for curve in self.own_curves() for spot in curve.spots()]
        for curve in self.own_curves():
            if curve.form in (Form.CIRCLE, Form.ELLIPSE) and not self.is_pole(curve):
                centre, radius = self.at(curve.spot(CENTRE)), self.numbers[curve.radius]
                points += [centre - radius * (1 + 1j), centre + radius * (1 + 1j)]
        array = np.array(points or [0j])
        xs, ys = array.real, array.imag
        return complex(xs.min(), ys.min()), complex(xs.max(), ys.max())

    @cached_property
    def size(self) -> float:
        """What precisions are relative to. Far from the origin, fewer digits are left."""
        low, high = self.extent
        span, distance = max((high - low).real, (high - low).imag), max(abs(low), abs(high))
        if span <= 1e-12 * distance:
            return distance or 1.0
        return max(span, 1e-5 * distance)

    def definition(self) -> list[object]:
        """The kinds of its curves and constraints, without names and numbers."""
        curves = [(each.geo, each.form.value, len(each.slots)) for each in self.curves.values()]
        rules = [rule._replace(name="", value=0.0, expression="")[:] for rule in self.rules]
        return [curves, rules]

    def given_slots(self) -> list[int]:
        """Those of external and blocked geometry."""
        blocked = {rule.first for rule in self.rules if rule.type == "Block"}
        given = (curve for curve in self.curves.values() if curve.geo < 0 or curve.geo in blocked)
        return [slot for curve in given for slot in curve.slots]

    @cached_property
    def definition_fingerprint(self) -> str:
        """The same for all shapes of a sketch."""
        values = [rule.value for rule in self.rules if rule.is_driving]
        values += [self.numbers[slot] for slot in self.given_slots()]
        values += [knot for c in self.curves.values() if c.knots for knot in c.knots.sequence]
        # This keeps about as many digits of a large length as of a small one.
        spread = np.arcsinh(np.nan_to_num(values) / _SMALL_VALUE)
        return _digest(repr(self.definition()), spread / _VALUE_STEP)

    @cached_property
    def fingerprint(self) -> str:
        step = _GEOMETRY_STEP * 2.0 ** math.floor(math.log2(self.size) + _STEP_OFFSET)
        names: list[object] = [(rule.name, rule.expression) for rule in self.rules]
        names += [text for text in self.formulas.values() if text.startswith(INDIRECT)]
        names += [curve.is_construction for curve in self.own_curves()]
        return _digest(self.definition_fingerprint + repr(names), np.array(self.numbers) / step)


def _digest(text: str, steps: NDArray[np.float64]) -> str:
    return hashlib.sha256(text.encode() + np.floor(steps + _STEP_OFFSET).tobytes()).hexdigest()
