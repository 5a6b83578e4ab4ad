"""Applies words of motions to points and directions, which gives expressions.

A vector is carried from hinge to hinge in axes along their common normal, as Denavit and
Hartenberg do. Each step then mixes just two components, which keeps interval ranges tight.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ibbsolver.model.expression import Expr
from ibbsolver.model.functions import cos, sin
from ibbsolver.model.system import System

from . import frames
from .frames import AXES, NOISE, Frame, Vector, X, Y, Z
from .motions import Amount, Motion, Slide, Spin, Turn, Word, is_parallel

Scalar = Expr | float
Triple = Sequence[Scalar]


def total(terms: Iterable[Scalar]) -> Scalar:
    """The sum, with all plain numbers gathered into one."""
    number, expression = 0.0, None
    for term in terms:
        if not isinstance(term, Expr):
            number += float(term)
        else:
            expression = term if expression is None else expression + term
    return number if expression is None else expression + number


def times(first: Scalar, second: Scalar) -> Scalar:
    is_zero = any(not isinstance(each, Expr) and each == 0.0 for each in (first, second))
    return 0.0 if is_zero else first * second


def dot(first: Triple, second: Triple) -> Scalar:
    return total(times(a, b) for a, b in zip(first, second, strict=True))


def cross(a: Triple, b: Triple) -> Triple:
    return [times(a[i], b[j]) - times(a[j], b[i]) for i, j in ((1, 2), (2, 0), (0, 1))]


def minus(first: Triple, second: Triple) -> Triple:
    return [a - b for a, b in zip(first, second, strict=True)]


class _Carried(NamedTuple):
    """The vector `axes @ components`."""

    axes: Frame
    components: Triple


class Algebra:
    def __init__(self, system: System, size: float) -> None:
        self.system = system
        self.noise = NOISE * size

    def point(self, word: Word, point: Vector) -> Triple:
        return self._apply(word, point, self.noise)

    def direction(self, word: Word, direction: Vector) -> Triple:
        origin = np.zeros(3)
        turns = [replace(each, centre=origin) for each in word if not isinstance(each, Slide)]
        return self._apply(tuple(turns), frames.cleaned(direction), NOISE)

    def amount(self, amount: Amount, shift: float = 0.0) -> Scalar:
        terms = [weight * self.system[symbol] for symbol, weight in amount.weights]
        return total([*terms, amount.constant + shift])

    def expression(self, value: Scalar) -> Expr:
        return self.system.constant(value)

    def _apply(self, word: Word, start: Vector, noise: float) -> Triple:
        runs, vector = _runs(word), _Carried(AXES, start.tolist())
        hinges = [next((each.axis for each in run if isinstance(each, Turn)), None) for run in runs]
        for run, hinge, outer in reversed(list(zip(runs, hinges, [None, *hinges], strict=False))):
            if isinstance(run[0], Spin):
                vector = self._spun(run[0], vector, noise)
            else:
                axes = vector.axes if hinge is None else _axes(hinge, outer)
                vector = _Carried(axes, self._moved(run, axes, vector, noise))
        return _product(*vector, noise)

    def _moved(self, run: Word, axes: Frame, vector: _Carried, noise: float) -> Triple:
        """In `axes`: a sum of links, each turned by the sum of the angles before it."""
        angle, anchor, links = Amount(), np.zeros(3), []
        for motion in run:
            if isinstance(motion, Turn):
                link = _product(axes.T, (motion.centre - anchor).tolist(), noise)
                links.append(self._turned(angle, 0.0, link))
                angle = angle.plus(motion.amount, math.copysign(1.0, motion.axis @ axes[:, Z]))
                anchor = motion.centre
            elif isinstance(motion, Slide):
                along = self._turned(angle, 0.0, _product(axes.T, motion.axis.tolist(), NOISE))
                links.append([times(self.amount(motion.amount), each) for each in along])
        is_plain = not angle.weights or not any(isinstance(c, Expr) for c in vector.components)
        inner = axes if is_plain else _axes(axes[:, Z], vector.axes[:, Z], vector.axes[:, X])
        rest = _product(inner.T @ vector.axes, vector.components, noise)
        rest = _summed([rest, _product(-inner.T, anchor.tolist(), noise)], noise)
        twist = math.atan2(axes[:, Y] @ inner[:, X], axes[:, X] @ inner[:, X])
        return _summed([*links, self._turned(angle, 0.0 if is_plain else twist, rest)], noise)

    def _turned(self, angle: Amount, shift: float, vector: Triple) -> Triple:
        """The vector turned about z."""
        x, y, z = vector
        if not angle.weights:
            return _product(frames.rotation(AXES[Z], angle.constant + shift), vector, 0.0)
        if not isinstance(x, Expr) and not isinstance(y, Expr):
            # One occurrence of the angle makes the interval range exact.
            x, y, shift = math.hypot(x, y), 0.0, shift + math.atan2(y, x)
        phase = self.expression(self.amount(angle, shift))
        cosine, sine = cos(phase), sin(phase)
        return [times(x, cosine) - times(y, sine), times(x, sine) + times(y, cosine), z]

    def _spun(self, spin: Spin, vector: _Carried, noise: float) -> _Carried:
        components = [self.system[symbol] for symbol in spin.symbols]
        columns = [components[:3], components[3:], cross(components[:3], components[3:])]
        rows = columns if spin.is_undone else list(zip(*columns, strict=True))
        inner = _product(spin.right @ vector.axes, vector.components, noise)
        arm = _summed([inner, (-spin.right @ spin.centre).tolist()], noise)
        turned = [dot(row, arm) for row in rows]
        return _Carried(spin.left, _summed([turned, (spin.left.T @ spin.centre).tolist()], noise))


def _axes(hinge: Vector, other: Vector | None, otherwise: Vector = AXES[X]) -> Frame:
    """With z along the hinge, and x along its common normal with another."""
    normal = np.zeros(3) if other is None else frames.cross_matrix(hinge) @ other
    return frames.basis(hinge, frames.unit(normal) if frames.length(normal) > 1e-3 else otherwise)


def _runs(word: Word) -> list[Word]:
    """Split a word into spins, and stretches in which all turns are parallel."""
    runs: list[list[Motion]] = []
    axis: Vector | None = None
    for motion in word:
        is_new = not runs or isinstance(motion, Spin) or isinstance(runs[-1][-1], Spin)
        if is_new or (
            isinstance(motion, Turn) and axis is not None and not is_parallel(axis, motion.axis)
        ):
            runs.append([])
            axis = None
        runs[-1].append(motion)
        if isinstance(motion, Turn) and axis is None:
            axis = motion.axis
    return [tuple(run) for run in runs]


def _product(factor: Frame, vector: Triple, noise: float) -> Triple:
    return [_without_noise(dot(row, vector), noise) for row in frames.cleaned(factor).tolist()]


def _summed(vectors: Iterable[Triple], noise: float) -> Triple:
    return [_without_noise(total(terms), noise) for terms in zip(*vectors, strict=True)]


def _without_noise(value: Scalar, noise: float) -> Scalar:
    return value if isinstance(value, Expr) or abs(value) > noise else 0.0
