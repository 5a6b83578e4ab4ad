"""Expressions that bind one dimension of a sketch to others, as formulas that need no document."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

import FreeCAD

from .drawing import INDIRECT, Rule

REFERENCE = re.compile(
    r"(?<![\w.>#])(?:(?P<owner><<.*?>>|\w+)?\.)?Constraints"
    r"(?:\[(?P<index>\d+)\]|\.<<(?P<quoted>.*?)>>|\.(?P<name>\w+))"
)
_WORD = r"(?:<<.*?>>|[^\W\d]\w*)"
# A path to a property, a unit, or a constant; not the name of a function.
_PATH = re.compile(rf"(?<![\w.])\.?{_WORD}(?:[.#]{_WORD}|\[\d+\])*(?P<call>\s*\()?")
_UNITS = {"Length": " mm", "Angle": " deg"}
_RANGE = re.compile(r"\w\s*:\s*\$?[^\W\d]")
_CELL = re.compile(r"[A-Z]{1,2}\d+")


def formulas(sketch: Any, rules: Sequence[Rule]) -> dict[int, str]:
    """By constraint: its expression, with <<index>> for each dimension and all else as numbers."""
    bound = [rule for rule in rules if rule.expression]
    driving = [rule for rule in rules if rule.is_driving and rule.is_active] if bound else []
    keys: dict[int | str, int] = {rule.key: rule.key for rule in driving}
    keys.update((rule.name, rule.key) for rule in driving)

    def key_of(reference: re.Match[str] | None) -> int | None:
        if not reference:
            return None
        index = reference["index"]
        return keys.get(int(index) if index else reference["quoted"] or reference["name"])

    def resolved(path: re.Match[str]) -> str:
        own = REFERENCE.fullmatch(path[0])
        is_own = own and own["owner"] in (None, sketch.Name, f"<<{sketch.Label}>>")
        if is_own and (key := key_of(own)) is not None:
            return f"<<{key}>>"
        is_property = not path[0].isidentifier() or path[0] in sketch.PropertiesList
        return _literal(sketch, path[0]) if is_property and not path["call"] else path[0]

    found = {}
    for rule in bound:
        text = _PATH.sub(resolved, rule.expression) if "Constraints" in rule.expression else ""
        read = {key_of(REFERENCE.match(path)) for path in _read_back(sketch, rule.expression)}
        # A reference dimension, like the geometry, moves with any driving one.
        read = {*keys.values()} if None in read else read
        if mentions := "".join(f"<<{k}>>" for k in keys if k in read and k != rule.key):
            text = INDIRECT + mentions + text
        if text:
            found[rule.key] = text
    return found


def _read_back(sketch: Any, expression: str) -> Iterator[str]:
    """What the expression reads of the sketch's shape by way of other properties' expressions."""
    waiting, seen = [(sketch, expression, True)], set()
    while waiting:
        holder, text, is_direct = waiting.pop()
        for path in _PATH.finditer(text.replace("$", "")):
            if path["call"]:
                continue
            owner, rest = _owner(holder, path[0])
            name = re.split(r"[.\[]", rest)[0]
            if owner == sketch and name in ("Constraints", "Geometry", "Shape"):
                if not is_direct:
                    yield rest
            elif (owner.FullName, name) not in seen:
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


def _literal(sketch: Any, path: str) -> str:
    try:
        value = FreeCAD.Units.Quantity(sketch.evalExpression(path))
    except Exception:  # FreeCAD's parser raises many types
        return "?"
    return f"({value.Value!r}{_UNITS.get(value.Unit.Type, '')})"
