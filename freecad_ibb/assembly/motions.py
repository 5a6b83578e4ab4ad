"""Poses as words: products of turns and slides away from a reference position.

All axes are constants of that position, so Fixed joints cost nothing, and turns about parallel
axes merge into one angle. A planar loop thus comes out as the textbook vector loop, and its
surplus equations as constants.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ibbsolver.model.expression import Expr
from ibbsolver.model.functions import cos, sin
from ibbsolver.model.system import System, Values

from . import frames
from .frames import Frame, Vector

Scalar = Expr | float
Triple = Sequence[Scalar]

# Smaller coefficients, relative to the mechanism's size, are FreeCAD's rounding errors.
NOISE = 1e-12


@dataclass(frozen=True)
class Amount:
    """A sum of multiples of symbols, and a constant."""

    weights: tuple[tuple[int, float], ...] = ()
    constant: float = 0.0

    @classmethod
    def change(cls, symbol: int, reference: float) -> Amount:
        return cls(((symbol, 1.0),), -reference)

    def plus(self, other: Amount, factor: float = 1.0) -> Amount:
        weights = dict(self.weights)
        for symbol, weight in other.weights:
            weights[symbol] = weights.get(symbol, 0.0) + factor * weight
        kept = tuple(sorted(item for item in weights.items() if item[1]))
        return Amount(kept, self.constant + factor * other.constant)

    def __neg__(self) -> Amount:
        return Amount().plus(self, -1.0)

    def value(self, values: Values) -> float:
        return float(self.constant + sum(weight * values[each] for each, weight in self.weights))

    def expression(self, system: System, shift: float = 0.0) -> Scalar:
        terms = [weight * system[symbol] for symbol, weight in self.weights]
        return total([*terms, self.constant + shift])


@dataclass(frozen=True, eq=False)
class Turn:
    axis: Vector
    centre: Vector
    amount: Amount

    @property
    def symbols(self) -> list[int]:
        return [symbol for symbol, _ in self.amount.weights]

    def undone(self) -> Turn:
        return Turn(self.axis, self.centre, -self.amount)

    def seen(self, view: Frame) -> Turn:
        return Turn(_clean(view[:3, :3] @ self.axis), frames.moved(view, self.centre), self.amount)

    def matrix(self, values: Values) -> Frame:
        return frames.about(self.centre, frames.rotation(self.axis, self.amount.value(values)))


@dataclass(frozen=True, eq=False)
class Slide:
    axis: Vector
    amount: Amount

    @property
    def symbols(self) -> list[int]:
        return [symbol for symbol, _ in self.amount.weights]

    def undone(self) -> Slide:
        return Slide(self.axis, -self.amount)

    def seen(self, view: Frame) -> Slide:
        return Slide(_clean(view[:3, :3] @ self.axis), self.amount)

    def matrix(self, values: Values) -> Frame:
        return frames.frame(origin=self.amount.value(values) * self.axis)


@dataclass(frozen=True, eq=False)
class Spin:
    """Any rotation, `left @ [u v u×v] @ right`. Unlike three angles, u and v never lock."""

    centre: Vector
    symbols: list[int]  # the components of u and v
    left: Frame
    right: Frame
    is_undone: bool = False  # the middle factor is transposed

    def undone(self) -> Spin:
        return Spin(self.centre, self.symbols, self.right.T, self.left.T, not self.is_undone)

    def seen(self, view: Frame) -> Spin:
        left, right = view[:3, :3] @ self.left, self.right @ view[:3, :3].T
        return Spin(frames.moved(view, self.centre), self.symbols, left, right, self.is_undone)

    def matrix(self, values: Values) -> Frame:
        u, v = values[self.symbols].reshape(2, 3)
        middle = frames.basis(frames.unit(np.cross(u, v)), u)
        middle = middle.T if self.is_undone else middle
        return frames.about(self.centre, self.left @ middle @ self.right)


Motion = Turn | Slide | Spin
Word = tuple[Motion, ...]


def undone(word: Word) -> Word:
    return tuple(motion.undone() for motion in reversed(word))


def seen(word: Word, viewpoint: Frame) -> Word:
    """The same motions in the coordinates of another frame."""
    view = frames.inverse(viewpoint)
    return tuple(motion.seen(view) for motion in word)


def matrix(word: Word, values: Values) -> Frame:
    product = frames.frame()
    for motion in word:
        product = product @ motion.matrix(values)
    return product


def apart(first: Word, second: Word) -> tuple[Word, Word]:
    """Both words without the motions that they start with in common."""
    shared = 0
    while shared < min(len(first), len(second)) and first[shared] is second[shared]:
        shared += 1
    return first[shared:], second[shared:]


def is_parallel(first: Vector, second: Vector) -> bool:
    return float(np.abs(frames.cross_matrix(first) @ second).max()) <= 4 * NOISE


def turn_about(word: Word, axis: Vector) -> Amount | None:
    """How far the word turns about an axis, if it turns about no other."""
    angle = Amount()
    for motion in word:
        if not isinstance(motion, Slide):
            if isinstance(motion, Spin) or not is_parallel(motion.axis, axis):
                return None
            angle = angle.plus(motion.amount, math.copysign(1.0, motion.axis @ axis))
    return angle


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


class Algebra:
    """Applies words to points and directions, which gives expressions of one system."""

    def __init__(self, system: System, size: float) -> None:
        self.system = system
        self.noise = NOISE * size

    def point(self, word: Word, point: Vector) -> Triple:
        result: Triple = point.tolist()
        for run in reversed(_runs(word)):
            last = run[-1]
            if isinstance(last, Spin):
                arm = self._spun(last, minus(result, last.centre.tolist()), self.noise)
                result = _summed([last.centre.tolist(), arm], self.noise)
            else:
                result = self._carried(run, result)
        return result

    def direction(self, word: Word, direction: Vector) -> Triple:
        result: Triple = _clean(direction).tolist()
        for run in reversed(_runs(tuple(each for each in word if not isinstance(each, Slide)))):
            first = run[0]
            if isinstance(first, Spin):
                result = self._spun(first, result, NOISE)
            else:
                angle = turn_about(run, first.axis) or Amount()
                result = self._turned(first.axis, angle, result, NOISE)
        return result

    def _carried(self, run: Word, point: Triple) -> Triple:
        """A sum of links, each turned by the sum of the angles before it."""
        axis = next((each.axis for each in run if isinstance(each, Turn)), frames.AXES[frames.Z])
        angle, anchor, links = Amount(), np.zeros(3), []
        for motion in run:
            if isinstance(motion, Turn):
                link = (motion.centre - anchor).tolist()
                links.append(self._turned(axis, angle, link, self.noise))
                angle = angle.plus(motion.amount, math.copysign(1.0, motion.axis @ axis))
                anchor = motion.centre
            elif isinstance(motion, Slide):
                travel = motion.amount.expression(self.system)
                along = self._turned(axis, angle, motion.axis.tolist(), NOISE)
                links.append([times(travel, each) for each in along])
        links.append(self._turned(axis, angle, minus(point, anchor.tolist()), self.noise))
        return _summed(links, self.noise)

    def _turned(self, axis: Vector, angle: Amount, vector: Triple, noise: float) -> Triple:
        if not angle.weights:
            return _product(frames.rotation(axis, angle.constant), vector, noise)
        along = np.outer(axis, axis)
        parts = [
            _product(factor, vector, noise)
            for factor in (along, frames.AXES - along, frames.cross_matrix(axis))
        ]
        return [
            total([still, self._wave(angle, at_zero, at_quarter)])
            for still, at_zero, at_quarter in zip(*parts, strict=True)
        ]

    def _wave(self, angle: Amount, at_zero: Scalar, at_quarter: Scalar) -> Scalar:
        if isinstance(at_zero, Expr) or isinstance(at_quarter, Expr):
            phase = self.expression(angle.expression(self.system))
            return total([times(at_zero, cos(phase)), times(at_quarter, sin(phase))])
        if at_zero == at_quarter == 0.0:
            return 0.0
        # One occurrence of the angle makes the interval range exact.
        phase = self.expression(angle.expression(self.system, -math.atan2(at_quarter, at_zero)))
        return math.hypot(at_zero, at_quarter) * cos(phase)

    def _spun(self, spin: Spin, vector: Triple, noise: float) -> Triple:
        components = [self.system[symbol] for symbol in spin.symbols]
        columns = [components[:3], components[3:], cross(components[:3], components[3:])]
        rows = columns if spin.is_undone else list(zip(*columns, strict=True))
        inner = _product(spin.right, vector, noise)
        return _product(spin.left, [dot(row, inner) for row in rows], noise)

    def expression(self, value: Scalar) -> Expr:
        return self.system.constant(value)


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


def _clean(entries: Frame) -> Frame:
    whole = np.round(entries)
    return np.where(np.abs(entries - whole) <= NOISE, whole, entries)


def _product(factor: Frame, vector: Triple, noise: float) -> Triple:
    return [_without_noise(dot(row, vector), noise) for row in _clean(factor).tolist()]


def _summed(vectors: Iterable[Triple], noise: float) -> Triple:
    return [_without_noise(total(terms), noise) for terms in zip(*vectors, strict=True)]


def _without_noise(value: Scalar, noise: float) -> Scalar:
    return value if isinstance(value, Expr) or abs(value) > noise else 0.0
