"""Expressions that bind a joint's value to those of other joints, as formulas."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .settings import Role, Setting

_PATH = re.compile(r"(?<![\w.>])(?:(<<.*?>>|[^\W\d]\w*)?\.)?([^\W\d]\w*)")
_ROLES = {"Distance": Role.VALUE, "Angle": Role.VALUE, "Distance2": Role.SECOND_VALUE}


def formula(bound: Setting, known: Sequence[Setting]) -> str:
    """With <<key>> for each value that it reads, and a ? where no proof can follow it."""

    def resolved(path: re.Match[str]) -> str:
        owner, name = path[1] or bound.joint.key, path[2]
        read = [
            each
            for each in known
            if owner in (each.joint.key, f"<<{each.joint.source.name}>>") and _holds(name, each)
        ]
        mentions = "".join(f"<<{each.key}>>" for each in read)
        return ("?" if name not in _ROLES else "") + mentions if read else path[0]

    text = _PATH.sub(resolved, bound.expression)
    if text == bound.expression:
        return ""
    return text if bound.connector is None else f"?{text}"


def _holds(name: str, setting: Setting) -> bool:
    """Whether the property of this name holds the setting."""
    if setting.connector is None:
        return _ROLES.get(name) is setting.role
    return name in (f"Offset{setting.connector.number}", f"Placement{setting.connector.number}")
