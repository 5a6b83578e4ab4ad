"""The limits of a joint, and which of an angle's many values they apply to."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..model import Kind
from .mechanism import NO_LIMITS, Joint

# A joint this near its limit, relative to its scale, rests on it.
RESTING = 1e-9
# FreeCAD stores no count of turns. It shows angles from -180°, and solves with them up to 270°.
_READINGS = (-math.pi, 1.5 * math.pi)


class Limit(NamedTuple):
    value: float
    event: str  # what happens there, in the user's words


def of_joint(joint: Joint, kind: Kind) -> list[Limit]:
    """The lower and the upper one. An angle with one limit ends where its reading wraps round."""
    values = joint.turn_limits if kind is Kind.ANGLE else joint.slide_limits
    ends = []
    for side, value, wrap in zip(("lower", "upper"), values, _READINGS, strict=True):
        shown = f"{kind.to_user(value):g}{'°' if kind is Kind.ANGLE else ' mm'}"
        event = f"reaches its {side} limit of {shown}"
        if kind is Kind.ANGLE and math.isinf(value) and values != NO_LIMITS:
            value = wrap
            event = f"reaches {math.degrees(wrap):g}°, past which FreeCAD reads its angle anew"
        ends.append(Limit(value, f"{joint.source.label} {event}"))
    return ends


def reading(value: float, ends: list[Limit], kind: Kind, scale: float) -> float:
    """The value to go by: whole turns bring it nearest to the limits, and it may rest on one."""
    lower, upper = (end.value for end in ends)
    if kind is Kind.ANGLE:
        turns = round((min(max(value, lower), upper) - value) / math.tau)
        candidates = [value + math.tau * (turns + more) for more in (0, -1, 1)]
        value = min(candidates, key=lambda each: max(lower - each, each - upper, RESTING))
    return next((end for end in (lower, upper) if abs(value - end) <= RESTING * scale), value)
