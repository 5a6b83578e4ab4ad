"""Expressions that bind one dimension of a sketch to others, as formulas that need no document."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

import FreeCAD

from ..model.tracing import INDIRECT, PATH, traced
from .drawing import Rule

REFERENCE = re.compile(
    r"(?<![\w.>#])(?:(?P<owner><<.*?>>|\w+)?\.)?Constraints"
    r"(?:\[(?P<index>\d+)\]|\.<<(?P<quoted>.*?)>>|\.(?P<name>\w+))"
)
_UNITS = {"Length": " mm", "Angle": " deg"}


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
        text = PATH.sub(resolved, rule.expression) if "Constraints" in rule.expression else ""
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

    def is_shape(owner: Any, name: str) -> bool:
        return owner == sketch and name in ("Constraints", "Geometry", "Shape")

    for owner, name, rest, is_direct in traced(sketch, expression, is_shape):
        if is_shape(owner, name) and not is_direct:
            yield rest


def _literal(sketch: Any, path: str) -> str:
    try:
        value = FreeCAD.Units.Quantity(sketch.evalExpression(path))
    except Exception:  # FreeCAD's parser raises many types
        return "?"
    return f"({value.Value!r}{_UNITS.get(value.Unit.Type, '')})"
