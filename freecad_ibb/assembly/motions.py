"""Poses as words: products of turns and slides away from a reference position.

All axes are constants of that position, so Fixed joints cost nothing, and turns about parallel
axes merge into one angle. A planar loop thus comes out as the textbook vector loop, and its
surplus equations as constants.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ibbsolver.model.system import Values

from . import frames
from .frames import NOISE, Frame, Vector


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
        return Turn(
            frames.cleaned(view[:3, :3] @ self.axis), frames.moved(view, self.centre), self.amount
        )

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
        return Slide(frames.cleaned(view[:3, :3] @ self.axis), self.amount)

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
