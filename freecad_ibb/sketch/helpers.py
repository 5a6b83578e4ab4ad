"""InternalAlignment: the lines, points and circles that FreeCAD ties to a conic or a spline."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ibbsolver.model.functions import sqrt

from .drawing import APEX, CENTRE, EDGE, ELLIPSES, END, START, Curve, Drawing, Form, Rule, Spot
from .facts import Clause, Fact, Middle, Same, coincide

if TYPE_CHECKING:
    from .scene import Scene

# FreeCAD's numbers for the kinds of helper.
MAJOR, MINOR, FOCUS, OTHER_FOCUS = 1, 2, 3, 4
HYPERBOLA_MAJOR, HYPERBOLA_MINOR, HYPERBOLA_FOCUS = 5, 6, 7
PARABOLA_FOCUS, POLE, KNOT, PARABOLA_AXIS = 8, 9, 10, 11

# The form of each kind of helper, and the forms that can have it.
FORMS: dict[int, tuple[Form, tuple[Form, ...]]] = {
    MAJOR: (Form.LINE, ELLIPSES),
    MINOR: (Form.LINE, ELLIPSES),
    FOCUS: (Form.POINT, ELLIPSES),
    OTHER_FOCUS: (Form.POINT, ELLIPSES),
    HYPERBOLA_MAJOR: (Form.LINE, (Form.HYPERBOLA,)),
    HYPERBOLA_MINOR: (Form.LINE, (Form.HYPERBOLA,)),
    HYPERBOLA_FOCUS: (Form.POINT, (Form.HYPERBOLA,)),
    PARABOLA_FOCUS: (Form.POINT, (Form.PARABOLA,)),
    POLE: (Form.CIRCLE, (Form.SPLINE,)),
    KNOT: (Form.POINT, (Form.SPLINE,)),
    PARABOLA_AXIS: (Form.LINE, (Form.PARABOLA,)),
}
_TELL_ENDS_APART = ("Angle", "DistanceX", "DistanceY", "SnellsLaw", "Block")


def alignment_facts(drawing: Drawing, rule: Rule, helper: Curve, curve: Curve) -> list[Fact]:
    kind, index = rule.alignment, rule.alignment_index
    if kind == POLE:
        weight = Same(helper.radius, curve.weight(index))
        return [*coincide(helper.spot(CENTRE), curve.pole(index)), weight]
    start = helper.spot(START)
    if kind == KNOT:
        return [AtKnot(start, curve, index)]
    centre, apex = curve.spot(CENTRE), curve.spot(APEX)
    if kind == PARABOLA_FOCUS:
        return coincide(start, apex)
    if helper.form is Form.POINT:
        return [Focus(start, curve, -1.0 if kind == OTHER_FOCUS else 1.0)]
    end = helper.spot(END)
    if kind == PARABOLA_AXIS:
        return coincide(start, centre) + coincide(end, apex)
    is_major, may_turn = kind in (MAJOR, HYPERBOLA_MAJOR), _ends_matter(drawing, helper.geo)
    if kind == MAJOR and may_turn:
        # Turning the whole ellipse round does the same, unless that moves a focus that matters.
        foci = (r for r in drawing.helpers.values() if r.alignment in (FOCUS, OTHER_FOCUS))
        may_turn = any(r.second == curve.geo and _ends_matter(drawing, r.first) for r in foci)
    middle = Middle(start, end, apex if kind == HYPERBOLA_MINOR else centre)
    if is_major and not may_turn:
        nearer = min(start, end, key=lambda spot: abs(drawing.at(spot) - drawing.at(apex)))
        return [*coincide(nearer, apex), middle]
    return [AxisEnd(start, middle.middle, curve, is_major, may_turn), middle]


def _ends_matter(drawing: Drawing, geo: int) -> bool:
    return any(
        pos != EDGE or rule.type in _TELL_ENDS_APART or rule.third_pos != EDGE or rule.orientation
        for rule in drawing.rules
        if rule.is_driving and rule.type != "InternalAlignment"
        for other, pos in rule.references
        if other == geo
    ) or any(
        rule.second == geo and rule.first_pos != EDGE and rule.type in ("Tangent", "Perpendicular")
        for rule in drawing.rules
    )


@dataclass
class AxisEnd(Fact):
    """One end of a conic's axis. FreeCAD takes whichever is nearer."""

    spot: Spot
    middle: Spot
    conic: Curve
    is_major: bool
    may_turn: bool

    def impose(self, scene: Scene, clause: Clause) -> None:
        ledger, frame = scene.ledger, scene.frame(self.conic)
        half = frame.axis * frame.major if self.is_major else frame.axis.turned(1) * frame.minor
        offset = scene.between(self.middle, self.spot)
        drawn = ledger.value(half.dot(offset))
        if self.may_turn:
            half = half * ledger.sign(f"{clause.stem}.side", drawn, clause.origin)
        elif drawn < 0.0:
            half = half.turned(2)
        ledger.equate_vector(offset - half, clause.origin)


@dataclass
class Focus(Fact):
    spot: Spot
    conic: Curve
    side: float

    def impose(self, scene: Scene, clause: Clause) -> None:
        centre, axis, major, minor = scene.frame(self.conic)
        square = major * major + minor * minor * (-1.0 if self.conic.form in ELLIPSES else 1.0)
        offset = axis * (sqrt(square) * self.side)
        scene.ledger.equate_vector(scene.point(self.spot) - centre - offset, clause.origin)


@dataclass
class AtKnot(Fact):
    spot: Spot
    spline: Curve
    knot: int

    def impose(self, scene: Scene, clause: Clause) -> None:
        residual = scene.point(self.spot) - scene.spline(self.spline).knot_point(self.knot)
        scene.ledger.equate_vector(residual, clause.origin)
