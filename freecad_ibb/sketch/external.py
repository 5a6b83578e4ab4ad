"""External geometry. FreeCAD 0.20 shows only its points, so the rest comes from what it links."""

from __future__ import annotations

from typing import Any

import Part

from .drawing import CENTRE, END, FIRST_EXTERNAL, START, Form
from .geometry import Reading, flat, read_geometry

_PARALLEL = 1e-9
_HIDDEN = "is external geometry of a kind that only FreeCAD 1.0 and later give to add-ons"


def read_external(sketch: Any) -> list[Reading]:
    """In the order of the GeoIds, without the axes."""
    if hasattr(sketch, "ExternalGeo"):
        return [read_geometry(geometry) for geometry in sketch.ExternalGeo[2:]]
    links = [(obj, name) for obj, names in sketch.ExternalGeometry for name in names]
    readings = []
    for index, (obj, name) in enumerate(links):
        try:
            readings.append(_projected(sketch, FIRST_EXTERNAL - index, _linked_shape(obj, name)))
        except (Part.OCCError, AttributeError, IndexError, RuntimeError, TypeError, ValueError):
            readings.append(Reading(Form.UNKNOWN, [], note="is external geometry that is missing"))
    return readings


def _linked_shape(obj: Any, name: str) -> Any:
    """None for a plane, which shows as a line."""
    if obj.isDerivedFrom("App::Plane"):
        return None
    return obj.Shape if obj.isDerivedFrom("Part::Datum") else obj.Shape.getElement(name)


def _projected(sketch: Any, geo: int, shape: Any) -> Reading:
    start, end, centre = (sketch.getPoint(geo, pos) for pos in (START, END, CENTRE))
    if shape is None or shape.ShapeType == "Face":
        return Reading(Form.LINE, flat(start, end))
    if shape.ShapeType == "Vertex":
        return Reading(Form.POINT, flat(start))
    curve, to_sketch = shape.Curve, sketch.Placement.inverse()
    if isinstance(curve, Part.Line):
        is_end_on = start == end or _is_normal(to_sketch.Rotation.multVec(curve.Direction))
        return (
            Reading(Form.POINT, flat(start)) if is_end_on else Reading(Form.LINE, flat(start, end))
        )
    if not isinstance(curve, Part.Circle | Part.Ellipse):
        return Reading(Form.UNKNOWN, flat(start, end), note=_HIDDEN)
    axis = to_sketch.Rotation.multVec(curve.Axis)
    if abs(axis.z) < _PARALLEL:
        return Reading(Form.LINE, flat(start, end))
    if not _is_normal(axis):
        return Reading(Form.UNKNOWN, [], note=_HIDDEN)
    if isinstance(curve, Part.Circle):
        forms, numbers = (Form.CIRCLE, Form.ARC), [*flat(centre), curve.Radius]
    else:
        apex = centre + to_sketch.Rotation.multVec(curve.XAxis) * curve.MajorRadius
        forms = Form.ELLIPSE, Form.ELLIPSE_ARC
        numbers = [*flat(centre), curve.MinorRadius, *flat(apex)]
    if shape.isClosed() or start == end:
        return Reading(forms[0], numbers)
    return Reading(forms[1], numbers + flat(start, end))


def _is_normal(direction: Any) -> bool:
    return bool(abs(direction.x) + abs(direction.y) < _PARALLEL)
