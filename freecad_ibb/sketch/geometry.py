"""FreeCAD's curves to the numbers that `drawing` lays out, and back."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import FreeCAD

from .drawing import APEX, CENTRE, CIRCLES, ELLIPSES, END, START, Curve, Form, Knots

_FORMS = {
    "Part::GeomPoint": Form.POINT,
    "Part::GeomLineSegment": Form.LINE,
    "Part::GeomCircle": Form.CIRCLE,
    "Part::GeomArcOfCircle": Form.ARC,
    "Part::GeomEllipse": Form.ELLIPSE,
    "Part::GeomArcOfEllipse": Form.ELLIPSE_ARC,
    "Part::GeomArcOfHyperbola": Form.HYPERBOLA,
    "Part::GeomArcOfParabola": Form.PARABOLA,
    "Part::GeomBSplineCurve": Form.SPLINE,
}
# An arc whose ends are this close, in radians, goes all the way round.
_CLOSED = 1e-9


class Reading(NamedTuple):
    form: Form
    numbers: list[float]
    knots: Knots | None = None
    note: str = ""


def read_geometry(geometry: Any) -> Reading:
    form = _FORMS.get(geometry.TypeId)
    if form is None:
        return Reading(Form.UNKNOWN, [], note=f"is a {geometry.TypeId}, which is not supported")
    if form is Form.POINT:
        return Reading(form, [geometry.X, geometry.Y])
    if form is Form.LINE:
        return Reading(form, flat(geometry.StartPoint, geometry.EndPoint))
    if form is Form.SPLINE:
        values, sequence = tuple(geometry.getKnots()), tuple(geometry.KnotSequence)
        knots = Knots(geometry.Degree, values, sequence, geometry.isPeriodic())
        return Reading(form, flat(*geometry.getPoles()) + list(geometry.getWeights()), knots)
    centre = geometry.Location
    if form in CIRCLES:
        numbers = [*flat(centre), geometry.Radius]
    elif form is Form.PARABOLA:
        numbers = flat(centre, centre + geometry.XAxis * geometry.Focal)
    else:
        apex = centre + geometry.XAxis * geometry.MajorRadius
        numbers = [*flat(centre), geometry.MinorRadius, *flat(apex)]
    if form not in (Form.CIRCLE, Form.ELLIPSE):
        ends = geometry.StartPoint, geometry.EndPoint
        numbers += flat(*(ends[::-1] if geometry.Axis.z < 0 else ends))
    return Reading(form, numbers)


def flat(*points: Any) -> list[float]:
    return [number for point in points for number in (point.x, point.y)]


def copies(sketch: Any) -> list[Any]:
    """Its geometry, with the flags and the identity that FreeCAD leaves off the copy of a point."""
    geometry = sketch.Geometry
    for copy, facade in zip(geometry, sketch.GeometryFacadeList, strict=True):
        if _FORMS.get(copy.TypeId) is Form.POINT:
            for extension in facade.getExtensions():
                copy.setExtension(extension)
    return list(geometry)


def reshape(geometry: Any, curve: Curve, numbers: Sequence[float]) -> None:
    """Change FreeCAD's copy in place, since a new one would lose its identity and its flags."""

    def point(pos: int) -> Any:
        x, y = curve.spot(pos)
        return FreeCAD.Vector(numbers[x], numbers[y], 0.0)

    if curve.form is Form.POINT:
        geometry.X, geometry.Y = point(START).x, point(START).y
    elif curve.form is Form.LINE:
        # FreeCAD refuses equal ends even for a moment, so one waits outside the plane.
        geometry.EndPoint = point(END) + FreeCAD.Vector(0.0, 0.0, 1.0)
        geometry.StartPoint = point(START)
        geometry.EndPoint = point(END)
    elif curve.form is Form.SPLINE:
        for index, (x, y) in enumerate(curve.spots()):
            pole = FreeCAD.Vector(numbers[x], numbers[y], 0.0)
            geometry.setPole(index + 1, pole, numbers[curve.weight(index)])
    else:
        geometry.Location = point(CENTRE)
        if curve.form in CIRCLES:
            geometry.Radius = numbers[curve.radius]
        else:
            _set_axes(geometry, curve, point(APEX) - point(CENTRE), numbers)
        if START in curve.points:
            _set_ends(geometry, curve.form, point(START), point(END))


def _set_axes(geometry: Any, curve: Curve, axis: Any, numbers: Sequence[float]) -> None:
    geometry.XAxis = axis * (1.0 / axis.Length)
    if curve.form is Form.PARABOLA:
        geometry.Focal = axis.Length
        return
    minor = numbers[curve.radius]
    if curve.form in ELLIPSES:
        # The minor radius may at no moment exceed the major one.
        minor = min(minor, axis.Length)
        geometry.MinorRadius = min(minor, geometry.MinorRadius)
    geometry.MajorRadius = axis.Length
    geometry.MinorRadius = minor


def _set_ends(geometry: Any, form: Form, start: Any, end: Any) -> None:
    ends = (end, start) if geometry.Axis.z < 0 else (start, end)
    first, last = (_parameter(geometry, form, point) for point in ends)
    if form in (Form.ARC, Form.ELLIPSE_ARC):
        first, sweep = first % math.tau, (last - first) % math.tau
        last = first + (sweep if sweep > _CLOSED else math.tau)
    geometry.setParameterRange(first, last)


def _parameter(geometry: Any, form: Form, point: Any) -> float:
    offset = point - geometry.Location
    along, across = offset.dot(geometry.XAxis), offset.dot(geometry.YAxis)
    if form is Form.ARC:
        return math.atan2(across, along)
    if form is Form.ELLIPSE_ARC:
        return math.atan2(across / geometry.MinorRadius, along / geometry.MajorRadius)
    return math.asinh(across / geometry.MinorRadius) if form is Form.HYPERBOLA else float(across)
