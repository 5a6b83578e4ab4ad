"""The error that the workbench raises. It is the solver's own, so one `except` catches both."""

from ibbsolver.errors import Error

__all__ = ["Error"]
