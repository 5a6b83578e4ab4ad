"""Interval linear systems: a floating-point preconditioner and the Gauss-Seidel sweep.

Slopes are kept as midpoint and radius. The products with the preconditioner are plain sums of
floats, and the a priori bound on their rounding error is added to the radius.
"""

from typing import cast

import numpy as np

from . import arithmetic as ia
from . import reverse
from .arithmetic import INF, TINY, ULP, Pair
from .jit import helper, inlined, unsigned
from .layout import Floats, Linear, get, put

# What a sweep shows. REGULAR: every diagonal entry dominates its row, so the sweeps contract.
# INCLUDED: the new box lies strictly inside the old one, which proves exactly one solution.
NO_SOLUTION, NO_INFORMATION, NARROWED, REGULAR, INCLUDED = range(5)
_REGULARITY_SWEEPS = 6
# Values for `keeps_inside`. For a literal True or False, numba compiles the callee once more.
KEEP_INSIDE, DRIFT = cast(bool, np.True_), cast(bool, np.False_)


@inlined
def to_midpoint_radius(x: Pair) -> Pair:
    centre = ia.middle(x)
    return centre, ia.sum_up(max(centre - x[0], x[1] - centre))


@inlined
def rounding_share(terms: int) -> float:
    """Bounds the error of a sum of products, as a share of the sum of their magnitudes."""
    return (terms + 4) * ULP


@helper
def precondition(linear: Linear, size: int) -> bool:
    """Invert the midpoint of the Jacobian. Zeros are skipped, so a band costs size squared."""
    matrix, inverse = linear.matrix, linear.inverse
    for i in range(size):
        for j in range(size):
            matrix[i, j] = inverse[i, j] = 0.0
        inverse[i, i] = 1.0
        for k in range(linear.slope_start[i], linear.slope_start[i + 1]):
            matrix[i, linear.slope_column[k]] = linear.slopes[k, 0]
    for j in range(size):
        best = j
        for i in range(j + 1, size):
            best = i if abs(matrix[i, j]) > abs(matrix[best, j]) else best
        pivot = matrix[best, j]
        if not TINY < abs(pivot) < INF:
            return False
        factor = 1.0 / pivot
        for k in range(unsigned(size)):
            matrix[best, k], matrix[j, k] = matrix[j, k], matrix[best, k] * factor
            inverse[best, k], inverse[j, k] = inverse[j, k], inverse[best, k] * factor
        for i in range(j + 1, size):
            factor = matrix[i, j]
            if factor != 0.0:
                for k in range(unsigned(j), unsigned(size)):
                    matrix[i, k] -= factor * matrix[j, k]
                for k in range(unsigned(size)):
                    inverse[i, k] -= factor * inverse[j, k]
    for j in range(size - 1, 0, -1):
        for i in range(j):
            factor = matrix[i, j]
            if factor != 0.0:
                for k in range(unsigned(size)):
                    inverse[i, k] -= factor * inverse[j, k]
    return True


@inlined
def _precondition_row(linear: Linear, size: int, i: int) -> Pair:
    """Put row i of inverse x Jacobian in `product`; return that of inverse x residual."""
    product, share = linear.product, rounding_share(size)
    for j in range(size):
        put(product, j, (0.0, 0.0))
    centre = radius = 0.0
    for equation in range(size):
        factor = linear.inverse[i, equation]
        if factor == 0.0:
            continue
        value, spread = get(linear.residual, equation)
        centre += factor * value
        radius += abs(factor) * (spread + share * abs(value) + TINY)
        first, last = linear.slope_start[equation], linear.slope_start[equation + 1]
        for k in range(unsigned(first), unsigned(last)):
            j = unsigned(linear.slope_column[k])
            value, spread = get(linear.slopes, k)
            product[j, 0] += factor * value
            product[j, 1] += abs(factor) * (spread + share * abs(value) + TINY)
    return centre, radius


@inlined
def _around(centre: float, radius: float, share: float) -> Pair:
    radius = ia.up(radius * (1.0 + share))
    return ia.sum_down(centre - radius), ia.sum_up(centre + radius)


@helper
def gauss_seidel(linear: Linear, size: int, keeps_inside: bool) -> int:
    """One sweep on Jacobian x offset = -residual, which loses no solution in `offset`.

    The residual is given as midpoint and radius. Unless `keeps_inside`, the new offsets are not
    intersected with the old, so that they can drift and grow.
    """
    offset, product, share = linear.offset, linear.product, 4.0 * rounding_share(size)
    is_included = is_regular = True
    for i in range(size):
        centre, radius = _precondition_row(linear, size, i)
        coupling = 0.0
        for j in range(size):
            if j != i:
                entry = abs(product[j, 0]) + product[j, 1] + TINY
                coupling += entry * ia.magnitude(get(offset, j))
        old = get(offset, i)
        if not abs(centre) + radius + coupling + abs(product[i, 0]) + product[i, 1] < INF:
            return NO_INFORMATION
        target = _around(-centre, radius + coupling, share)
        diagonal = _around(product[i, 0], product[i, 1], share)
        if diagonal[0] > 0.0:
            new = ia.div(target, diagonal)
        elif keeps_inside:
            new = reverse.mul_reverse(target, diagonal, old)
        else:
            return NO_INFORMATION
        is_included = is_included and diagonal[0] > 0.0 and old[0] < new[0] and new[1] < old[1]
        is_regular = is_regular and coupling < diagonal[0] * ia.magnitude(old)
        if ia.is_empty(ia.meet(new, old)) and keeps_inside:
            return NO_SOLUTION
        put(offset, i, ia.meet(new, old) if keeps_inside else new)
    return INCLUDED if is_included else (REGULAR if is_regular else NARROWED)


@helper
def is_regular(linear: Linear, size: int, weights: Floats) -> bool:
    """Whether every matrix in the Jacobian is invertible, given its preconditioner.

    It looks for positive weights under which the diagonal dominates, starting from `weights`,
    by sweeping towards the solution of (comparison matrix) x weights = the first weights.
    """
    product, share = linear.product, 4.0 * rounding_share(size)
    offset = linear.offset
    for j in range(size):
        put(offset, j, (weights[j], weights[j]))
    for _ in range(_REGULARITY_SWEEPS):
        is_dominant = True
        for i in range(size):
            _precondition_row(linear, size, i)
            coupling = 0.0
            for j in range(size):
                if j != i:
                    coupling += (abs(product[j, 0]) + product[j, 1] + TINY) * offset[j, 0]
            diagonal = _around(product[i, 0], product[i, 1], share)[0]
            if not (diagonal > 0.0 and coupling < INF):
                return False
            needed = ia.up(coupling * (1.0 + share) / diagonal)
            is_dominant = is_dominant and needed < offset[i, 0]
            offset[i, 1] = needed + weights[i]
        if is_dominant:
            return True
        for j in range(size):
            offset[j, 0] = offset[j, 1]
    return False
