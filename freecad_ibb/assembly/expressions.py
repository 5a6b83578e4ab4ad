"""Expressions that bind a joint's value to those of other joints, as formulas."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

from ..model.tracing import INDIRECT, traced
from .joints import is_active
from .mechanism import Joint
from .settings import Role, Setting, of_joint

_PATH = re.compile(r"(?<![\w.>])(?:(<<.*?>>|[^\W\d]\w*)?\.)?([^\W\d]\w*)")
_ROLES = {"Distance": Role.VALUE, "Angle": Role.VALUE, "Distance2": Role.SECOND_VALUE}


def hidden_reads(feature: Any, joint: Joint) -> Iterator[tuple[str, str]]:
    """What a joint reads by way of other properties, or into anything but its values."""

    def is_followed(owner: Any, name: str) -> bool:
        is_joint = "JointType" in owner.PropertiesList and is_active(owner)
        return is_joint and name in _ROLES and owner.getParentGroup() == feature.getParentGroup()

    for path, text in feature.ExpressionEngine:
        bound = path.lstrip(".")
        is_value = bound in _ROLES and any(_holds(bound, each) for each in of_joint(joint))
        for owner, name, _, is_direct in traced(feature, text, is_followed):
            if not (is_value and is_direct) and owner.Document == feature.Document:
                yield owner.Name, name


def formula(bound: Setting, known: Sequence[Setting]) -> str:
    """With <<key>> for each value that it reads, and a ? where no proof can follow it."""
    text, reads = _direct(bound, known), bound.joint.hidden_reads
    # One setting stands for the joint: the last, since the first may have a formula to follow.
    if not reads or bound.key != [each.key for each in of_joint(bound.joint)][-1]:
        return text
    mentions = "".join(
        f"<<{each.key}>>"
        for each in known
        if any(owner == each.joint.key and _holds(name, each) for owner, name in reads)
    )
    return INDIRECT + mentions + text if mentions else text


def _direct(bound: Setting, known: Sequence[Setting]) -> str:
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
