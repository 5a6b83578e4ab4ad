"""How far an infeasible system is from having a solution. These are estimates, not proofs."""

from __future__ import annotations

import math
from collections.abc import Collection

import networkx as nx
import numpy as np

from ...kernel.layout import Floats
from ...model.system import System, Values
from ...structure.rank import Elimination
from ..budget import Budget
from .linearisation import Linearisation

_HALVINGS = 28
_STEPS_FROM_NEAR = 9
_OTHER_STARTS = (0.5, 2.0)
_LARGEST_DENSE = 400
_DAMPED_STEPS = 200
# The weight of the equations that are to take up the mismatch.
_YIELDING = 1e-2


def failing_part(system: System, start: Values, tolerance: float) -> tuple[System, list[int]]:
    """The constraints that are linked by equations to one that fails, and their old indices."""
    linear, graph = Linearisation(system, tolerance), nx.Graph()
    failing, unknowns = linear.failing(start), set(system.unknowns)
    reads = [unknowns.intersection(each.expression.symbols) for each in system.constraints]
    for row in {*system.equations, *failing}:
        nx.add_path(graph, [-1 - row, *reads[row]])
    near = {node for row in failing for node in nx.node_connected_component(graph, -1 - row)}
    rows = [row for row, read in enumerate(reads) if -1 - row in near or (read and read <= near)]
    return system.copy(system.constraints[row] for row in rows), rows


def nearest_value(
    system: System, start: Values, parameter: int, tolerance: float, budget: Budget
) -> float | None:
    """The value of a parameter nearest its own at which a solution is found near `start`."""
    freed = Linearisation(
        system.with_variables({parameter: (-math.inf, math.inf)}), tolerance, budget
    )
    point = _met(freed, start, [], [parameter])
    if point is None:
        # Newton's method does not leave an unreachable value by itself.
        point = _met(freed, start, system.unknowns, [])
    for factor in _OTHER_STARTS:
        if point is None:
            trial = start.copy()
            trial[parameter] *= factor
            point = _met(freed, trial, [], [parameter])
    if point is None:
        return None
    pivots = Elimination(freed.matrix(point), freed.zero, last_columns=[parameter])
    if parameter in pivots.column_of.values():
        return float(point[parameter])
    given, beyond = Linearisation(system, tolerance, budget), start[parameter]
    for _ in range(_HALVINGS):
        if budget.is_spent:
            return None
        trial = point.copy()
        trial[parameter] = 0.5 * (point[parameter] + beyond)
        settled = given.settled(trial, steps=_STEPS_FROM_NEAR)
        if settled is None or given.failing(settled):
            beyond = trial[parameter]
        else:
            point = settled
    return float(point[parameter])


def _met(linear: Linearisation, start: Values, wanted: list[int], held: list[int]) -> Values | None:
    point = linear.settled(start, wanted, held)
    return None if point is None or linear.failing(point) else point


def least_residuals(system: System, start: Values, yielding: Collection[int]) -> Floats | None:
    """The scaled residuals at a local minimum that leaves them in the `yielding` equations."""
    linear = Linearisation(system, 0.0)
    rows = linear.equations
    columns = sorted(set(linear.evaluator.columns.tolist()).intersection(system.unknowns))
    if len(columns) > _LARGEST_DENSE:
        return None
    weights = np.array([_YIELDING if row in yielding else 1.0 for row in rows])
    point, damping = start.copy(), 1e-6
    cost = np.linalg.norm(weights * linear.residuals(point)[rows])
    for _ in range(_DAMPED_STEPS if columns and cost < np.inf else 0):
        slopes = np.zeros((len(system.constraints), len(point)))
        slopes[linear.evaluator.rows, linear.evaluator.columns] = linear.slopes(point)
        matrix = weights[:, None] * slopes[np.ix_(rows, columns)]
        gradient = matrix.T @ (weights * linear.residuals(point)[rows])
        step = np.linalg.solve(matrix.T @ matrix + damping * np.eye(len(columns)), gradient)
        trial = point.copy()
        trial[columns] -= step * linear.scales[columns]
        trial_cost = np.linalg.norm(weights * linear.residuals(trial)[rows])
        if trial_cost < cost:
            point, cost, damping = trial, trial_cost, max(damping / 3.0, 1e-12)
        else:
            damping *= 4.0
        if np.abs(step).max() < 1e-10:
            break
    residuals = np.zeros(len(system.constraints))
    residuals[rows] = linear.residuals(point)[rows]
    return residuals
