"""The dual simplex method for bounded variables, in floating point. It proves nothing.

It finds the combination of rows that bounds one variable best, which Gauss-Seidel then uses with
intervals. Every basis is dual feasible once the other variables sit at the right bounds, so there
is no first phase, and the multipliers are of use whenever the method stops.
"""

from typing import NamedTuple

from .arithmetic import INF
from .jit import entry, helper
from .layout import Floats, Integers

OPTIMAL, INFEASIBLE, UNFINISHED = range(3)
_ALLOWED_VIOLATION = 1e-9
_LEAST_PIVOT = 1e-9


class Tableau(NamedTuple):
    """`matrix @ values = 0`, and the columns in `basis` form the identity."""

    matrix: Floats
    basis: Integers  # by row
    bounds: Floats
    values: Floats
    sides: Floats  # by column: 1 at its lower bound, -1 at its upper, 0 in the basis


@helper
def _most_violated(tableau: Tableau) -> tuple[int, float]:
    """Update the values. Return the worst row, or -1, and the way that its variable must move."""
    matrix, bounds, values, sides = tableau.matrix, tableau.bounds, tableau.values, tableau.sides
    for k in range(len(values)):
        values[k] = 0.0 if sides[k] == 0.0 else bounds[k, 0 if sides[k] > 0.0 else 1]
    worst, violation, way = -1, _ALLOWED_VIOLATION, 0.0
    for row in range(len(matrix)):
        own, value = tableau.basis[row], 0.0
        for k in range(len(values)):
            value -= matrix[row, k] * values[k]
        values[own] = value
        excess = max(bounds[own, 0] - value, value - bounds[own, 1])
        if excess > violation:
            worst, violation, way = row, excess, 1.0 if value < bounds[own, 0] else -1.0
    return worst, way


@helper
def _entering(tableau: Tableau, costs: Floats, row: int, way: float) -> int:
    best, least = -1, INF
    for k in range(len(costs)):
        effect = -way * tableau.sides[k] * tableau.matrix[row, k]
        if effect > _LEAST_PIVOT and tableau.bounds[k, 0] < tableau.bounds[k, 1]:
            # Among equal costs, the largest pivot wins.
            ratio = (abs(costs[k]) + 1e-12) / effect
            if ratio < least:
                best, least = k, ratio
    return best


@helper
def _pivot(matrix: Floats, costs: Floats, row: int, column: int) -> None:
    factor = 1.0 / matrix[row, column]
    for k in range(len(costs)):
        matrix[row, k] *= factor
    matrix[row, column] = 1.0
    for other in range(len(matrix)):
        factor = matrix[other, column]
        if other != row and factor != 0.0:
            for k in range(len(costs)):
                matrix[other, k] -= factor * matrix[row, k]
    factor = costs[column]
    for k in range(len(costs)):
        costs[k] -= factor * matrix[row, k]


@entry
def minimise(tableau: Tableau, costs: Floats, most_pivots: int) -> int:
    """Take and leave reduced costs. If INFEASIBLE, `costs` becomes the row that shows it."""
    sides = tableau.sides
    for k in range(len(costs)):
        if sides[k] * costs[k] < 0.0:
            sides[k] = -sides[k]
    for _ in range(most_pivots):
        row, way = _most_violated(tableau)
        if row < 0:
            return OPTIMAL
        column = _entering(tableau, costs, row, way)
        if column < 0:
            for k in range(len(costs)):
                costs[k] = tableau.matrix[row, k]
            return INFEASIBLE
        _pivot(tableau.matrix, costs, row, column)
        sides[tableau.basis[row]], sides[column] = way, 0.0
        tableau.basis[row] = column
    return UNFINISHED
