"""Bytes to text, and text to tokens with their lines."""

from __future__ import annotations

import codecs
import re
from typing import NamedTuple

from ...errors import Error

LONGEST_TEXT = 8_000_000
END_OF_TEXT = ""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMMENT = re.compile(r"//[^\n]*|/\*.*?(\*/|\Z)", re.DOTALL)
_TOKEN = re.compile(
    r"[^\W\d]\w*|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|#[0-9a-fA-F]+|[<>=]=|\S"
)
# What editors and word processors leave in a text.
_TYPOGRAPHY = str.maketrans(
    {"\ufeff": "", "\u200b": "", "\x1a": "", "\r": "\n", "−": "-", "≤": "<=", "≥": ">=", "’": "'"}
)


class LineError(Error):
    """An error whose message has its line already."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"Line {line}: {cause}")

    def __reduce__(self) -> tuple[type[Error], tuple[str]]:
        return Error, (str(self),)


class Tokens(NamedTuple):
    texts: list[str]  # the last is END_OF_TEXT
    lines: list[int]


def decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:400]
    if encoding is None and 4 * head.count(0) > len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding is not None:
            raise Error(f"The text starts as {encoding.upper()}, but is damaged.") from None
    # Code pages agree on every sign of the language, so the choice only affects comments.
    return data.removeprefix(codecs.BOM_UTF8).decode("latin-1")


def tokenise(text: str) -> Tokens:
    text = text.replace("\r\n", "\n").translate(_TYPOGRAPHY)
    if "\0" in text:
        raise Error("This is binary data, not a Minibex text.")

    def blank(comment: re.Match[str]) -> str:
        if comment[1] == "":
            line = text.count("\n", 0, comment.start()) + 1
            raise LineError(line, "this comment is never closed with */.")
        return " " + "\n" * comment[0].count("\n")

    texts: list[str] = []
    lines: list[int] = []
    for number, line in enumerate(_COMMENT.sub(blank, text).split("\n"), 1):
        if line:
            found = _TOKEN.findall(line)
            texts += found
            lines += [number] * len(found)
    if not texts:
        raise Error("The text is empty: a system needs 'Variables' and 'Constraints'.")
    return Tokens([*texts, END_OF_TEXT], [*lines, lines[-1]])
