"""Reads one of FreeCAD's joints as the pair that its solver makes of it."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..model import Source
from . import frames
from .frames import X, Y, Z
from .loops import SMALLEST_VALUE
from .mechanism import NO_LIMITS, Joint, Pair
from .references import BrokenError, Form, Side, matrix_of

_PLAIN = {
    "Fixed": Pair.FIXED,
    "Revolute": Pair.REVOLUTE,
    "Cylindrical": Pair.CYLINDRICAL,
    "Slider": Pair.SLIDER,
    "Ball": Pair.BALL,
    "Parallel": Pair.PARALLEL,
}
_COUPLINGS = {"Gears": Pair.GEARS, "Belt": Pair.BELT, "Screw": Pair.SCREW, "RackPinion": Pair.RACK}
# Every other two forms make a planar joint, in which no radius counts.
_DISTANCES = {
    (Form.PLANE, Form.CYLINDER): Pair.LINE_IN_PLANE,
    (Form.PLANE, Form.LINE): Pair.LINE_IN_PLANE,
    (Form.PLANE, Form.SPHERE): Pair.POINT_IN_PLANE,
    (Form.PLANE, Form.VERTEX): Pair.POINT_IN_PLANE,
    (Form.CIRCLE, Form.VERTEX): Pair.POINT_IN_PLANE,
    (Form.CURVE, Form.VERTEX): Pair.POINT_IN_PLANE,
    (Form.CYLINDER, Form.CYLINDER): Pair.AXES_APART,
    (Form.CYLINDER, Form.TORUS): Pair.AXES_APART,
    (Form.LINE, Form.LINE): Pair.AXES_APART,
    (Form.LINE, Form.CIRCLE): Pair.AXES_APART,
    (Form.CIRCLE, Form.CIRCLE): Pair.AXES_APART,
    (Form.CYLINDER, Form.SPHERE): Pair.POINT_FROM_AXIS,
    (Form.CYLINDER, Form.VERTEX): Pair.POINT_FROM_AXIS,
    (Form.TORUS, Form.SPHERE): Pair.POINT_FROM_AXIS,
    (Form.LINE, Form.VERTEX): Pair.POINT_FROM_AXIS,
    (Form.SPHERE, Form.SPHERE): Pair.POINTS_APART,
    (Form.SPHERE, Form.VERTEX): Pair.POINTS_APART,
    (Form.VERTEX, Form.VERTEX): Pair.POINTS_APART,
}
# A distance of zero takes away more than one freedom.
_AT_ZERO = {
    Pair.AXES_APART: Pair.CYLINDRICAL,
    Pair.POINT_FROM_AXIS: Pair.POINT_ON_AXIS,
    Pair.POINTS_APART: Pair.BALL,
}


def is_active(feature: Any) -> bool:
    return bool(getattr(feature, "Activated", True)) and not getattr(feature, "Suppressed", False)


def source_of(feature: Any, parts: Sequence[str] = ()) -> Source:
    kind = str(feature.JointType)
    return Source(
        feature.Name, f"{kind} joint '{feature.Label}'", feature.Label, kind, tuple(parts)
    )


def angle_property(feature: Any) -> str:
    """FreeCAD 1.0 keeps an Angle joint's value in its distance."""
    return "Angle" if "Angle" in feature.PropertiesList else "Distance"


def read_joint(feature: Any, sides: Sequence[Side], sliders: Sequence[tuple[str, Any]]) -> Joint:
    """`sliders` has the part and the stored placement of each side of each Slider joint."""
    first, second = (side.connector for side in sides)
    if first.part == second.part:
        raise BrokenError(f"joins {sides[0].part.Label} to itself")
    if not all(np.isfinite(each.frame).all() for each in (first, second)):
        raise BrokenError("has a placement that is not finite")
    kind = str(feature.JointType)
    bound = {path.lstrip(".").partition(".")[0]: text for path, text in feature.ExpressionEngine}
    source = source_of(feature, (first.part, second.part))
    joint = Joint(source, _PLAIN.get(kind, Pair.ANGLE), first, second, expressions=bound)
    if kind in _PLAIN:
        turns = _limits(feature, "Angle") if kind in ("Revolute", "Cylindrical") else NO_LIMITS
        slides = _limits(feature, "Length") if kind in ("Slider", "Cylindrical") else NO_LIMITS
        turns = (math.radians(turns[0]), math.radians(turns[1]))
        return dataclasses.replace(joint, turn_limits=turns, slide_limits=slides)
    if kind == "Perpendicular":
        return dataclasses.replace(joint, value=math.pi / 2)
    if kind == "Angle":
        return _angle(joint, _number(feature, angle_property(feature)), is_active(feature))
    if kind == "Distance":
        return _distance(joint, sides, _number(feature, "Distance"), is_active(feature))
    if kind in _COUPLINGS:
        return _coupling(dataclasses.replace(joint, pair=_COUPLINGS[kind]), feature, sides, sliders)
    raise BrokenError("is of a type that is not supported")


