"""What each of FreeCAD's constraints means: one short rule for each type, giving its facts."""

from __future__ import annotations

import math
from collections.abc import Callable

from . import dimensions as dim
from . import helpers
from .drawing import (
    APEX,
    CENTRE,
    CIRCLES,
    CONICS,
    EDGE,
    ELLIPSES,
    END,
    POINT_NAMES,
    START,
    UNUSED,
    X_AXIS,
    Curve,
    Drawing,
    Form,
    Rule,
    Spot,
)
from .facts import (
    Across,
    EqualAxis,
    EqualLength,
    Fact,
    Heading,
    Middle,
    MiddleOn,
    On,
    Same,
    Touch,
    Turn,
    coincide,
)

_CURVES = (Form.LINE, *CIRCLES, *CONICS, Form.SPLINE)
# Old files have few digits of the right angle that stores a sense.
_RIGHT_ANGLE_SLACK = 1e-9


class Unreadable(Exception):
    """Its text follows the constraint's label."""


class Terms:
    """The geometry that one constraint names, checked as it is asked for."""

    def __init__(self, drawing: Drawing, rule: Rule) -> None:
        self.drawing, self.rule = drawing, rule

    def curve(self, geo: int, *forms: Form) -> Curve:
        curve = self.drawing.curves.get(geo)
        if curve is None:
            raise Unreadable("is malformed: it refers to geometry that does not exist")
        if forms and curve.form not in forms:
            name = self.drawing.name_of(curve)
            if curve.form is Form.UNKNOWN:
                raise Unreadable(f"is left out: {name} {curve.note}")
            raise Unreadable(f"is malformed: it cannot apply to the {curve.form.value} {name}")
        return curve

    def spot(self, geo: int, pos: int) -> Spot:
        curve = self.curve(geo)
        pos = START if curve.form is Form.POINT and pos != EDGE else pos
        if pos in curve.points and pos != APEX:
            return curve.spot(pos)
        name = self.drawing.name_of(self.curve(geo, Form.POINT, *_CURVES))
        if curve.knots is not None and pos in (START, END):
            # FreeCAD ties both ends of a closed spline to the point on its first knot.
            for each in self.drawing.helpers.values() if curve.knots.is_periodic else ():
                if (each.second, each.alignment, each.alignment_index) == (geo, helpers.KNOT, 0):
                    return self.curve(each.first, Form.POINT).spot(START)
            raise Unreadable(f"is not supported: {name} does not end at a pole")
        raise Unreadable(f"is malformed: {name} has no {POINT_NAMES.get(pos, 'such')} point")

    def line(self, geo: int) -> Curve:
        return self.curve(geo, Form.LINE)

    def points(self) -> tuple[Spot, Spot]:
        """The two points that it names, or the ends of its only line."""
        if self.rule.second == UNUSED:
            line = self.line(self.rule.first)
            return line.spot(START), line.spot(END)
        return self.first(), self.spot(self.rule.second, self.rule.second_pos)

    def first(self) -> Spot:
        return self.spot(self.rule.first, self.rule.first_pos)

    def heading(self, geo: int, spot: Spot, pos: int = EDGE) -> Heading:
        curve = self.curve(geo, *_CURVES)
        if curve.knots is not None and pos in (START, END):
            return Heading(geo, knot=0 if pos == START else len(curve.knots.values) - 1)
        return Heading(geo) if curve.form is Form.LINE else Heading(geo, spot)


def facts_of(drawing: Drawing, rule: Rule) -> list[Fact]:
    if rule.type not in _RULES:
        raise Unreadable("is of a type that is not supported")
    if not math.isfinite(rule.value):
        raise Unreadable("is malformed: its value is not a number")
    return _RULES[rule.type](Terms(drawing, rule), rule)


def _level(terms: Terms, rule: Rule) -> list[Fact]:
    first, second = terms.points()
    axis = 1 if rule.type == "Horizontal" else 0
    return [Same(first[axis], second[axis])]


def _coordinate(terms: Terms, rule: Rule) -> list[Fact]:
    axis = 0 if rule.type == "DistanceX" else 1
    if rule.first_pos == EDGE:
        line = terms.line(rule.first)
        return [dim.Difference(line.spot(END)[axis], line.spot(START)[axis])]
    if rule.second == UNUSED:
        return [dim.Difference(terms.first()[axis])]
    first, second = terms.points()
    return [dim.Difference(second[axis], first[axis])]


