"""Rigid transforms as 4 x 4 matrices of floats."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Frame = NDArray[np.float64]
Vector = NDArray[np.float64]

X, Y, Z = 0, 1, 2
AXES = np.eye(3)
# Smaller coefficients, relative to the mechanism's size, are FreeCAD's rounding errors.
NOISE = 1e-12


def frame(rotation: ArrayLike = AXES, origin: ArrayLike = (0.0, 0.0, 0.0)) -> Frame:
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = rotation, origin
    return matrix


def inverse(matrix: Frame) -> Frame:
    rotation = matrix[:3, :3].T
    return frame(rotation, -rotation @ matrix[:3, 3])


def moved(matrix: Frame, points: Vector) -> Vector:
    """One point, or rows of them, after the transform."""
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def cross_matrix(axis: Vector) -> Frame:
    x, y, z = axis
    return np.array([[0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0]])


def rotation(axis: Vector, angle: float) -> Frame:
    """The 3 x 3 matrix of a turn about a unit vector."""
    along = np.outer(axis, axis)
    return along + math.cos(angle) * (AXES - along) + math.sin(angle) * cross_matrix(axis)


def about(centre: Vector, turn: Frame) -> Frame:
    """The transform that applies a 3 x 3 rotation and leaves `centre` in place."""
    return frame(turn, centre - turn @ centre)


def length(vector: Vector) -> float:
    return float(np.linalg.norm(vector))


def unit(vector: Vector) -> Vector:
    return vector / length(vector)


def angle_of(turn: Frame) -> float:
    """How far a rotation turns. It stays accurate for tiny angles."""
    return 2.0 * math.asin(min(1.0, length(turn[:3, :3] - AXES) / math.sqrt(8.0)))


def basis(z: Vector, x: Vector | None = None) -> Frame:
    """Columns x, y, z with this z, and x as near as can be to the one given."""
    if x is None or length(np.cross(z, x)) < 1e-6:
        x = AXES[np.argmin(np.abs(z))]
    y = unit(np.cross(z, x))
    return np.column_stack([np.cross(y, z), y, z])


def shortest_turn(start: Vector, end: Vector) -> Frame:
    """The least rotation that takes one direction to another."""
    start, end = unit(start), unit(end)
    axis = basis(start, end)[:, Y] if length(np.cross(start, end)) > 1e-6 else basis(start)[:, Y]
    turn = rotation(axis, math.atan2(np.cross(start, end) @ axis, start @ end))
    # Near a half turn the axis was arbitrary, which leaves a small rest.
    rest = cross_matrix(np.cross(turn @ start, end))
    return (AXES + rest + 0.5 * rest @ rest) @ turn


def cleaned(entries: Frame) -> Frame:
    """Direction cosines, with those that are 0 or ±1 but for noise made so."""
    whole = np.round(entries)
    return np.where(np.abs(entries - whole) <= NOISE, whole, entries)