def _number(feature: Any, name: str) -> float:
    value = getattr(feature, name)
    number = float(getattr(value, "Value", value))
    if not math.isfinite(number):
        raise BrokenError(f"has a {name} that is not a finite number")
    return number


def _limits(feature: Any, kind: str) -> tuple[float, float]:
    lower, upper = (
        _number(feature, f"{kind}{end}") if getattr(feature, f"Enable{kind}{end}", False) else none
        for end, none in zip(("Min", "Max"), NO_LIMITS, strict=True)
    )
    return min(lower, upper), max(lower, upper)


def _angle(joint: Joint, degrees: float, is_binding: bool) -> Joint:
    angle = math.radians(degrees)
    if is_binding and abs(math.sin(angle)) < SMALLEST_VALUE:
        return dataclasses.replace(
            joint, pair=Pair.PARALLEL if math.cos(angle) > 0 else Pair.OPPOSED
        )
    return dataclasses.replace(joint, value=angle, has_value=True)


def _distance(joint: Joint, sides: Sequence[Side], value: float, is_binding: bool) -> Joint:
    first, second = sides
    if Form.OBJECT not in (first.form, second.form) and second.form < first.form:
        first, second = second, first
    pair = _DISTANCES.get((first.form, second.form), Pair.PLANAR)
    has_radii = pair is not Pair.PLANAR and (first.form, second.form) != (Form.CIRCLE, Form.VERTEX)
    radii = first.radius + second.radius if has_radii else 0.0
    joint = dataclasses.replace(joint, first=first.connector, second=second.connector)
    apart = value if first.form is Form.VERTEX else abs(value + radii)
    if is_binding and pair in _AT_ZERO and apart < SMALLEST_VALUE:
        return dataclasses.replace(joint, pair=_AT_ZERO[pair])
    if is_binding and pair is Pair.POINTS_APART and value + radii < 0.0:
        raise BrokenError("asks for two centres to be a negative distance apart")
    return dataclasses.replace(joint, pair=pair, value=value, radii=radii, has_value=True)


def _coupling(
    joint: Joint, feature: Any, sides: Sequence[Side], sliders: Sequence[tuple[str, Any]]
) -> Joint:
    joint = dataclasses.replace(joint, value=_number(feature, "Distance"), has_value=True)
    first, second = (matrix_of(side.part.Placement) @ side.connector.frame for side in sides)
    if joint.pair in (Pair.GEARS, Pair.BELT):
        joint = dataclasses.replace(joint, second_value=_number(feature, "Distance2"))
        if not joint.second_value:
            raise BrokenError("has a second radius of zero")
        for own, other in ((first, second), (second, first)):
            seen = frames.inverse(own) @ other
            if math.hypot(seen[X, 3], seen[Y, 3]) < SMALLEST_VALUE:
                raise BrokenError("has the centre of one wheel on the axis of the other")
        return joint
    if joint.pair is Pair.RACK and abs(first[:3, Z] @ second[:3, Z]) > 1e-6:
        raise BrokenError("has a rack that is not square to the axis of its pinion")
    if _sliding_side(feature, joint, sliders) == 2:
        joint = dataclasses.replace(joint, first=joint.second, second=joint.first)
        first, second = second, first
    # FreeCAD's frame on the rack is right only if the pinion's axis is the z of the rack's object.
    in_rack = matrix_of(getattr(feature, f"Placement{joint.first.number}")) @ frames.inverse(first)
    if joint.pair is Pair.RACK and (in_rack @ second)[Z, Z] < 1.0 - 1e-9:
        remark = (
            "is taken to roll without slip; dragging in FreeCAD may not, since the pinion's axis "
            "is not the rack's own z axis"
        )
        return dataclasses.replace(joint, remark=remark)
    return joint


def _sliding_side(feature: Any, joint: Joint, sliders: Sequence[tuple[str, Any]]) -> int:
    """As FreeCAD finds it: the last Slider on one of the parts that points the same way."""
    for part, placement in reversed(sliders):
        if part in joint.parts:
            number = joint.parts.index(part) + 1
            own = getattr(feature, f"Placement{number}").Rotation.getYawPitchRoll()
            other = placement.Rotation.getYawPitchRoll()
            if all(abs(a - b) < SMALLEST_VALUE for a, b in zip(own[1:], other[1:], strict=True)):
                return number
    raise BrokenError("needs a Slider joint along the same axis, without which FreeCAD ignores it")
