"""Vectors and matrices of scalars. A vector is a matrix of one row or one column."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...errors import Error
from .scalars import Arithmetic, Scalar

Shape = tuple[int, int]


class Array(NamedTuple):
    shape: Shape  # never 1 x 1: that is a scalar
    entries: list[Scalar]  # row by row


Value = Scalar | Array


def pack(shape: Shape, entries: list[Scalar]) -> Value:
    return entries[0] if shape == (1, 1) else Array(shape, entries)


def unpack(value: Value) -> Array:
    return value if isinstance(value, Array) else Array((1, 1), [value])


def describe(shape: Shape) -> str:
    if shape == (1, 1):
        return "a scalar"
    if 1 in shape:
        return f"a {'row' if shape[0] == 1 else 'column'} of {max(shape)}"
    return f"a {shape[0]} x {shape[1]} matrix"


def scalar(value: Value, role: str) -> Scalar:
    if isinstance(value, Array):
        raise Error(f"{role} must be a scalar, not {describe(value.shape)}.")
    return value


def spread(value: Value, shape: Shape, role: str) -> list[Scalar]:
    """The entries of a value of this shape. A scalar stands for each of them."""
    if not isinstance(value, Array):
        return [value] * (shape[0] * shape[1])
    if value.shape != shape:
        raise Error(f"{role} must be {describe(shape)}, not {describe(value.shape)}.")
    return value.entries


def transpose(value: Value) -> Value:
    (rows, columns), entries = unpack(value)
    return pack((columns, rows), [each for j in range(columns) for each in entries[j::columns]])


def stack(parts: Sequence[Value], *, side_by_side: bool) -> Value:
    arrays = [unpack(transpose(part) if side_by_side else part) for part in parts]
    columns = arrays[0].shape[1]
    if any(array.shape[1] != columns for array in arrays):
        raise Error("the parts of this vector or matrix differ in size.")
    entries = [each for array in arrays for each in array.entries]
    stacked = Array((len(entries) // columns, columns), entries)
    return transpose(stacked) if side_by_side else stacked


def select(value: Value, indices: Sequence[tuple[int, int] | None], origin: int) -> Value:
    """Each index is a first and a last, counted from `origin`, or None for all."""
    (rows, columns), entries = unpack(value)
    if len(indices) > 2:
        raise Error("a matrix has only two indices.")
    if len(indices) == 1:
        indices = [None, *indices] if rows == 1 else [*indices, None]
    spans = []
    for index, size in zip(indices, (rows, columns), strict=True):
        first, last = index or (origin, origin + size - 1)
        if not origin <= first <= last < origin + size:
            shown = first if first == last else f"{first}:{last}"
            raise Error(
                f"the index {shown} is outside {origin} to {origin + size - 1} "
                f"in {describe((rows, columns))}."
            )
        spans.append(range(first - origin, last - origin + 1))
    chosen = [entries[i * columns + j] for i in spans[0] for j in spans[1]]
    return pack((len(spans[0]), len(spans[1])), chosen)


class Algebra:
    """Linear algebra on values. `spend` is told the work before it is done."""

    def __init__(self, arithmetic: Arithmetic, spend: Callable[[int], None]) -> None:
        self._binary = arithmetic.binary
        self._spend = spend

    def each(self, function: Callable[[Scalar], Scalar], value: Value) -> Value:
        if not isinstance(value, Array):
            return function(value)
        self._spend(len(value.entries))
        return Array(value.shape, [function(entry) for entry in value.entries])

    def binary(self, sign: str, first: Value, second: Value) -> Value:
        if not isinstance(second, Array):
            if not isinstance(first, Array):
                return self._binary(sign, first, second)
            if sign in "*/":
                return self.each(lambda entry: self._binary(sign, entry, second), first)
        elif not isinstance(first, Array):
            if sign == "*":
                return self.binary(sign, second, first)
        elif sign in "+-" and first.shape == second.shape:
            self._spend(len(first.entries))
            pairs = zip(first.entries, second.entries, strict=True)
            return Array(first.shape, [self._binary(sign, a, b) for a, b in pairs])
        elif sign == "*" and first.shape[1] == second.shape[0]:
            return self._product(first, second)
        elif sign == "*" and first.shape == second.shape and first.shape[1] == 1:
            return self._product(unpack(transpose(first)), second)
        shapes = " and ".join(describe(unpack(each).shape) for each in (first, second))
        raise Error(f"'{sign}' cannot combine {shapes}.")

    def cross(self, first: Value, second: Value) -> Value:
        a, b = (spread(unpack(v), (3, 1), "an argument of cross") for v in (first, second))
        products = [
            Array((3, 1), [self._binary("*", a[(k + i) % 3], b[(k - i) % 3]) for k in range(3)])
            for i in (1, 2)
        ]
        return self.binary("-", *products)

    def trace(self, value: Value) -> Scalar:
        (rows, columns), entries = unpack(value)
        if rows != columns:
            raise Error(f"trace needs a square matrix, not {describe((rows, columns))}.")
        self._spend(rows)
        return self._total(entries[:: rows + 1])

    def _product(self, first: Array, second: Array) -> Value:
        (rows, inner), columns = first.shape, second.shape[1]
        self._spend(4 * rows * inner * columns)
        entries = []
        for i in range(rows):
            row = first.entries[i * inner : (i + 1) * inner]
            for j in range(columns):
                pairs = zip(row, second.entries[j::columns], strict=True)
                entries.append(self._total([self._binary("*", a, b) for a, b in pairs]))
        return pack((rows, columns), entries)

    def _total(self, terms: list[Scalar]) -> Scalar:
        return functools.reduce(functools.partial(self._binary, "+"), terms)
