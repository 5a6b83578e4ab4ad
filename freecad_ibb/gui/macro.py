"""Echoes what a command did, as the macro API would do it, to the console and to macros."""

from __future__ import annotations

import math
import numbers
import sys
from collections.abc import Mapping
from typing import Any

import FreeCADGui


def record(template: str, *arguments: Any) -> None:
    """Record a line such as `record("freecad_ibb.safe_range({}, {})", sketch, "width")`.

    The arguments become literals, so the user's text stays text. The line is not carried out.
    """
    line = template.format(*map(_literal, arguments))
    FreeCADGui.doCommand("import freecad_ibb")
    # FreeCAD records only what it runs, so the line runs against a stand-in that does nothing.
    console = vars(sys.modules["__main__"])
    package, console["freecad_ibb"] = console["freecad_ibb"], _Inert()
    try:
        FreeCADGui.doCommand(line)
    finally:
        console["freecad_ibb"] = package


class _Inert:
    def _absorb(self, *_arguments: Any, **_keywords: Any) -> _Inert:
        return self

    __getattr__ = __getitem__ = __call__ = _absorb


def _literal(value: Any) -> str:
    if value is None or isinstance(value, bool | str):
        return ascii(value)
    if isinstance(value, numbers.Integral):
        return repr(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value)) if math.isfinite(value) else f"float('{float(value)}')"
    if isinstance(value, Mapping):
        pairs = (f"{_literal(key)}: {_literal(item)}" for key, item in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_literal, value)) + "]"
    if isinstance(value, tuple):
        return "(" + ", ".join(map(_literal, value)) + ("," if len(value) == 1 else "") + ")"
    return f"App.getDocument({value.Document.Name!a}).getObject({value.Name!a})"
