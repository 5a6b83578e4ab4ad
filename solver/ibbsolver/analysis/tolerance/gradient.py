"""Encloses how the unknowns of a branch change with its parameters, over a whole tube."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...kernel.arithmetic import ULP
from ...kernel.layout import FIRST, Floats
from ...model.tape import leaves
from ..tube import Tube

# The matrices are dense.
LARGEST_SYSTEM = 1200
_TINY = 1e-290


def enclose_gradients(tube: Tube, unknowns: Sequence[int], parameters: Sequence[int]) -> Floats:
    """Lower and upper bounds of each derivative, by unknown and parameter; infinite if unknown.

    With A and B the Jacobians by unknowns and by parameters, the gradient of unknown i is -y B
    where y A = e_i. That is solved for all blocks at once, so that paths which cancel, cancel.
    """
    found = np.tile([-np.inf, np.inf], (len(unknowns), len(parameters), 1))
    order = list(tube.plan.block_of)
    if not tube.is_proved or len(order) > LARGEST_SYSTEM:
        return found
    size = len(order)
    with np.errstate(all="ignore"):
        middle, radius = _jacobian(tube, [*order, *parameters])
        targets = np.zeros((size, len(unknowns)))
        targets[[order.index(unknown) for unknown in unknowns], range(len(unknowns))] = 1.0
        solved = _solve(middle[:, :size].T, radius[:, :size].T, targets)
        if solved is None:
            return found
        y, y_radius = solved[0].T, solved[1].T
        b, b_radius, share = middle[:, size:], radius[:, size:], (size + 8) * ULP
        spread = np.abs(y) @ (b_radius + share * np.abs(b)) + y_radius @ (np.abs(b) + b_radius)
        spread = spread * (1.0 + 2.0 * share) + _TINY
        bounds = np.stack([-(y @ b) - spread, -(y @ b) + spread], axis=-1)
    return np.where(np.isfinite(bounds).all(axis=-1, keepdims=True), bounds, found)


def _jacobian(tube: Tube, symbols: Sequence[int]) -> tuple[Floats, Floats]:
    """Midpoints and radii, by equation of the plan and by these symbols."""
    plan = tube.plan
    equations = [row for block in plan.blocks for row in block.equations]
    row_of, column_of = np.full(len(plan.tape.rows), -1), np.full(len(tube.box), -1)
    row_of[equations], column_of[list(symbols)] = range(len(equations)), range(len(symbols))
    rows, steps = leaves(plan.tape)
    rows, columns = row_of[rows], column_of[plan.tape.steps[steps, FIRST]]
    is_wanted = (rows >= 0) & (columns >= 0)
    lower, upper = tube.slopes[steps[is_wanted]].T
    centres = 0.5 * lower + 0.5 * upper
    middle, radius = np.zeros((2, len(equations), len(symbols)))
    places = rows[is_wanted], columns[is_wanted]
    middle[places] = centres
    radius[places] = np.maximum(upper - centres, centres - lower) * (1.0 + 2.0 * ULP)
    return middle, radius


def _solve(middle: Floats, radius: Floats, targets: Floats) -> tuple[Floats, Floats] | None:
    """Midpoints and radii of the solutions for every matrix within the radii, if that is proved.

    The error d of an estimate obeys |d| <= z + G |d|. Any v with z + G v < v then bounds it.
    """
    if not (np.isfinite(middle).all() and np.isfinite(radius).all()):
        return None
    identity, share = np.eye(len(middle)), (len(middle) + 8) * ULP
    try:
        inverse = np.linalg.inv(middle)
        estimate = inverse @ targets
        blur = radius + share * np.abs(middle)  # with the rounding of products with `middle`
        z = np.abs(inverse) @ (np.abs(targets - middle @ estimate) + blur @ np.abs(estimate))
        g = np.abs(identity - inverse @ middle) + np.abs(inverse) @ blur
        margin = 1e-13 * np.abs(estimate).max(axis=0) + 1e-9 * z.max(axis=0) + _TINY
        bound = np.linalg.solve(identity - g, z + margin)
        bound = np.linalg.solve(identity - g, z + margin + 16.0 * share * np.abs(bound))
    except np.linalg.LinAlgError:
        return None
    is_proved = (bound > 0.0).all() and ((z + g @ bound) * (1.0 + 4.0 * share) < bound).all()
    return (estimate, bound) if is_proved else None
