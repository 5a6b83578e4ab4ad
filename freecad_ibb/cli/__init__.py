"""The `freecad-ibb` command."""

from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one sub-command, and return the exit status."""
    from .dispatch import dispatch

    return dispatch(arguments)
