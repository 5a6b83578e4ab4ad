"""The error that the solver raises for input it cannot accept."""


class Error(Exception):
    """Bad input or an impossible request. The message names the cause."""
