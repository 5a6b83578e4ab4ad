"""Points and tangents of a B-spline, as expressions in its poles and weights."""

from __future__ import annotations

import functools
import operator
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from ibbsolver.model.functions import maximum, minimum

from . import basis
from .drawing import Curve, Spot
from .ledger import SHORTEST, Origin
from .plane import Vector

if TYPE_CHECKING:
    from ibbsolver.model.expression import Expr

    from .scene import Scene

_SAMPLES_PER_SPAN = 32
_REFINEMENTS = 12


class Spline:
    """Everything is computed on weighted poles (w x, w y, w), where the curve is polynomial."""

    def __init__(self, scene: Scene, curve: Curve) -> None:
        assert curve.knots is not None
        self._scene, self._curve, self._knots = scene, curve, curve.knots
        self._pieces = basis.pieces(curve.knots, curve.pole_count)
        self._runs: dict[Spot, tuple[Expr, int]] = {}

    def knot_point(self, knot: int) -> Vector:
        x, y, weight = self._at_knot(knot, 0)
        return Vector(x / weight, y / weight)

    def knot_tangent(self, knot: int) -> Vector:
        return self._tangent(self.knot_point(knot), self._at_knot(knot, 1))

    def put_on(self, spot: Spot, origin: Origin) -> None:
        x, y, weight = self._along(spot, 0)
        residual = self._scene.point(spot) - Vector(x / weight, y / weight)
        self._scene.ledger.equate_vector(residual, origin)

    def tangent(self, spot: Spot) -> Vector:
        return self._tangent(self._scene.point(spot), self._along(spot, 1))

    @property
    def is_smooth(self) -> bool:
        degree, values, sequence, is_periodic = self._knots
        inner = values if is_periodic else values[1:-1]
        return all(sequence.count(knot) < degree for knot in inner)

    def _tangent(self, point: Vector, slope: Sequence[Expr]) -> Vector:
        x, y, weight = slope
        return (Vector(x, y) - point * weight) * (1.0 / self._scene.scale_of(self._curve.weight(0)))

    def _at_knot(self, knot: int, order: int) -> list[Expr]:
        piece = self._pieces[min(knot, len(self._pieces) - 1)]
        polynomials = [_derivative(each, order) for each in piece.polynomials]
        is_last = knot == len(self._pieces)
        shares = [sum(each, Fraction(0)) if is_last else each[0] for each in polynomials]
        return self._combined(piece, shares)

    def _along(self, spot: Spot, order: int) -> list[Expr]:
        """The value at the first knot, and what each span has added up to the point's parameter.

        Slopes are by the spline's own parameter, in which they are continuous.
        """
        run, first = self._run(spot)
        count, values = len(self._pieces), self._knots.values
        widths = [Fraction(values[k + 1]) - Fraction(values[k]) for k in range(count)]
        totals = self._at_knot(first, order)
        for step in range(count):
            span = (first + step) % count
            piece, stretch = self._pieces[span], (widths[first] / widths[span]) ** order
            local = minimum(maximum(run - float(step), 0.0), 1.0)
            columns = list(zip(*(_derivative(p, order) for p in piece.polynomials), strict=True))
            gains = [run * 0.0] * 3
            for shares in reversed(columns[1:]):
                terms = self._combined(piece, [share * stretch for share in shares])
                gains = [(gain + term) * local for gain, term in zip(gains, terms, strict=True)]
            totals = [total + gain for total, gain in zip(totals, gains, strict=True)]
        return totals

    def _combined(self, piece: basis.Piece, shares: Sequence[Fraction]) -> list[Expr]:
        scene, curve = self._scene, self._curve
        terms = []
        for pole, share in zip(piece.poles, shares, strict=True):
            weight, point = scene.number(curve.weight(pole)) * share, scene.point(curve.pole(pole))
            terms.append((point.x * weight, point.y * weight, weight))
        return [functools.reduce(operator.add, column) for column in zip(*terms, strict=True)]

    def _run(self, spot: Spot) -> tuple[Expr, int]:
        """How many spans along the curve a point lies, and from which span that is counted."""
        scene, key = self._scene, self._scene.ties.place(spot)
        if key not in self._runs:
            count, drawn = len(self._pieces), self._nearest(scene.drawing.at(spot))
            # A closed spline is cut open opposite the point, since no root on the cut is proved.
            first = round(drawn - count / 2) % count if self._knots.is_periodic else 0
            name, point = scene.drawing.name_of(self._curve), scene.name_of_spot(spot)
            drawn = (drawn - first) % count if first else drawn
            run = scene.ledger.variable(f"{point}.along_{name}", drawn, 0.0, count, 1.0)
            leaves = Origin(f"{point} reaches an end of {name}")
            scene.ledger.require(run, -SHORTEST, leaves, 1.0)
            scene.ledger.require(float(count) - run, -SHORTEST, leaves, 1.0)
            self._runs[key] = run, first
        return self._runs[key]

    def _nearest(self, point: complex) -> float:
        drawing, curve, count = self._scene.drawing, self._curve, len(self._pieces)
        poles = np.array([drawing.at(spot) for spot in curve.spots()])
        weights = np.array([drawing.numbers[curve.weight(k)] for k in range(curve.pole_count)])
        at = np.linspace(0.0, count, _SAMPLES_PER_SPAN * count + 1)
        for _ in range(_REFINEMENTS):
            best = at[np.argmin(abs(basis.trace(self._pieces, poles, weights, at) - point))]
            step = at[1] - at[0]
            at = np.linspace(max(best - step, 0.0), min(best + step, count), _SAMPLES_PER_SPAN + 1)
        return float(best)


def _derivative(polynomial: basis.Polynomial, order: int) -> basis.Polynomial:
    """Of order 0 or 1."""
    return tuple(k * each for k, each in enumerate(polynomial))[1:] if order else polynomial
