"""Find one solution of soft constraints in floating point, and prove it by interval Newton."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ...kernel.layout import Floats
from ...model.system import System, Values
from ...structure.decomposition import CHECK_TOLERANCE
from ..budget import Budget
from ..certificate import certificate
from ..diagnosis.squaring import square
from ..evaluation import Evaluator
from ..results import Solution

# How far inside its bounds a value is steered: shares of its range, or of its scale if less.
_MARGINS = (2e-2, 1e-4, 1e-7)
_STEPS = 60
_LARGEST_MATRIX = 4_000_000


def find_witness(
    system: System,
    guesses: Iterable[Values],
    *,
    preferred: Sequence[int] = (),
    tolerance: float = CHECK_TOLERANCE,
    budget: Budget,
) -> Solution | None:
    """A certified solution inside all domains and inequalities, near the first guess that leads
    to one. Freedoms are held at what was found, those in `preferred` first."""
    if len(system.constraints) * len(system.symbols) > _LARGEST_MATRIX:
        return None
    descent = _Descent(system, tolerance)
    for guess in guesses:
        for margin in (0.0, *_MARGINS) if descent.is_solution(guess, 0.0) else _MARGINS:
            if budget.is_spent:
                return None
            point = descent.run(guess, margin, budget) if margin else guess
            found = None if point is None else verify(system, point, preferred, tolerance)
            if found is not None:
                return found
    return None


def verify(
    system: System, point: Values, preferred: Sequence[int], tolerance: float
) -> Solution | None:
    """The certified solution at this point, if there is one inside all domains."""
    squared = square(system, point, preferred=preferred, tolerance=tolerance)
    found, domain = certificate(squared.plan, squared.values).solution, system.box()
    is_inside = (domain[:, 0] <= found.box[:, 0]) & (found.box[:, 1] <= domain[:, 1])
    return found if found.certified and is_inside.all() else None


class _Descent:
    """Levenberg-Marquardt on what the constraints and domains miss their bounds by."""

    def __init__(self, system: System, tolerance: float) -> None:
        self._tolerance = tolerance
        self._unknowns = system.unknowns
        rows = [*(c.expression for c in system.constraints), *(system[u] for u in self._unknowns)]
        self._evaluator, self._units = Evaluator(system, rows), system.scales()[self._unknowns]
        bounds = np.array([each[1:3] for each in system.constraints], dtype=float).reshape(-1, 2)
        self._bounds = np.vstack([bounds, system.box()[self._unknowns]])
        self._scales = np.array([*(each.scale for each in system.constraints), *self._units])
        self._room = np.minimum(np.diff(np.clip(self._bounds, -1e300, 1e300))[:, 0], self._scales)

    def is_solution(self, point: Values, margin: float) -> bool:
        misses = np.abs(self._misses(point, margin))
        return bool((misses <= np.where(self._room > 0.0, 1e-15, 0.3 * self._tolerance)).all())

    def run(self, point: Values, margin: float, budget: Budget) -> Values | None:
        misses, damping = self._misses(point, margin), 1e-9
        for _ in range(_STEPS):
            if self.is_solution(point, 0.5 * margin):
                return point
            if budget.is_spent or damping > 1e3 or not np.isfinite(misses).all():
                return None
            trial = point.copy()
            trial[self._unknowns] -= self._step(point, misses, damping)
            after = self._misses(trial, margin) if np.isfinite(trial).all() else misses
            if np.abs(after).max() < 1e100 and after @ after < misses @ misses:
                point, misses, damping = trial, after, max(damping / 30.0, 1e-14)
            else:
                damping *= 100.0
        return None

    def _misses(self, point: Values, margin: float) -> Floats:
        values, inset = self._evaluator.values(point), margin * self._room
        allowed = np.clip(values, self._bounds[:, 0] + inset, self._bounds[:, 1] - inset)
        with np.errstate(invalid="ignore"):
            return np.asarray((values - allowed) / self._scales)

    def _step(self, point: Values, misses: Floats, damping: float) -> Values:
        rows = (misses != 0.0) | (self._room == 0.0)
        slopes = np.nan_to_num(self._evaluator.jacobian(point), posinf=0.0, neginf=0.0)
        matrix = slopes[rows][:, self._unknowns] * self._units / self._scales[rows, None]
        normal = matrix @ matrix.T + damping * np.eye(len(matrix))
        try:
            return np.asarray(self._units * (matrix.T @ np.linalg.solve(normal, misses[rows])))
        except np.linalg.LinAlgError:
            return np.zeros(len(self._units))
