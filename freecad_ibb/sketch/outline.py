"""The shape that a set of numbers gives a drawing: as lines to draw, and as a key to compare."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..model import Polyline
from . import basis
from .drawing import APEX, CENTRE, CIRCLES, ELLIPSES, END, START, Curve, Drawing, Form, Spot

_SEGMENTS = 64
_SEGMENTS_PER_SPAN = 12
_CLOSED = 1e-9


def polylines(drawing: Drawing, curve: Curve, numbers: Sequence[float]) -> list[Polyline]:
    if curve.form is Form.UNKNOWN:
        return []
    if drawing.is_pole(curve):
        points = np.array([_at(numbers, curve.spot(CENTRE))])
    elif curve.form in (Form.POINT, Form.LINE):
        points = np.array([_at(numbers, spot) for spot in curve.spots()])
    elif curve.knots is not None:
        pieces = basis.pieces(curve.knots, curve.pole_count)
        poles = np.array([_at(numbers, spot) for spot in curve.spots()])
        weights = np.array([numbers[curve.weight(index)] for index in range(curve.pole_count)])
        along = np.linspace(0.0, len(pieces), _SEGMENTS_PER_SPAN * len(pieces) + 1)
        points = basis.trace(pieces, poles, weights, along)
    else:
        points = _conic(curve, numbers)
    return [np.column_stack([points.real, points.imag, np.zeros(len(points))])]


def _at(numbers: Sequence[float], spot: Spot) -> complex:
    return complex(numbers[spot[0]], numbers[spot[1]])


def _conic(curve: Curve, numbers: Sequence[float]) -> NDArray[np.complex128]:
    centre = _at(numbers, curve.spot(CENTRE))
    minor = (numbers[curve.radius] if curve.has_radius else 0.0) or 1.0
    axis = minor if curve.form in CIRCLES else _at(numbers, curve.spot(APEX)) - centre
    if curve.form is Form.ELLIPSE and math.cos(cmath.phase(axis) - 1.0) < 0.0:
        axis = -axis  # the same ellipse must give the same points
    major = abs(axis) or 1.0
    unit = axis / major or 1.0
    ends = [
        (_at(numbers, curve.spot(p)) - centre) / unit for p in (START, END) if p in curve.points
    ]
    if curve.form in (Form.PARABOLA, Form.HYPERBOLA):
        across = np.linspace(ends[0].imag, ends[1].imag, _SEGMENTS + 1)
        is_parabola = curve.form is Form.PARABOLA
        along = across**2 / (4.0 * major) if is_parabola else major * np.hypot(1.0, across / minor)
    else:
        first, last = [math.atan2(end.imag / minor, end.real / major) for end in ends] or (0.0, 0.0)
        sweep = (last - first) % math.tau
        angles = first + np.linspace(0.0, sweep if sweep > _CLOSED else math.tau, _SEGMENTS + 1)
        along, across = major * np.cos(angles), minor * np.sin(angles)
    return np.asarray(centre + unit * (along + 1j * across))


def signature(drawing: Drawing, numbers: Sequence[float] | NDArray) -> NDArray[np.float64]:
    """Lengths that are equal exactly for equal shapes.

    It does not matter which way an ellipse's axis points, which end of a helper is which, or by
    what factor all weights of a spline are multiplied.
    """
    result = np.array(numbers, dtype=float)
    for curve in drawing.special_curves:
        if curve.geo in drawing.helpers:
            result[curve.slots] = 0.0
        elif curve.form in ELLIPSES:
            axis = complex(*(result[list(curve.spot(APEX))] - result[list(curve.spot(CENTRE))]))
            doubled = axis * axis / (abs(axis) or 1.0)
            result[list(curve.spot(APEX))] = doubled.real, doubled.imag
        elif curve.form is Form.SPLINE:
            weights = curve.slots[2 * curve.pole_count :]
            extent = np.ptp(result[curve.slots[: 2 * curve.pole_count : 2]])
            extent += np.ptp(result[curve.slots[1 : 2 * curve.pole_count : 2]])
            result[weights] *= extent / (result[weights].max() or 1.0)
    return result
