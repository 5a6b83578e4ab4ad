"""Narrow a box by an interval linear system of any shape: plainly, or after preconditioning.

A preconditioner is any real matrix, found in floating point. Its product with the system is
enclosed, and Gauss-Seidel does the narrowing, so a poor preconditioner loses no solution.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...kernel import seidel, simplex
from ...kernel.arithmetic import TINY, ULP
from ...kernel.layout import Floats
from ...kernel.seidel import DOMAIN, OFFSET, SLOPE, Rows
from ...model.system import Box
from ..budget import Budget

_HUGE = 1e100
_PIVOTS = 32


class LinearSystem(NamedTuple):
    """Some matrix within `spread` of `matrix`, times x, lies within `slack` of `target`."""

    matrix: Floats
    spread: Floats
    target: Floats
    slack: Floats


def gauss_seidel(rows: Rows, box: Box, sweeps: int = 20, least_gain: float = 1e-3) -> Box | None:
    """The part of the box that can hold solutions; None if none can."""
    box = np.array(box, dtype=float, order="C")
    later = np.empty((len(rows.columns), 2))
    return box if seidel.double_loop(rows, box, later, sweeps, float(least_gain)) else None


def dense_rows(matrix: Floats, targets: Floats) -> Rows:
    """The rows of `matrix @ x = targets`, whose last axes hold lower and upper."""
    is_entry = (matrix != 0.0).any(axis=-1)
    pieces = np.zeros((int(is_entry.sum()), 1, 3, 2))
    pieces[:, 0, DOMAIN], pieces[:, 0, SLOPE] = (-np.inf, np.inf), matrix[is_entry]
    row_start = np.concatenate([[0], np.cumsum(is_entry.sum(axis=1))]).astype(np.int64)
    columns = np.array(np.nonzero(is_entry)[1], dtype=np.int64)
    return Rows(row_start, columns, pieces, np.array(targets, dtype=float, order="C"))


def linear_system(rows: Rows, box: Box) -> LinearSystem:
    """From an enclosure in one piece. Rows with anything unbounded are left out."""
    row_of = np.repeat(np.arange(len(rows.targets)), np.diff(rows.row_start))
    fields = rows.pieces[:, 0]
    is_tame = (np.abs(fields[:, [SLOPE, OFFSET]]) < _HUGE).all(axis=(1, 2))
    is_tame &= (np.abs(box[rows.columns]) < _HUGE).all(axis=1)
    is_kept = np.abs(rows.targets).max(axis=1) < _HUGE
    is_kept[row_of[~is_tame]] = False
    used = is_kept[row_of]
    row_of, fields = (np.cumsum(is_kept) - 1)[row_of[used]], fields[used]
    matrix, spread = np.zeros((2, int(is_kept.sum()), len(box)))
    places = (row_of, rows.columns[used])
    matrix[places], spread[places] = _centred(fields[:, SLOPE])
    target, slack = _centred(rows.targets[is_kept])
    offsets, radii = _centred(fields[:, OFFSET])
    share = (len(box) + 4) * ULP
    slack += share * np.abs(target)
    np.subtract.at(target, row_of, offsets)
    np.add.at(slack, row_of, radii + share * np.abs(offsets))
    return LinearSystem(matrix, spread, target, slack * (1.0 + share))


def preconditioned(system: LinearSystem, factors: Floats, box: Box) -> Box | None:
    """Gauss-Seidel on the combinations of rows that `factors` gives."""
    factors = factors[(np.abs(factors) < _HUGE).all(axis=1)]
    sizes, share = np.abs(factors), (len(system.target) + 4) * ULP

    def product(centre: Floats, radius: Floats) -> Floats:
        middle, bound = factors @ centre, radius + share * np.abs(centre)
        underflow = TINY * ((sizes > 0.0).astype(float) @ (np.abs(centre) + radius > 0.0))
        error = (sizes @ bound) * (1.0 + 2.0 * share) + 4.0 * underflow
        ends = np.stack([middle - error, middle + error], axis=-1)
        return np.where(error[..., None] > 0.0, np.nextafter(ends, [-np.inf, np.inf]), ends)

    matrix, targets = product(system.matrix, system.spread), product(system.target, system.slack)
    return gauss_seidel(dense_rows(matrix, targets), box, sweeps=2)


def pseudo_inverse(matrix: Floats) -> Floats:
    """By singular value decomposition. A variable that the rows leave free is not narrowed."""
    try:
        return np.asarray(np.linalg.pinv(matrix, rcond=1e-12))
    except np.linalg.LinAlgError:
        return np.zeros((0, len(matrix)))


def svd_factors(system: LinearSystem, box: Box) -> Floats:
    """The pseudo-inverse, in units in which all ranges and all rows are of one size."""
    matrix, _, sizes = _normalised(system, box)
    return np.asarray(pseudo_inverse(matrix) / sizes)


def simplex_factors(
    system: LinearSystem, box: Box, columns: Sequence[int], budget: Budget
) -> Floats:
    """For both bounds of these variables, the combination of rows that narrows it most."""
    matrix, targets, sizes = _normalised(system, box)
    count, width = matrix.shape
    tableau = simplex.Tableau(
        np.ascontiguousarray(np.hstack([-matrix, np.eye(count)])),
        np.arange(width, width + count, dtype=np.int64),
        np.vstack([np.tile([-1.0, 1.0], (width, 1)), targets]),
        np.zeros(width + count),
        np.concatenate([np.ones(width), np.zeros(count)]),
    )
    # A bound that some solution of the linear system touches cannot be narrowed.
    is_open = np.zeros((width, 2), dtype=bool)
    is_open[list(columns)] = np.reshape(matrix[:, list(columns)].any(axis=0), (-1, 1))
    factors = []
    for column, side in np.argwhere(is_open).tolist():
        if not is_open[column, side] or budget.is_spent:
            continue
        costs = np.zeros(width + count)
        costs[column] = 1.0 - 2.0 * side
        costs -= costs[tableau.basis] @ tableau.matrix
        for _ in range(1 + count // 8):  # in slices, between which Cancel is seen
            outcome = simplex.minimise(tableau, costs, _PIVOTS)
            if outcome != simplex.UNFINISHED or budget.is_spent:
                break
        factors.append(costs[width:] / sizes)
        if outcome == simplex.INFEASIBLE or not np.isfinite(costs).all():
            break
        if outcome == simplex.OPTIMAL:
            is_open &= np.outer(tableau.values[:width], [-1.0, 1.0]) < 1.0 - 1e-9
    return np.array(factors).reshape(len(factors), count)


def _centred(intervals: Floats) -> tuple[Floats, Floats]:
    centre = 0.5 * intervals[..., 0] + 0.5 * intervals[..., 1]
    radius = np.maximum(centre - intervals[..., 0], intervals[..., 1] - centre)
    return centre, radius * (1.0 + 2.0 * ULP)


def _normalised(system: LinearSystem, box: Box) -> tuple[Floats, Floats, Floats]:
    """The matrix and targets for variables in [-1, 1], and the size that each row had."""
    centre, radius = _centred(np.clip(box, -_HUGE, _HUGE))
    matrix = system.matrix * radius
    slack = system.slack + system.spread @ (np.abs(centre) + radius)
    slack += 8.0 * ULP * (np.abs(system.matrix) @ np.abs(centre))
    sizes = np.maximum(np.maximum(np.abs(matrix).max(axis=1, initial=0.0), slack), 1e-90)
    targets = (system.target - system.matrix @ centre)[:, None] + np.outer(slack, [-1.0, 1.0])
    return matrix / sizes[:, None], targets / sizes[:, None], sizes
