"""Decide the cells that the ranges of the parameters keep undecided, however small they get.

Where a cell must hold for all values, one value that it cannot meet refutes it. There are too
many corners to try, so the slopes at a solution suggest the worst ones. And where one proof
cannot span the ranges, several may, each over a piece of them.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence

import numpy as np

from ...kernel.layout import CONDITIONS_END, EQUATIONS_END, ROWS_START, Floats, Integers
from ...kernel.paving_layout import FEASIBLE, INFEASIBLE, Problem
from ...model.system import Values
from ..budget import Budget
from ..evaluation import Evaluator
from .task import Job

_MOST_CORNERS = 16
_SUSPECTS = 2
_MOST_PIECES = 16
_PIECE_UNKNOWNS = 400  # pieces times unknowns: a task must stay short
_WORTH_PIECES = 0.15  # the share of the undecided places that they must prove
_PROOF_ROUNDS = 4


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


def with_finer_pieces(job: Job, evaluator: Evaluator, places: Floats, budget: Budget) -> Job:
    """The job with the ranges cut finer, if that proves some of these places that were stuck."""
    problem = job.problem
    ranges = problem.domain[problem.spread[len(problem.axes) :]]
    pieces, stuck, influence = job.pieces or (ranges,), [], np.zeros(len(ranges))
    most = min(_MOST_PIECES, _PIECE_UNKNOWNS // len(problem.searched))
    for place in places if 2 * len(pieces) <= most else ():
        point = None if budget.is_spent else job.solution_at(place, ranges.mean(axis=1))
        if point is None or _is_proved(job, place, pieces) or job.failing_corner(place) is not None:
            continue
        stuck.append(place)
        moves = _moves(problem, evaluator, point)[1]
        sizes = np.abs(moves / problem.extent[problem.searched[len(place) :], None]).sum(axis=0)
        influence += sizes / max(sizes.max(), 1e-300)
    while stuck and 2 * len(pieces) <= most and not budget.is_spent:
        widest = int(np.argmax(influence * np.diff(pieces[0])[:, 0] / np.diff(ranges)[:, 0]))
        pieces = tuple(half for piece in pieces for half in _halves(piece, widest))
        helped = sum(not budget.is_spent and _is_proved(job, place, pieces) for place in stuck)
        if helped >= _WORTH_PIECES * len(places):
            return dataclasses.replace(job, pieces=pieces)
    return job


def _is_proved(job: Job, place: Floats, pieces: Sequence[Floats]) -> bool:
    return all(job.worker(place, piece).verdict(_PROOF_ROUNDS) == FEASIBLE for piece in pieces)


def _halves(piece: Floats, parameter: int) -> tuple[Floats, Floats]:
    lower, upper = piece.copy(), piece.copy()
    lower[parameter, 1] = upper[parameter, 0] = piece[parameter].mean()
    return lower, upper


def _inward_ranges(problem: Problem) -> Floats:
    """The ranges were rounded outward, and a value beyond the true one must refute nothing."""
    parameters = problem.spread[len(problem.axes) :]
    ranges, noise = problem.domain[parameters], problem.network.precision[parameters, None]
    steps = 1e-4 * noise + 1e-13 * np.abs(ranges)
    return ranges + np.minimum(steps, 0.5 * np.diff(ranges)) * [1.0, -1.0]


def _moves(problem: Problem, evaluator: Evaluator, point: Values) -> tuple[Floats, Floats]:
    """By parameter, how far half its range moves each condition, and each unknown."""
    axes = len(problem.axes)
    parameters, unknowns = problem.spread[axes:], problem.searched[axes:]
    equations = _rows(problem, ROWS_START, EQUATIONS_END)
    conditions = _rows(problem, EQUATIONS_END, CONDITIONS_END)
    jacobian = np.nan_to_num(evaluator.jacobian(point), posinf=0.0, neginf=0.0)
    pushes = jacobian[:, parameters] * (0.5 * np.diff(problem.domain[parameters])[:, 0])
    moves: np.ndarray = np.zeros((len(unknowns), len(parameters)))
    if len(equations):
        solving = jacobian[np.ix_(equations, unknowns)]
        moves = -np.linalg.lstsq(solving, pushes[equations], rcond=None)[0]
    return pushes[conditions] + jacobian[np.ix_(conditions, unknowns)] @ moves, moves


def _suggestions(problem: Problem, evaluator: Evaluator, point: Values) -> Iterator[np.ndarray]:
    """For each parameter, whether to take its upper end."""
    unknowns = problem.searched[len(problem.axes) :]
    conditions = _rows(problem, EQUATIONS_END, CONDITIONS_END)
    shifts, moves = _moves(problem, evaluator, point)
    # Limits, of conditions and of domains, that the parameters come nearest to crossing.
    effects = np.vstack([shifts, moves])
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
