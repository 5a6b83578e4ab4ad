"""Sketch -> Drawing. Each list is fetched once, because FreeCAD copies it on every access."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from typing import Any

import FreeCAD
import numpy as np

from ..errors import Error
from .drawing import FIRST_EXTERNAL, X_AXIS, Y_AXIS, Curve, Drawing, Form, Rule
from .expressions import formulas
from .external import read_external
from .geometry import Reading, read_geometry
from .helpers import POLE

_AXES = {X_AXIS: [0.0, 0.0, 1.0, 0.0], Y_AXIS: [0.0, 0.0, 0.0, 1.0]}
_BOUND_PATH = re.compile(r"\.?Constraints(?:\[(\d+)\]|\.<<(.*)>>|\.(.*))")
# These attributes of a constraint appear only in its XML.
_HIDDEN = re.compile(r' (InternalAlignmentType|InternalAlignmentIndex|Orientation)="(-?\d+)"')
_WITH_HIDDEN = ("InternalAlignment", "Distance", "Tangent")


def read_drawing(sketch: Any) -> Drawing:
    readings = dict(enumerate(map(read_geometry, sketch.Geometry)))
    if not readings:
        raise Error(f"{sketch.Label} is empty: it has no geometry.")
    readings.update((geo, Reading(Form.LINE, numbers)) for geo, numbers in _AXES.items())
    readings.update((FIRST_EXTERNAL - k, each) for k, each in enumerate(read_external(sketch)))
    curves, numbers = {}, list[float]()
    for geo, (form, own, knots, note) in readings.items():
        slots = range(len(numbers), len(numbers) + len(own))
        is_construction = geo >= 0 and sketch.getConstruction(geo)
        curves[geo] = Curve(geo, form, slots, is_construction, knots, note)
        numbers += own
    if not all(map(math.isfinite, numbers)):
        raise Error(f"The geometry of {sketch.Label} has a coordinate that is not a number.")
    rules = _read_rules(sketch)
    _match_weights(curves, numbers, rules)
    placement = np.array(sketch.getGlobalPlacement().toMatrix().A).reshape(4, 4)
    major, minor = map(int, FreeCAD.Version()[:2])
    version, bound = (major, minor), formulas(sketch, rules)
    return Drawing(sketch.Name, sketch.Label, curves, numbers, rules, placement, version, bound)


def _read_rules(sketch: Any) -> list[Rule]:
    bound: dict[int | str, str] = {}
    for path, expression in sketch.ExpressionEngine:
        if match := _BOUND_PATH.fullmatch(path):
            bound[int(match[1]) if match[1] else match[2] or match[3]] = expression
    return [_read_rule(index, each, bound) for index, each in enumerate(sketch.Constraints)]


def _read_rule(index: int, constraint: Any, bound: dict[int | str, str]) -> Rule:
    kind, name = constraint.Type, constraint.Name
    hidden = dict(_HIDDEN.findall(constraint.Content)) if kind in _WITH_HIDDEN else {}
    return Rule(
        index,
        kind,
        name,
        constraint.First,
        constraint.FirstPos,
        constraint.Second,
        constraint.SecondPos,
        constraint.Third,
        constraint.ThirdPos,
        constraint.Value,
        constraint.Driving,
        constraint.IsActive,
        int(hidden.get("InternalAlignmentType", 0)),
        int(hidden.get("InternalAlignmentIndex", -1)),
        int(hidden.get("Orientation", 0)),
        bound.get(index) or bound.get(name, ""),
    )


def _match_weights(curves: dict[int, Curve], numbers: list[float], rules: list[Rule]) -> None:
    """Make a spline's weights and the radii of the circles around its poles agree in their unit.

    A common factor changes no spline. FreeCAD stores equal weights as 1, and leaves the circles of
    an old file at another size until it next solves.
    """
    poles: dict[int, list[tuple[Curve, int]]] = defaultdict(list)
    for rule in rules:
        circle, spline = curves.get(rule.first), curves.get(rule.second)
        if rule.alignment == POLE and circle and spline:
            is_sound = circle.form is Form.CIRCLE and spline.form is Form.SPLINE
            if is_sound and 0 <= rule.alignment_index < spline.pole_count:
                poles[spline.geo].append((circle, spline.weight(rule.alignment_index)))
    stated = {rule.first: rule.value for rule in rules if rule.type == "Weight" and rule.is_driving}
    for geo, pairs in poles.items():
        factor = numbers[pairs[0][0].radius] / numbers[pairs[0][1]]
        if any(stated.get(circle.geo) == numbers[weight] for circle, weight in pairs):
            for circle, _ in pairs:
                numbers[circle.radius] /= factor or 1.0
        else:
            for index in range(curves[geo].pole_count):
                numbers[curves[geo].weight(index)] *= factor