def _distance(terms: Terms, rule: Rule) -> list[Fact]:
    if rule.second == UNUSED and terms.curve(rule.first).form is Form.ARC:
        return [dim.ArcLength(terms.curve(rule.first))]
    if rule.second == UNUSED or rule.second_pos != EDGE:
        return [dim.Span(*terms.points())]
    other = terms.curve(rule.second, Form.LINE, *CIRCLES)
    if rule.first_pos != EDGE:
        from_point = dim.PointToLine if other.form is Form.LINE else dim.PointToCircle
        return [from_point(terms.first(), other)]
    from_circle = dim.CircleToLine if other.form is Form.LINE else dim.CircleToCircle
    return [from_circle(terms.curve(rule.first, *CIRCLES), other)]


def _radius(terms: Terms, rule: Rule) -> list[Fact]:
    factor = 2.0 if rule.type == "Diameter" else 1.0
    return [dim.Difference(terms.curve(rule.first, *CIRCLES).radius, factor=factor)]


def _parallel(terms: Terms, rule: Rule, quarters: int = 0) -> list[Fact]:
    first, second = (Heading(terms.line(geo).geo) for geo in (rule.first, rule.second))
    return [Turn(first, second, quarters, keeps_sense=False)]


def _is_pointwise(rule: Rule) -> bool:
    return rule.first_pos != EDGE or rule.second_pos != EDGE or rule.third != UNUSED


def _line_first(terms: Terms, rule: Rule) -> tuple[int, int]:
    is_swapped = terms.curve(rule.second).form is Form.LINE
    return (rule.second, rule.first) if is_swapped else (rule.first, rule.second)


def _perpendicular(terms: Terms, rule: Rule) -> list[Fact]:
    if rule.third != UNUSED and rule.third_pos == EDGE:
        return [Across(*terms.points(), terms.line(rule.third))]
    if _is_pointwise(rule):
        return _at_point(terms, rule)
    line, other = _line_first(terms, rule)
    if terms.curve(other).form is Form.LINE:
        return _parallel(terms, rule, 1)
    return [On(terms.curve(other, *CIRCLES).spot(CENTRE), terms.line(line))]


def _tangent(terms: Terms, rule: Rule) -> list[Fact]:
    knot = terms.drawing.helpers.get(rule.first)
    if knot and knot.alignment == helpers.KNOT and rule.third == UNUSED:
        line, spline = terms.line(rule.second), _helped(terms, knot)[1]
        turn = Turn(Heading(spline.geo, knot=knot.alignment_index), Heading(line.geo), 0, False)
        is_free = rule.second_pos == EDGE
        return [turn, On(terms.first(), line)] if is_free else [turn, *coincide(*terms.points())]
    if _is_pointwise(rule):
        return _at_point(terms, rule)
    first, second = _line_first(terms, rule)
    if terms.curve(second).form is Form.LINE:
        return [*_parallel(terms, rule), On(terms.spot(rule.second, START), terms.line(rule.first))]
    if terms.curve(first).form is Form.LINE:
        return [Touch(terms.line(first), terms.curve(second, *CIRCLES, *ELLIPSES))]
    return [Touch(terms.curve(first, *CIRCLES), terms.curve(second, *CIRCLES))]


def _at_point(terms: Terms, rule: Rule) -> list[Fact]:
    """Tangent, Perpendicular or Angle between the tangents of two curves at a point."""
    curves = [terms.curve(geo, *_CURVES) for geo in (rule.first, rule.second)]
    facts: list[Fact]
    if rule.third != UNUSED:
        if rule.first_pos != EDGE or rule.second_pos != EDGE:
            raise Unreadable("is not supported: it names both an end and a third point")
        spot = terms.spot(rule.third, rule.third_pos)
        facts = [On(spot, curve) for curve in curves if curve.form is Form.SPLINE]
    else:
        spot = terms.first()
        facts = [On(spot, curves[1])] if rule.second_pos == EDGE else coincide(*terms.points())
    other_spot = spot if rule.second_pos == EDGE else terms.points()[1]
    first = terms.heading(rule.first, spot, rule.first_pos)
    second = terms.heading(rule.second, other_spot, rule.second_pos)
    is_along_spline = curves[1].form is Form.SPLINE and rule.second_pos == EDGE
    is_swapped = is_along_spline and (curves[0].form is not Form.SPLINE or rule.third == UNUSED)
    if is_swapped and terms.drawing.version >= (1, 0):
        first, second = second, first
    if rule.type == "Angle":
        return [*facts, Turn(first, second, by_value=True)]
    return [*facts, Turn(first, second, _stored_quarters(rule), keeps_sense=rule.value != 0.0)]


