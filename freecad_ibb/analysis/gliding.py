"""Move an under-constrained shape while its free degrees of freedom give way.

Least squares proposes the next shape. The move there is then followed with proofs, holding the
freedoms that describe the shape best at that place, and moving them along with the dimensions.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ibbsolver.analysis.branch.following import follow
from ibbsolver.analysis.branch.pivoting import strongest_rows
from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.certificate import certificate
from ibbsolver.analysis.diagnosis.squaring import square
from ibbsolver.analysis.evaluation import Evaluator
from ibbsolver.model.system import Values

from ..model import Model

_MOST_LEGS = 80
_SHORTEST_LEG = 1e-3  # of the whole move
_STEPS_IN_A_LEG = 200
_RANK = 1e-7
_MOST_UNKNOWNS = 800


def free_symbols(model: Model, held: Sequence[int]) -> list[int]:
    """The held symbols that nobody sets; a driving joint is not among them."""
    return sorted(set(held) - {each.symbol for each in model.dimensions})


class Glider:
    def __init__(self, model: Model, tolerance: float, budget: Budget) -> None:
        system = model.system
        driven = {each.symbol for each in model.dimensions}
        self._system, self._tolerance, self._budget = system, tolerance, budget
        self._unknowns = [symbol for symbol in system.unknowns if symbol not in driven]
        self._given = sorted(set(range(len(system.symbols))).difference(self._unknowns))
        equations = [system.constraints[row] for row in system.equations]
        self._evaluator = Evaluator(system, [each.expression for each in equations])
        self._row_scales = np.array([each.scale for each in equations])
        self._units = system.scales()[self._unknowns]

    def to(self, start: Values, target: Mapping[int, float]) -> Values | None:
        """The shape at these values that moves least on the way; None if none was reached."""
        symbols, last = list(target), np.array(list(target.values()))
        values, done, leg = start, 0.0, 0.25
        for _ in range(_MOST_LEGS):
            share, goal = min(done + leg, 1.0), values.copy()
            goal[symbols] = last - (1.0 - share) * (last - start[symbols])
            reached = self._leg(values, goal)
            if reached is None:
                leg *= 0.4
            else:
                values, done, leg = reached, share, 1.5 * leg
            if done == 1.0 or leg < _SHORTEST_LEG:
                break
        return values if done == 1.0 else None

    def towards(self, start: Values, other: Values) -> Values:
        """The shape nearest to `other` that dragging the free geometry reaches from `start`."""

        def distance(values: Values) -> float:
            return float(np.linalg.norm((values - other)[self._unknowns] / self._units))

        values, share = start, 1.0
        for _ in range(_MOST_LEGS):
            goal = values.copy()
            goal[self._unknowns] += share * (other - values)[self._unknowns]
            reached, before = self._leg(values, goal), distance(values)
            if reached is None or distance(reached) >= before:
                share *= 0.4
            else:
                values, share = reached, min(2.0 * share, 1.0)
                if distance(values) > 0.9999 * before:
                    break
            if share < _SHORTEST_LEG or distance(values) < 1e-9:
                break
        return values

    def _leg(self, values: Values, goal: Values) -> Values | None:
        if self._budget.is_spent or len(self._unknowns) > _MOST_UNKNOWNS:
            return None
        aim = self._projected(goal)
        if aim is None:
            return None
        system = self._system.with_parameters({s: float(values[s]) for s in self._given})
        chart = square(system, values, inputs=self._best_inputs(values), tolerance=self._tolerance)
        here = certificate(chart.plan, values).solution
        if not here.certified:
            return None
        target = {symbol: float(aim[symbol]) for symbol in (*self._given, *chart.held)}
        path = follow(chart.plan, here.box, target, most_steps=_STEPS_IN_A_LEG, budget=self._budget)
        return path.end.point if path.has_arrived else None

    def _slopes(self, values: Values) -> NDArray[np.float64]:
        slopes = self._evaluator.jacobian(values)[:, self._unknowns]
        return np.nan_to_num(slopes * self._units / self._row_scales[:, None], posinf=0, neginf=0)

    def _projected(self, values: Values) -> Values | None:
        values = values.copy()
        for _ in range(20):
            misses = self._evaluator.values(values) / self._row_scales
            if not np.abs(misses).max(initial=0.0) < 1e6:
                return None
            if np.abs(misses).max(initial=0.0) < 1e-10:
                return values
            step = np.linalg.lstsq(self._slopes(values), misses, rcond=_RANK)[0]
            values[self._unknowns] -= step * self._units
        return None

    def _best_inputs(self, values: Values) -> list[int]:
        """The unknowns that move most in the free motions."""
        slopes = np.vstack([self._slopes(values), np.zeros(len(self._unknowns))])
        _, sizes, axes = np.linalg.svd(slopes)
        motions = axes[int((sizes > _RANK * sizes.max()).sum()) :]
        return [self._unknowns[k] for k in strongest_rows(motions.T)]
