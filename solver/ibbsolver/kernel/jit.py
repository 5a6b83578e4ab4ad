"""Compile the kernel with numba and cache it on disk, or run the same source as plain Python.

`entry` marks a function that Python calls. `helper` marks one that other kernel code calls:
it is compiled into its callers, and stays an ordinary function when Python calls it.
Neither may allocate arrays: without reference counts, passing arrays around is free.
"""

from __future__ import annotations

import functools
import os
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from . import cache

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy"}


def _import_numba() -> tuple[Any, str]:
    if os.environ.get("IBB_NO_JIT", "0") not in ("", "0"):
        return None, "IBB_NO_JIT is set. Unset it"
    try:
        import numba
    except Exception as error:  # a numba built for another numpy fails in many ways
        cause = str(error).strip().partition("\n")[0]
        return None, f"numba cannot be imported ({cause}). Install the Python package numba"
    return numba, ""


_numba, _remedy = _import_numba()
COMPILED = _numba is not None
# An unsigned index spares compiled code the test for a negative one.
unsigned: Callable[[Any], Any] = np.uint64 if COMPILED else int
SLOW_NOTICE = (
    "" if COMPILED else f"The solver is slow because {_remedy} to run some 500 times faster."
)


def needs_compiling() -> bool:
    """Whether the next search starts with the first compilation, which takes a while."""
    return COMPILED and not cache.holds("ibb.")


def clock() -> float:
    """Seconds for timeouts. It stands still while numba compiles or loads, in any thread."""
    paused, since = _pause.state
    return (time.perf_counter() if since is None else since) - paused


class _Pause:
    """Listens to numba's compiler lock, which a thread may take many times over."""

    def __init__(self) -> None:
        self.state: tuple[float, float | None] = (0.0, None)  # seconds so far; start of this one
        self._depth = 0
        self._lock = threading.Lock()

    def notify(self, event: Any) -> None:
        with self._lock:
            (paused, since), now = self.state, time.perf_counter()
            self._depth = max(self._depth + (1 if event.is_start else -1), 0)
            if since is None and self._depth > 0:
                self.state = paused, now
            elif since is not None and self._depth == 0:
                self.state = paused + now - since, None


_pause = _Pause()
if COMPILED:
    _numba.core.event.Listener.register(_Pause)
    _numba.core.event.register("numba:compiler_lock", _pause)


def _compiled_for_callers(function: Function, **options: bool) -> Function:
    """numba's `register_jitable` does this too, but compiles anew for each kind of caller."""
    if COMPILED:
        compiler = _numba.njit(
            no_cpython_wrapper=True, no_cfunc_wrapper=True, **options, **_OPTIONS
        )
        vars(function)["dispatcher"] = dispatcher = compiler(function)
        vars(function)["_numba_type_"] = _numba.typeof(dispatcher)
    return function


def helper(function: Function) -> Function:
    return _compiled_for_callers(function, forceinline=False)


def inlined(function: Function) -> Function:
    """A helper of the innermost loops, which must not cost a call."""
    return _compiled_for_callers(function, forceinline=True)


def pasted(function: Function) -> Function:
    """A helper whose source is pasted into its caller, and which Python does not call.

    Only these can return a slice. They also suit a large function with one caller, because numba
    compiles all that a helper calls anew for each helper.
    """
    return cast(Function, _numba.njit(inline="always")(function)) if COMPILED else function


def entry(function: Function) -> Function:
    if not COMPILED:
        return _without_float_warnings(function)
    compiler = _numba.njit(cache=cache.install(), nogil=True, no_cfunc_wrapper=True, **_OPTIONS)
    return cast(Function, compiler(function))


def _without_float_warnings(function: Function) -> Function:
    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*arguments)

    return cast(Function, call)
