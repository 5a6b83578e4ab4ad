"""The contractors for soft constraints, and the loop that repeats one while it gains."""

from __future__ import annotations

import numpy as np

from ...errors import Error
from ...model.system import Box, System
from ..budget import Budget
from ..evaluation import Contractor
from . import linear
from .enclosure import enclose
from .separable import separate

# "gauss-seidel" and "svd" are the paper's two methods, each on its own. "simplex" is propagation,
# then the paper's enclosure and Gauss-Seidel with the best preconditioner for each bound.
CONTRACTORS = ("simplex", "svd", "gauss-seidel", "hc4")
_PIECES = 2
_MOST_ROUNDS = 30
_LEAST_GAIN = 0.02
# A preconditioner is dense: beyond this many entries only the sparse sweeps run.
_LARGEST_MATRIX = 1_000_000


class SoftContractor:
    """It narrows the variables of a system, and loses no solution."""

    def __init__(self, system: System, method: str = CONTRACTORS[0]) -> None:
        if method not in CONTRACTORS:
            raise Error(f"The contractor must be one of {', '.join(CONTRACTORS)}, not {method!r}.")
        self._system, self._method = system, method
        self._unknowns, self._scales = system.unknowns, system.scales()[system.unknowns]
        self._propagate = Contractor(system) if method in ("simplex", "hc4") else None

    def __call__(self, box: Box, budget: Budget | None = None) -> Box | None:
        """A part of the box with all its solutions; None if it has none."""
        budget = budget or Budget()
        for _ in range(_MOST_ROUNDS):
            narrowed = self.once(box, budget)
            if narrowed is None or budget.is_spent or not self._has_gained(box, narrowed):
                return narrowed
            box = narrowed
        return box

    def once(self, box: Box, budget: Budget) -> Box | None:
        """One linearisation, and the narrowing that it gives."""
        start = self._propagate(box) if self._propagate else box
        if start is None or self._method == "hc4":
            return start
        form = separate(self._system, start)
        if form is None:
            return None
        wide = linear.gauss_seidel(enclose(form, _PIECES), form.box)
        is_small = 0 < len(form.rows) * len(form.box) <= _LARGEST_MATRIX
        if wide is not None and self._method != "gauss-seidel" and is_small:
            system = linear.linear_system(enclose(form._replace(box=wide)), wide)
            if self._method == "svd":
                factors = linear.svd_factors(system, wide)
            else:
                factors = linear.simplex_factors(system, wide, self._unknowns, budget)
            wide = linear.preconditioned(system, factors, wide)
        if wide is None:
            return None
        narrowed = np.array(box, dtype=float)
        narrowed[self._unknowns] = wide[self._unknowns]
        return narrowed

    def _has_gained(self, before: Box, after: Box) -> bool:
        old, new = (np.diff(np.clip(box[self._unknowns], -1e300, 1e300)) for box in (before, after))
        is_worth_it = old[:, 0] > 1e-9 * self._scales
        return bool(((new < (1.0 - _LEAST_GAIN) * old)[:, 0] & is_worth_it).any())
