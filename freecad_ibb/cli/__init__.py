"""The `freecad-ibb` command."""

from collections.abc import Sequence

from .. import addon


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one sub-command, and return the exit status."""
    addon.expose_solver()
    from .dispatch import dispatch

    return dispatch(arguments)
