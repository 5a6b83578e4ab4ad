"""Tells the user of a command that takes long why it does: compilation, or the lack of it."""

import contextlib
import sys
import threading
from collections.abc import Iterator

from ..dependencies import slow_message

_KERNEL = "ibbsolver.kernel.jit"
_PATIENCE_SECONDS = 3.0
_COMPILING = "Compiling the solver. This takes up to a minute, and only the first time."


@contextlib.contextmanager
def announcing_delays() -> Iterator[None]:
    """Give the notice once a user would begin to wonder, or else at the end."""
    is_done = threading.Event()

    def watch() -> None:
        while not is_done.wait(_PATIENCE_SECONDS) and not _notice():
            pass
        if text := _notice():
            print(f"note: {text}", file=sys.stderr, flush=True)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        is_done.set()
        watcher.join()


def _notice() -> str:
    # A command that has not loaded the solver, or is about to start FreeCAD, has nothing to say.
    if _KERNEL not in sys.modules:
        return ""
    from ibbsolver.kernel.jit import clock, needs_compiling

    is_compiling = needs_compiling() and clock() == clock()  # it stands still while numba works
    return _COMPILING if is_compiling else slow_message()
