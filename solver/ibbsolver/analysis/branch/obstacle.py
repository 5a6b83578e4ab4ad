"""Say what stopped a path, and which constraints and parameters put it there.

These are floating-point estimates. They explain the end of a proved range, and never widen it.
"""

from __future__ import annotations

import enum
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..certificate import polish
from ..evaluation import Evaluator
from .following import Halt, Path

# Far above what the regular part of a nearly singular Jacobian contributes.
_LEAST_INFLUENCE = 5e-3
_ESCAPE_DISTANCE = 20.0  # in scales, and in the way that the parameters have come


class Cause(enum.Enum):
    INEQUALITY = enum.auto()
    CHECK = enum.auto()  # a redundant equation stops holding
    FOLD = enum.auto()  # the branch turns back
    ESCAPE = enum.auto()  # the branch runs off to infinity
    SINGULARITY = enum.auto()  # the branch may go on, but not provably in one way
    UNFINISHED = enum.auto()


class Obstacle(NamedTuple):
    cause: Cause
    conditions: tuple[int, ...] = ()  # the inequalities or checks that are at their bounds
    equations: tuple[int, ...] = ()  # those that decide where the end is
    parameters: tuple[int, ...] = ()  # likewise
    unknowns: tuple[int, ...] = ()  # of the block that is singular


def obstacle(path: Path) -> Obstacle:
    """For a path that has not arrived."""
    if path.halt is Halt.UNFINISHED:
        return Obstacle(Cause.UNFINISHED)
    constraints = path.plan.system.constraints
    rows = path.failed_rows or _closing_inequalities(path)
    if rows:
        rows = tuple(row for row in rows if not constraints[row].is_check) or rows
        cause = Cause.CHECK if constraints[rows[0]].is_check else Cause.INEQUALITY
        return Obstacle(cause, rows, *_influences(path, rows, ()))
    unknowns = path.failed_block.unknowns if path.failed_block else tuple(path.moving.block_of)
    return Obstacle(_singularity(path), (), *_influences(path, (), unknowns), unknowns)


def _closing_inequalities(path: Path) -> tuple[int, ...]:
    """An edge that collapses makes its block singular just before its inequality fails."""
    end, earlier = path.end, path.before(0.1 * path.resolution)
    closing = []
    for row in (row for block in path.moving.blocks for row in block.conditions):
        constraint = path.plan.system.constraints[row]
        margins = [
            min(each.ranges[row, 0] - constraint.lower, constraint.upper - each.ranges[row, 1])
            for each in (earlier, end)
        ]
        if constraint.is_check or not np.isfinite(margins).all() or margins[0] <= margins[1]:
            continue
        rate = (margins[0] - margins[1]) / (end.fraction - earlier.fraction)
        # At a fold everything moves fast, so a small margin is needed as well.
        if margins[1] < rate * 0.5 * path.resolution and margins[1] < 1e-2 * constraint.scale:
            closing.append(row)
    return tuple(closing)


def _singularity(path: Path) -> Cause:
    unknowns = list(path.moving.block_of)
    scales = path.plan.system.scales()[unknowns]
    first, end = path.waypoints[0], path.end
    travel = np.abs(end.point - first.point) / path.plan.system.scales()
    if travel[unknowns].max(initial=0.0) > _ESCAPE_DISTANCE * max(1.0, *travel[list(path.target)]):
        return Cause.ESCAPE
    # Beyond a crossing, Newton finds a root next to the straight continuation. Beyond a fold,
    # it finds none or a distant one.
    earlier = path.before(path.resolution)
    guess = end.point.copy()
    ahead = max(end.fraction - earlier.fraction, path.resolution)
    if earlier is not end:
        guess += (end.point - earlier.point) * ahead / (end.fraction - earlier.fraction)
    for symbol, value in path.target.items():
        guess[symbol] = end.point[symbol] + ahead * (value - first.point[symbol])
    (found,), (failure,) = polish(path.moving, guess[None])
    stride = np.abs((guess - end.point)[unknowns] / scales).max(initial=0.0)
    miss = np.abs((found - guess)[unknowns] / scales).max(initial=0.0)
    return Cause.FOLD if failure >= 0 or miss > max(stride, 1e-3) else Cause.SINGULARITY


def _influences(
    path: Path, conditions: Sequence[int], singular: Sequence[int]
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The equations and parameters with a large multiplier, from one transposed solve."""
    plan, system = path.plan, path.plan.system
    seeds = [*singular, *(symbol for row in conditions for symbol in plan.symbols_by_row[row])]
    blocks = [plan.blocks[position] for position in plan.ancestors(seeds)]
    unknowns = [unknown for block in blocks for unknown in block.unknowns]
    equations = [row for block in blocks for row in block.equations]
    expressions = [system.constraints[row].expression for row in (*equations, *conditions)]
    slopes = np.nan_to_num(Evaluator(system, expressions).jacobian(path.end.point))
    slopes *= system.scales()
    slopes /= np.maximum(np.abs(slopes).max(axis=1, initial=0.0), 1e-300)[:, None]
    own, goals = slopes[: len(equations)], slopes[len(equations) :]
    if singular:
        goals = np.zeros((len(singular), len(system.symbols)))
        goals[np.arange(len(singular)), list(singular)] = 1.0
    try:
        multipliers = np.linalg.solve(own[:, unknowns].T, goals[:, unknowns].T).T
    except np.linalg.LinAlgError:
        return tuple(equations), tuple(path.target)
    effects = goals - multipliers @ own
    effects[:, unknowns] = 0.0
    if singular:
        strongest = [int(np.abs(multipliers).max(axis=1).argmax())]
        multipliers, effects = multipliers[strongest], effects[strongest]
    sizes = np.maximum(np.abs(multipliers).max(axis=1, initial=0.0), np.abs(effects).max(axis=1))
    least = _LEAST_INFLUENCE * sizes[:, None]
    rows = np.flatnonzero((np.abs(multipliers) > least).any(axis=0))
    parameters = np.flatnonzero((np.abs(effects) > least).any(axis=0))
    return tuple(sorted(equations[k] for k in rows)), tuple(parameters.tolist())
