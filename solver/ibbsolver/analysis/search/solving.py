"""All solutions of a system: the public entry points."""

from __future__ import annotations

import threading
from collections.abc import Iterator

from ...errors import Error
from ...kernel.jit import clock
from ...model.system import System
from ...structure.decomposition import decompose
from ..results import Result, Solution
from .enumeration import Enumeration
from .strategy import Strategy


def solve(
    system: System,
    limit: int | None = None,
    timeout: float | None = None,
    *,
    cancel: threading.Event | None = None,
    strategy: Strategy | None = None,
) -> Result:
    """Every solution in the domain lies in one of the boxes returned, if the result is complete.

    After `limit` solutions, `timeout` seconds or `cancel.set()`, it returns what was found.
    """
    return Search(system, limit, timeout, cancel=cancel, strategy=strategy).result()


class Search:
    """An iterator over the solutions that `solve` returns. It works only when asked for one."""

    def __init__(
        self,
        system: System,
        limit: int | None = None,
        timeout: float | None = None,
        *,
        cancel: threading.Event | None = None,
        strategy: Strategy | None = None,
    ) -> None:
        if not isinstance(system, System):
            raise Error(f"Expected a System, as load and parse give, not {type(system).__name__}.")
        if strategy is not None and not isinstance(strategy, Strategy):
            raise Error(f"strategy must be a Strategy or None, not {strategy!r}.")
        started = clock()
        plan = decompose(system.copy())
        self._enumeration = Enumeration(plan, limit, timeout, cancel=cancel, strategy=strategy)
        self._enumeration.seconds += clock() - started

    def __iter__(self) -> Iterator[Solution]:
        return self

    def __next__(self) -> Solution:
        return next(self._enumeration)

    def result(self) -> Result:
        """Run the search to its end, and return all that it found."""
        return self._enumeration.result()
