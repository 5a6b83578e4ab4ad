"""Runs one piece of work off the GUI thread. The GUI collects what it sends by polling."""

from __future__ import annotations

import queue
import threading
import time
from collections.abc import Callable
from typing import Any

from ibbsolver.kernel.jit import clock

_LONGEST_LOAD_SECONDS = 2.0  # of a kernel that is compiled already


class Job:
    """Handed to the work, which must touch neither FreeCAD nor Qt."""

    def __init__(self, work: Callable[[Job], Any], text: str) -> None:
        self.cancel = threading.Event()
        self.text = text
        self.fraction: float | None = None
        self.result: Any = None
        self.error: Exception | None = None
        self._updates: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._paused_before = time.perf_counter() - clock()
        # A daemon, so that a compilation in progress does not keep FreeCAD from quitting.
        self._thread = threading.Thread(target=self._run, args=(work,), name="IBB", daemon=True)
        self._thread.start()

    def send(self, update: Any) -> None:
        """Pass a partial result to the GUI thread."""
        self._updates.put(update)

    def progress(self, text: str | None = None, fraction: float | None = None) -> None:
        """Say what is being done and, if it is known, how much of it (from 0 to 1)."""
        self.text = text or self.text
        self.fraction = fraction

    @property
    def is_finished(self) -> bool:
        return not self._thread.is_alive()

    @property
    def is_compiling(self) -> bool:
        """The solver's clock stands still while numba works."""
        now = clock()
        paused = time.perf_counter() - now - self._paused_before
        return paused > _LONGEST_LOAD_SECONDS and clock() == now

    def take_updates(self) -> list[Any]:
        return [self._updates.get() for _ in range(self._updates.qsize())]

    def _run(self, work: Callable[[Job], Any]) -> None:
        try:
            self.result = work(self)
        except Exception as error:
            self.error = error