def _stored_quarters(rule: Rule) -> int:
    """A value of zero leaves the sense to the drawing."""
    if rule.value == 0.0:
        return 0 if rule.type == "Tangent" else 1
    quarters = rule.value / (math.pi / 2) + (1 if rule.type == "Tangent" else 0)
    if abs(quarters - round(quarters)) > _RIGHT_ANGLE_SLACK:
        raise Unreadable("is malformed: its stored sense is no right angle")
    return round(quarters) % 4


def _angle(terms: Terms, rule: Rule) -> list[Fact]:
    if rule.third != UNUSED:
        return _at_point(terms, rule)
    if rule.second != UNUSED:
        first, second = (Heading(terms.line(geo).geo) for geo in (rule.first, rule.second))
        is_reversed = rule.second_pos != EDGE and (rule.first_pos == END) != (
            rule.second_pos == END
        )
        return [Turn(first, second, 2 if is_reversed else 0, by_value=True)]
    curve = terms.curve(rule.first, Form.LINE, Form.ARC)
    if curve.form is Form.LINE:
        return [Turn(Heading(X_AXIS), Heading(curve.geo), by_value=True)]
    start, end = (Heading(curve.geo, curve.spot(pos)) for pos in (START, END))
    return [Turn(start, end, by_value=True)]


def _equal(terms: Terms, rule: Rule) -> list[Fact]:
    first = terms.curve(rule.first, Form.LINE, *CIRCLES, *CONICS)
    family = next((each for each in (CIRCLES, ELLIPSES) if first.form in each), (first.form,))
    second = terms.curve(rule.second, *family)
    if first.form is Form.LINE:
        return [EqualLength(first, second)]
    facts: list[Fact] = [Same(first.radius, second.radius)] if first.has_radius else []
    return [*facts, EqualAxis(first, second)] if first.form in CONICS else facts


def _symmetric(terms: Terms, rule: Rule) -> list[Fact]:
    first, second = terms.points()
    if rule.third_pos != EDGE:
        return [Middle(first, second, terms.spot(rule.third, rule.third_pos))]
    line = terms.line(rule.third)
    return [Across(first, second, line), MiddleOn(first, second, line)]


def _snell(terms: Terms, rule: Rule) -> list[Fact]:
    spot, _ = terms.points()
    rays = (
        terms.heading(rule.first, spot, rule.first_pos),
        terms.heading(rule.second, spot, rule.second_pos),
    )
    factors = -1.0 if rule.first_pos == START else 1.0, -1.0 if rule.second_pos == END else 1.0
    return [dim.Refraction(rays, factors, terms.heading(rule.third, spot))]


def _helped(terms: Terms, rule: Rule) -> tuple[Curve, Curve]:
    if rule.alignment not in helpers.FORMS:
        raise Unreadable("is of a kind that is not supported")
    form, owners = helpers.FORMS[rule.alignment]
    helper, curve = terms.curve(rule.first, form), terms.curve(rule.second, *owners)
    if curve.knots is not None:
        count = curve.pole_count if rule.alignment == helpers.POLE else len(curve.knots.values)
        if not 0 <= rule.alignment_index < count:
            raise Unreadable("is malformed: the spline has no such pole or knot")
    return helper, curve


def _block(terms: Terms, rule: Rule) -> list[Fact]:
    """It states nothing by itself: it takes the freedom that the other constraints leave."""
    terms.curve(rule.first)
    return []


_RULES: dict[str, Callable[[Terms, Rule], list[Fact]]] = {
    "Coincident": lambda terms, rule: coincide(
        terms.first(), terms.spot(rule.second, rule.second_pos)
    ),
    "Horizontal": _level,
    "Vertical": _level,
    "DistanceX": _coordinate,
    "DistanceY": _coordinate,
    "Distance": _distance,
    "Radius": _radius,
    "Diameter": _radius,
    "Weight": _radius,
    "Parallel": _parallel,
    "Perpendicular": _perpendicular,
    "Tangent": _tangent,
    "Angle": _angle,
    "Equal": _equal,
    "PointOnObject": lambda terms, rule: [On(terms.first(), terms.curve(rule.second, *_CURVES))],
    "Symmetric": _symmetric,
    "SnellsLaw": _snell,
    "InternalAlignment": lambda terms, rule: helpers.alignment_facts(
        terms.drawing, rule, *_helped(terms, rule)
    ),
    "Block": _block,
}
