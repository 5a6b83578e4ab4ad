"""Compile the kernel with numba and cache it on disk, or run the same source as plain Python.

`entry` marks a function that Python calls. `helper` marks one that other kernel code calls:
it is compiled into its callers, and stays an ordinary function when Python calls it.
Neither may allocate arrays: without reference counts, passing arrays around is free.
"""

from __future__ import annotations

import functools
import os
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
        import numba.extending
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


def helper(function: Function) -> Function:
    if COMPILED:
        _numba.extending.register_jitable(no_cfunc_wrapper=True, **_OPTIONS)(function)
    return function


def inlined(function: Function) -> Function:
    """A helper of the innermost loops, which must not cost a call."""
    if COMPILED:
        _numba.extending.register_jitable(forceinline=True, no_cfunc_wrapper=True, **_OPTIONS)(
            function
        )
    return function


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
