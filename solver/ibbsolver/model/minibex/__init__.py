"""Read Ibex's Minibex format: bytes -> text -> tokens -> syntax tree -> System."""

from __future__ import annotations

import os
from pathlib import Path

from ...errors import Error
from ..system import System
from .interpreter import Interpreter
from .syntax import Parser
from .tokens import LONGEST_TEXT, decode, tokenise


def load(path: str | os.PathLike[str]) -> System:
    """The system in a Minibex file. An `Error` gives the file, the line and the cause."""
    if not isinstance(path, str | os.PathLike):
        raise Error(f"Expected the path of a Minibex file, not {type(path).__name__}.")
    try:
        with Path(path).open("rb") as file:
            data = file.read(LONGEST_TEXT + 1)
    except (OSError, ValueError) as error:
        if isinstance(error, OSError) and os.path.isdir(path):  # noqa: PTH112 (it never raises)
            raise Error(f"{path} is a directory, not a Minibex file.") from None
        raise Error(f"Cannot read {path}: {getattr(error, 'strerror', None) or error}.") from None
    try:
        return parse(data)
    except Error as error:
        raise Error(f"{path}: {error}") from None


def parse(text: str | bytes) -> System:
    """The system in a Minibex text. An `Error` gives the line and the cause."""
    if not isinstance(text, str | bytes):
        raise Error(f"Expected the text of a Minibex file, not {type(text).__name__}.")
    if len(text) > LONGEST_TEXT:
        raise Error(f"The text is longer than the limit of {LONGEST_TEXT // 10**6} MB.")
    tokens = tokenise(decode(text) if isinstance(text, bytes) else text)
    try:
        return Interpreter().run(Parser(tokens).program())
    except RecursionError:  # the caller's own stack was deep already
        raise Error("The expressions are nested too deeply.") from None
