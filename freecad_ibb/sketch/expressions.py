"""Expressions that bind one dimension of a sketch to others, as formulas that need no document."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import FreeCAD

from .drawing import Rule

REFERENCE = re.compile(
    r"(?<![\w.>#])(?:(?P<owner><<.*?>>|\w+)?\.)?Constraints"
    r"(?:\[(?P<index>\d+)\]|\.<<(?P<quoted>.*?)>>|\.(?P<name>\w+))"
)
_WORD = r"(?:<<.*?>>|[^\W\d]\w*)"
# A path to a property, a unit, or a constant; not the name of a function.
_PATH = re.compile(rf"(?<![\w.])\.?{_WORD}(?:[.#]{_WORD}|\[\d+\])*(?P<call>\s*\()?")
_UNITS = {"Length": " mm", "Angle": " deg"}


def formulas(sketch: Any, rules: Sequence[Rule]) -> dict[int, str]:
    """By constraint: its expression, with <<index>> for each dimension and all else as numbers."""
    bound = [rule for rule in rules if "Constraints" in rule.expression]
    driving = [rule for rule in rules if rule.is_driving and rule.is_active] if bound else []
    keys: dict[int | str, int] = {rule.key: rule.key for rule in driving}
    keys.update((rule.name, rule.key) for rule in driving)

    def resolved(path: re.Match[str]) -> str:
        own = REFERENCE.fullmatch(path[0])
        if own and own["owner"] in (None, sketch.Name, f"<<{sketch.Label}>>"):
            key = keys.get(int(own["index"]) if own["index"] else own["quoted"] or own["name"])
            if key is not None:
                return f"<<{key}>>"
        is_property = not path[0].isidentifier() or path[0] in sketch.PropertiesList
        return _literal(sketch, path[0]) if is_property and not path["call"] else path[0]

    return {rule.key: _PATH.sub(resolved, rule.expression) for rule in bound}


def _literal(sketch: Any, path: str) -> str:
    try:
        value = FreeCAD.Units.Quantity(sketch.evalExpression(path))
    except Exception:  # FreeCAD's parser raises many types
        return "?"
    return f"({value.Value!r}{_UNITS.get(value.Unit.Type, '')})"
