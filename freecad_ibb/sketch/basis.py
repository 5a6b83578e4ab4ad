"""The basis functions of a B-spline as exact polynomials, span by span."""

from __future__ import annotations

import functools
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .drawing import Knots

# Coefficients, lowest first, in a parameter that runs from 0 to 1 over the span.
Polynomial = tuple[Fraction, ...]


class Piece(NamedTuple):
    """A span: the poles that act on it, and the polynomial of each."""

    poles: tuple[int, ...]
    polynomials: tuple[Polynomial, ...]


@functools.lru_cache(maxsize=64)
def pieces(knots: Knots, pole_count: int) -> list[Piece]:
    degree, sequence = knots.degree, knots.sequence
    return [
        Piece(
            tuple(pole % pole_count for pole in range(span - degree, span + 1)),
            _polynomials(sequence[span - degree : span + degree + 2]),
        )
        for span in range(degree, len(sequence) - degree - 1)
        if sequence[span] < sequence[span + 1]
    ]


@functools.lru_cache(maxsize=1024)
def _polynomials(around: tuple[float, ...]) -> tuple[Polynomial, ...]:
    """Cox and de Boor's recursion, for the span in the middle of these knots."""
    degree = len(around) // 2 - 1
    low, high = Fraction(around[degree]), Fraction(around[degree + 1])
    knots = [(Fraction(knot) - low) / (high - low) for knot in around]
    functions = [[Fraction(1)]]
    for order in range(1, degree + 1):
        raised = [[Fraction(0)] * (order + 1) for _ in range(order + 1)]
        for place, function in enumerate(functions):
            left, right = knots[degree - order + 1 + place], knots[degree + 1 + place]
            for power, coefficient in enumerate(function):
                share = coefficient / (right - left)
                raised[place][power] += share * right
                raised[place][power + 1] -= share
                raised[place + 1][power] -= share * left
                raised[place + 1][power + 1] += share
        functions = raised
    return tuple(map(tuple, functions))


def trace(
    parts: list[Piece], poles: NDArray[np.complex128], weights: NDArray[np.float64], at: NDArray
) -> NDArray[np.complex128]:
    """Approximate points of the curve, for a parameter that advances by 1 over each span."""
    spans = np.clip(at.astype(int), 0, len(parts) - 1)
    points = np.empty(len(at), dtype=complex)
    for span in np.unique(spans).tolist():
        acting, here = list(parts[span].poles), spans == span
        powers = np.vander(at[here] - span, len(acting), increasing=True)
        shares = powers @ np.array(parts[span].polynomials, dtype=float).T * weights[acting]
        points[here] = shares @ poles[acting] / shares.sum(axis=1)
    return points
