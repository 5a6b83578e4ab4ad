"""Find values of the parameters at which undecided cells fail.

Where a cell must hold for all values, one value that it cannot meet refutes it. There are too
many corners to try, so the slopes at a solution suggest the worst ones.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...kernel.layout import CONDITIONS_END, EQUATIONS_END, ROWS_START, Floats, Integers
from ...kernel.paving_layout import INFEASIBLE, Problem
from ...model.system import Values
from ..budget import Budget
from ..evaluation import Evaluator
from .task import Job

_MOST_CORNERS = 16
_SUSPECTS = 2


def with_more_corners(job: Job, evaluator: Evaluator, places: Floats, budget: Budget) -> Job:
    """The job with those suggested corners added that refute one of these places."""
    problem = job.problem
    ranges = _inward_ranges(problem)
    for place in places:
        if len(job.corners) >= _MOST_CORNERS or budget.is_spent:
            break
        point = job.solution_at(place, ranges.mean(axis=1))
        if point is None or job.failing_corner(place) is not None:
            continue
        for is_upper in _suggestions(problem, evaluator, point):
            corner = np.where(is_upper, ranges[:, 1], ranges[:, 0])
            if job.verdict_at(place, corner) == INFEASIBLE:
                job = job.with_corner(corner)
                break
    return job


def _inward_ranges(problem: Problem) -> Floats:
    """The ranges were rounded outward, and a value beyond the true one must refute nothing."""
    parameters = problem.spread[len(problem.axes) :]
    ranges, noise = problem.domain[parameters], problem.network.precision[parameters, None]
    steps = 1e-4 * noise + 1e-13 * np.abs(ranges)
    return ranges + np.minimum(steps, 0.5 * np.diff(ranges)) * [1.0, -1.0]


def _suggestions(problem: Problem, evaluator: Evaluator, point: Values) -> Iterator[np.ndarray]:
    """For each parameter, whether to take its upper end."""
    parameters, unknowns = (
        problem.spread[len(problem.axes) :],
        problem.searched[len(problem.axes) :],
    )
    equations = _rows(problem, ROWS_START, EQUATIONS_END)
    conditions = _rows(problem, EQUATIONS_END, CONDITIONS_END)
    radii = 0.5 * np.diff(problem.domain[parameters])[:, 0]
    jacobian = np.nan_to_num(evaluator.jacobian(point), posinf=0.0, neginf=0.0)
    pushes = jacobian[:, parameters] * radii
    moves: np.ndarray = np.zeros((len(unknowns), len(parameters)))
    if len(equations):
        solving = jacobian[np.ix_(equations, unknowns)]
        moves = -np.linalg.lstsq(solving, pushes[equations], rcond=None)[0]
    # Limits, of conditions and of domains, that the parameters come nearest to crossing.
    effects = np.vstack(
        [pushes[conditions] + jacobian[np.ix_(conditions, unknowns)] @ moves, moves]
    )
    values = np.concatenate([evaluator.values(point)[conditions], point[unknowns]])
    bounds = np.vstack([problem.network.bounds[conditions], problem.domain[unknowns]])
    margins = np.abs(bounds - values[:, None])
    for row in _smallest(margins.min(axis=1), np.abs(effects).sum(axis=1)):
        yield (effects[row] > 0.0) == (margins[row, 1] < margins[row, 0])
    # Near a fold, the unknowns move fastest along the direction that leads over it.
    for row in _smallest(problem.extent[unknowns], np.abs(moves).sum(axis=1)):
        yield moves[row] > 0.0
        yield moves[row] < 0.0


def _smallest(room: Floats, reach: Floats) -> Integers:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.argsort(room / reach)[:_SUSPECTS]


def _rows(problem: Problem, first: int, last: int) -> Integers:
    table, items = problem.blocks
    return np.concatenate([items[start:end] for start, end in table[:, [first, last]].tolist()])
