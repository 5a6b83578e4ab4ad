"""The time that an analysis may take, and the user's way to stop it."""

from __future__ import annotations

import math
import numbers
import threading

from ..errors import Error
from ..kernel.jit import clock


def check_limits(limit: int | None, timeout: float | None) -> None:
    if limit is not None and not (isinstance(limit, numbers.Integral) and limit > 0):
        raise Error(f"The limit must be a positive whole number or None, not {limit!r}.")
    if timeout is not None and not (isinstance(timeout, numbers.Real) and timeout >= 0):
        raise Error(f"The timeout must be a number of seconds or None, not {timeout!r}.")


def cancel_event(cancel: threading.Event | None) -> threading.Event:
    if cancel and not hasattr(cancel, "is_set"):
        raise Error(f"cancel must be a threading.Event or None, not {cancel!r}.")
    return cancel or threading.Event()


class Budget:
    """It starts to run when it is made. Several analyses may share one."""

    def __init__(self, timeout: float | None = None, cancel: threading.Event | None = None) -> None:
        check_limits(None, timeout)
        self.cancel = cancel_event(cancel)
        self._deadline = math.inf if timeout is None else clock() + timeout

    @property
    def remaining(self) -> float:
        return 0.0 if self.cancel.is_set() else max(self._deadline - clock(), 0.0)

    @property
    def is_spent(self) -> bool:
        return self.remaining == 0.0

    @property
    def reason(self) -> str:
        """Why it is spent."""
        return "the work was cancelled" if self.cancel.is_set() else "the time ran out"

    def share(self, fraction: float) -> Budget:
        """A budget for one part of the work: this fraction of what is left."""
        remaining = self.remaining
        return Budget(None if remaining == math.inf else fraction * remaining, self.cancel)
