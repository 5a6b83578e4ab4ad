"""Write a file so that a failure leaves the old one whole."""

from __future__ import annotations

import contextlib
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from .errors import Error


def as_path(path: str | os.PathLike[str]) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise Error(f"Expected the name of a file, not {path!r}.")
    return Path(path)


@contextlib.contextmanager
def replacing(path: Path, draft_name: str = "draft") -> Iterator[Path]:
    """A place beside `path` to write to. What is written there then takes its place."""
    try:
        with tempfile.TemporaryDirectory(dir=path.resolve().parent) as folder:
            yield Path(folder, draft_name)
            Path(folder, draft_name).replace(path.resolve())
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise Error(f"{path} cannot be written: {cause}.") from None
