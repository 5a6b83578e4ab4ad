"""The equations of a system near a point, in units of their scales."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...kernel.layout import Floats
from ...model.system import System, Values
from ...structure.rank import Elimination
from ..budget import Budget
from ..evaluation import Evaluator, point_box

_NEWTON_STEPS = 30
_LONGEST_STEP = 0.5
_SETTLED = 1e-13
# Slopes below this are zero at least: a drawn position is no more exact than its residuals.
_LEAST_ZERO = 1e-6


class Linearisation:
    """`tolerance` is how closely the equations are meant to hold, relative to their scales."""

    def __init__(self, system: System, tolerance: float, budget: Budget | None = None) -> None:
        self._budget = budget or Budget()
        self.system = system
        self.tolerance = tolerance
        self.zero = max(_LEAST_ZERO, 10.0 * tolerance)
        self.equations = system.equations
        self.evaluator = Evaluator(system)
        self.scales = system.scales()
        self.row_scales = np.array([each.scale for each in system.constraints], dtype=float)
        self._targets = np.array([e.lower if e.is_equation else 0.0 for e in system.constraints])
        is_unknown = np.array([not symbol.is_parameter for symbol in system.symbols], dtype=bool)
        is_equation = np.array([each.is_equation for each in system.constraints], dtype=bool)
        self._wanted = is_equation[self.evaluator.rows] & is_unknown[self.evaluator.columns]

    def residuals(self, points: Values) -> Floats:
        """By constraint; infinite where one has no value."""
        residuals = (self.evaluator.values(points) - self._targets) / self.row_scales
        return np.where(np.isfinite(residuals), residuals, np.inf)

    def failing(self, point: Values) -> list[int]:
        """The equations that are off by more than the tolerance, and the violated inequalities."""
        least, most = self.evaluator.enclose(point_box(point)).values.T
        lower, upper = np.array([each[1:3] for each in self.system.constraints]).reshape(-1, 2).T
        slack = np.where(lower == upper, self.tolerance * self.row_scales, 0.0)
        holds = (most >= lower - slack) & (least <= upper + slack) & (least <= most)
        return list(np.flatnonzero(~holds).tolist())

    def slopes(self, point: Values) -> Floats:
        """The entries of the evaluator's Jacobian, parameters included; 0 where there is none."""
        rows, columns = self.evaluator.rows, self.evaluator.columns
        slopes = self.evaluator.slopes(point)
        slopes[~(np.abs(slopes) < 1e100)] = 0.0
        return slopes * self.scales[columns] / self.row_scales[rows]

    def matrix(self, point: Values, *, with_zeros: bool = False) -> dict[int, dict[int, float]]:
        """The slopes of each equation by its unknowns."""
        slopes = self.slopes(point)
        kept = self._wanted if with_zeros else self._wanted & (np.abs(slopes) > 1e-15)
        matrix: dict[int, dict[int, float]] = {row: {} for row in self.equations}
        rows, columns = self.evaluator.rows[kept].tolist(), self.evaluator.columns[kept].tolist()
        for row, column, slope in zip(rows, columns, slopes[kept].tolist(), strict=True):
            matrix[row][column] = slope
        return matrix

    def settled(
        self,
        start: Values,
        wanted: Sequence[int] = (),
        held: Sequence[int] = (),
        steps: int = _NEWTON_STEPS,
    ) -> Values | None:
        """A point near `start` at which the independent equations hold; None if Newton fails.

        Every step finds the rank anew, since many equations only depend on the others where
        those hold.
        """
        point = start.copy()
        residuals = self.residuals(point)
        if not (np.abs(residuals[self.equations]) > self.tolerance).any():
            return point
        for _ in range(steps):
            pivots = Elimination(self.matrix(point), self.zero, wanted=wanted, last_columns=held)
            worst = np.abs(residuals[list(pivots.column_of)]).max(initial=0.0)
            if worst <= _SETTLED or worst == np.inf or self._budget.is_spent:
                break
            step = pivots.solve(dict(enumerate((-residuals).tolist())), {})
            columns, lengths = list(step), np.array(list(step.values()))
            longest = np.abs(lengths).max()
            if not longest < np.inf:
                return None
            point[columns] += lengths * self.scales[columns] / max(1.0, longest / _LONGEST_STEP)
            residuals = self.residuals(point)
            if longest < 1e-10:
                break
        return point if worst <= self.tolerance else None
