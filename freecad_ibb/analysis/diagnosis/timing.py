"""The time that a diagnosis may take."""

from __future__ import annotations

import threading

from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.search import solve
from ibbsolver.kernel.jit import needs_compiling
from ibbsolver.model.system import System


def search_budget(timeout: float | None, cancel: threading.Event | None = None) -> Budget:
    """It starts after the search's first compilation, which would otherwise use all of it."""
    if needs_compiling():
        system = System()
        system.add(system.variable("x", -2, 2) ** 2 == 1)
        solve(system)
    return Budget(timeout, cancel)
