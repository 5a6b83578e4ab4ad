"""What a FreeCAD expression reads, also by way of other properties and spreadsheet cells."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any

import FreeCAD

# Starts a formula that depends on the dimensions it mentions in a way that no proof can follow.
INDIRECT = "?? "

_WORD = r"(?:<<.*?>>|[^\W\d]\w*)"
# A path to a property, a unit, or a constant; not the name of a function.
PATH = re.compile(rf"(?<![\w.])\.?{_WORD}(?:[.#]{_WORD}|\[\d+\])*(?P<call>\s*\()?")
_RANGE = re.compile(r"\w\s*:\s*\$?[^\W\d]")
_CELL = re.compile(r"[A-Z]{1,2}\d+")


def traced(
    start: Any, expression: str, is_end: Callable[[Any, str], bool]
) -> Iterator[tuple[Any, str, str, bool]]:
    """All that an expression reads: the object, the property, its path and whether directly."""
    waiting, seen = [(start, expression, True)], set()
    while waiting:
        holder, text, is_direct = waiting.pop()
        for path in PATH.finditer(text.replace("$", "")):
            if path["call"]:
                continue
            owner, rest = _owner(holder, path[0])
            name = re.split(r"[.\[]", rest)[0]
            yield owner, name, rest, is_direct
            if not is_end(owner, name) and (owner.FullName, name) not in seen:
                seen.add((owner.FullName, name))
                waiting += [(owner, each, False) for each in _expressions(owner, name)]


def _owner(holder: Any, path: str) -> tuple[Any, str]:
    """The object that a path leads to from the holder of an expression, and the rest of it."""
    document = holder.Document
    if other := re.match(rf"({_WORD})#(.*)", path):
        documents = FreeCAD.listDocuments().values()
        named = (each for each in documents if other[1] in (each.Name, f"<<{each.Label}>>"))
        document, path = next(named, document), other[2]
    if parts := re.match(rf"({_WORD})\.(.*)", path):
        label = parts[1].removeprefix("<<").removesuffix(">>")
        owners = [document.getObject(parts[1]), *document.getObjectsByLabel(label)]
        if owner := next((each for each in owners if each is not None), None):
            return owner, parts[2]
    return holder, path.lstrip(".")


def _expressions(owner: Any, name: str) -> list[str]:
    """Those that set a property or a cell. A range of cells counts as the whole spreadsheet."""
    engine = owner.ExpressionEngine
    texts = [text for path, text in engine if re.split(r"[.\[]", path.lstrip("."))[0] == name]
    if owner.isDerivedFrom("Spreadsheet::Sheet") and name:
        cell = name if _CELL.fullmatch(name) else owner.getCellFromAlias(name)
        if cell and (content := owner.getContents(cell)).startswith("="):
            texts.append(content)
            if _RANGE.search(content):
                texts += filter(_CELL.fullmatch, owner.PropertiesList)
    return texts
