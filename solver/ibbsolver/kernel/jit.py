"""Compile the kernel with numba and cache it on disk, or run the same source as plain Python.

`entry` marks a function that Python calls. `helper` marks one that other kernel code calls:
it is compiled into its callers, and stays an ordinary function when Python calls it.
Neither may allocate arrays: without reference counts, passing arrays around is free.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_STALE_CACHE_SECONDS = 30 * 24 * 3600


def _import_numba() -> tuple[Any, str]:
    if os.environ.get("IBB_NO_JIT", "0") not in ("", "0"):
        return None, "IBB_NO_JIT is set. Unset it"
    try:
        import numba
        import numba.extending
    except Exception as error:  # a numba built for another numpy fails in many ways
        return None, f"numba cannot be imported ({error}). Install the Python package numba"
    return numba, ""


_numba, _remedy = _import_numba()
COMPILED = _numba is not None
SLOW_NOTICE = (
    "" if COMPILED else f"The solver is slow because {_remedy} to run some 500 times faster."
)


def _user_cache() -> Path:
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local")
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Caches"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")


def _source_key() -> str:
    """numba watches only a function's own file, not the files of the functions it calls."""
    digest = hashlib.sha256(f"{_numba.__version__} {np.__version__} {sys.version}".encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    return "kernel-" + digest.hexdigest()[:16]


@functools.cache
def cache_folder() -> Path | None:
    """Where this version of the kernel is cached; None if nothing can be written."""
    try:
        root = Path(os.environ.get("IBB_CACHE_DIR") or _user_cache() / "ibbsolver")
        folder = root / _source_key()
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        os.utime(folder)
    except (OSError, RuntimeError):
        return None
    for other in root.glob("kernel-" + "[0-9a-f]" * 16):
        with contextlib.suppress(OSError):
            if time.time() - other.stat().st_mtime > _STALE_CACHE_SECONDS:
                shutil.rmtree(other)
    return folder


def needs_compiling() -> bool:
    """Whether the next search starts with the first compilation, which takes a while."""
    if not COMPILED:
        return False
    folder = cache_folder()
    return folder is None or not any(folder.rglob("ibb.*.nbc"))


def helper(function: Function) -> Function:
    if COMPILED:
        _numba.extending.register_jitable(**_OPTIONS)(function)
    return function


def inlined(function: Function) -> Function:
    """A helper of the innermost loops, which must not cost a call."""
    if COMPILED:
        _numba.extending.register_jitable(forceinline=True, **_OPTIONS)(function)
    return function


def entry(function: Function) -> Function:
    if not COMPILED:
        return _without_float_warnings(function)
    folder = cache_folder()
    # The setting is global, and FreeCAD's other add-ons share it; numba reads it only here.
    shared_setting = _numba.config.CACHE_DIR
    _numba.config.CACHE_DIR = str(folder or shared_setting)
    try:
        compiler = _numba.njit(cache=folder is not None, nogil=True, **_OPTIONS)
        return cast(Function, compiler(function))
    finally:
        _numba.config.CACHE_DIR = shared_setting


def _without_float_warnings(function: Function) -> Function:
    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*arguments)

    return cast(Function, call)
