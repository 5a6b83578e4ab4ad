"""Project the solutions of a system onto one, two or three of its variables.

system -> blocks with the axes given (`layout`) -> those that matter (`reduction`) -> a `Job` ->
tasks on rows of cells (`scheduler`, `task`) -> a `Paving`.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor

from ...model.system import System
from .paving import Feasibility, Paving, blank_paving
from .question import Question

__all__ = ["Feasibility", "Paving", "Question", "blank_paving", "project"]


def project(
    system: System,
    variables: Sequence[str],
    timeout: float | None = 10,
    *,
    limit: int | None = None,
    cancel: threading.Event | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
    on_progress: Callable[[Paving], object] | None = None,
) -> Paving:
    """For which values of `variables` the other variables can meet all the constraints.

    The inner boxes are feasible, and the excluded ones impossible, for every value of the
    parameters. The arguments after `variables` are those of `Paving.refine`.
    """
    return blank_paving(Question(system, variables)).refine(
        timeout,
        limit=limit,
        cancel=cancel,
        executor=executor,
        workers=workers,
        on_progress=on_progress,
    )
