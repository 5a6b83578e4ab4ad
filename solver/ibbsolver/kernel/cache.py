"""Where the compiled kernel is kept: in the user's cache, under a hash of all its sources.

numba's own cache watches only a function's file, not the files of the functions that it calls,
and writes beside the source, which may be read-only.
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
from pathlib import Path
from typing import Any

_STALE_SECONDS = 30 * 24 * 3600


def _user_cache() -> Path:
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local")
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Caches"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")


def source_key(sources: Path) -> str:
    import numba

    digest = hashlib.sha256(f"{numba.__version__} {sys.version_info[:2]}".encode())
    for source in sorted(sources.glob("*.py")):
        digest.update(source.read_bytes())
    return "kernel-" + digest.hexdigest()[:16]


@functools.cache
def folder() -> Path | None:
    """The folder for this version of the kernel; None if it cannot be written."""
    try:
        root = Path(os.environ.get("IBB_CACHE_DIR") or _user_cache() / "ibbsolver")
        own = root / source_key(Path(__file__).parent)
        own.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=own).close()
        os.utime(own)
    except (OSError, RuntimeError):
        return None
    for other in root.glob("kernel-" + "[0-9a-f]" * 16):
        with contextlib.suppress(OSError):
            if time.time() - other.stat().st_mtime > _STALE_SECONDS:
                shutil.rmtree(other)
    return own


def holds(prefix: str) -> bool:
    """Whether a function whose qualified name starts like this has been compiled."""
    own = folder()
    return own is not None and any(own.glob(prefix + "*.nbc"))


class _Locator:
    """numba's cache locator protocol. It declines the functions of other packages."""

    def __init__(self, function: Any, source: str) -> None:
        self._line = function.__code__.co_firstlineno
        self._py_file = source

    @classmethod
    def from_function(cls, function: Any, source: str) -> _Locator | None:
        return cls(function, source) if function.__module__.startswith(f"{__package__}.") else None

    def ensure_cache_path(self) -> None:
        Path(self.get_cache_path()).mkdir(parents=True, exist_ok=True)

    def get_cache_path(self) -> str:
        return str(folder())

    def get_source_stamp(self) -> int:
        return 0  # the folder's name is the stamp

    def get_disambiguator(self) -> str:
        return str(self._line)


@functools.cache
def install() -> bool:
    """Make numba use `folder`. False if it cannot: the kernel is then compiled at each start."""
    from numba.core import caching, config

    locators = getattr(getattr(caching, "CacheImpl", None), "_locator_classes", None)
    is_overridden = bool(vars(config).get("CACHE_LOCATOR_CLASSES"))
    if folder() is None or locators is None or is_overridden:
        return False
    locators.insert(0, _Locator)
    return True
