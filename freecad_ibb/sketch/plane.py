"""Vectors of the plane whose components are expressions."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ibbsolver.model.expression import Expr, Operand


class Vector:
    __slots__ = ("x", "y")

    def __init__(self, x: Expr, y: Expr) -> None:
        self.x = x
        self.y = y

    def __add__(self, other: Vector) -> Vector:
        return Vector(self.x + other.x, self.y + other.y)

    def __sub__(self, other: Vector) -> Vector:
        return Vector(self.x - other.x, self.y - other.y)

    def __mul__(self, factor: Operand) -> Vector:
        return Vector(self.x * factor, self.y * factor)

    def dot(self, other: Vector) -> Expr:
        return self.x * other.x + self.y * other.y

    def cross(self, other: Vector) -> Expr:
        return self.x * other.y - self.y * other.x

    def squared(self) -> Expr:
        return self.x * self.x + self.y * self.y

    def turned(self, quarters: int) -> Vector:
        """By this many right angles, counter-clockwise."""
        vector = Vector(-self.x, -self.y) if quarters % 4 >= 2 else self
        return Vector(-vector.y, vector.x) if quarters % 2 else vector

    def rotated(self, cosine: Operand, sine: Operand) -> Vector:
        return Vector(self.x * cosine - self.y * sine, self.x * sine + self.y * cosine)
