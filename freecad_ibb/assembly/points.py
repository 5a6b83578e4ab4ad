"""The points of parts and joints, and what deactivated joints measure."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ibbsolver.model.functions import atan2

from ..errors import Error
from ..model import Kind, Measure, Point
from . import frames
from .algebra import Triple, dot
from .frames import Vector, Z
from .kinematics import Kinematics
from .loops import Span
from .mechanism import Connector, Joint, Pair, Part
from .tree import Strut

_COINCIDENT = (Pair.FIXED, Pair.REVOLUTE, Pair.BALL)
_ALONG_Z = (Pair.PLANAR, Pair.LINE_IN_PLANE, Pair.POINT_IN_PLANE)
_FROM_AXIS = (Pair.AXES_APART, Pair.POINT_FROM_AXIS)
# Points behind more motions take long to write, and are written only when they are named.
_LONGEST_LISTED = 16
_AXES = {"XAxis": 0, "YAxis": 1, "ZAxis": 2}


def listed(kinematics: Kinematics) -> Iterator[Point]:
    """The centres of joints and the origins of parts, which panels offer."""
    mechanism = kinematics.mechanism
    is_near = {part: len(word) <= _LONGEST_LISTED for part, word in kinematics.words.items()}
    for joint in mechanism.joints:
        if all(map(is_near.get, joint.parts)) and (point := of_joint(kinematics, joint)):
            yield point
    for part in mechanism.parts.values():
        if is_near[part.name] and not _strut(kinematics, part.name):
            yield _point(kinematics, part.name, part.label, _of_part(kinematics, part, np.zeros(3)))


def of_joint(kinematics: Kinematics, joint: Joint) -> Point | None:
    """Its centre. Where its two sides part company, that of the one that is carried."""
    if joint in kinematics.pins:
        return _point(kinematics, joint.key, joint.source.name, kinematics.pins[joint])
    sides = [each for each in (joint.second, joint.first) if not _strut(kinematics, each.part)]
    if not sides or joint.pair is Pair.GROUND:
        return None
    choose = min if joint.pair in _COINCIDENT else max
    side = choose(sides, key=lambda each: len(kinematics.words[each.part]))
    return _point(kinematics, joint.key, joint.source.name, _centre(kinematics, joint, side))


def named(kinematics: Kinematics, key: object) -> Point | None:
    """The point for "Arm.Vertex3", ("Arm", "Vertex3") or ("Arm", (x, y, z)), if it is a part's."""
    for part, where in _readings(kinematics, key):
        local = _local(part, where)
        if not isinstance(where, str):
            where = f"({', '.join(repr(each) for each in local.tolist())})"
        suffix = f".{where}" if where else ""
        coordinates = _of_part(kinematics, part, local)
        return _point(kinematics, part.name + suffix, part.label + suffix, coordinates)
    return None


def gauged(kinematics: Kinematics) -> Iterator[Measure]:
    """What each deactivated Distance or Angle joint would have to say to fit."""
    for joint in kinematics.mechanism.gauges:
        if any(_strut(kinematics, part) for part in joint.parts):
            continue
        span, kind = Span.of(kinematics, joint), Kind.LENGTH
        if joint.pair is Pair.ANGLE:
            *across, along = span.direction(span.second[:3, Z])
            value, kind = atan2(span.norm(across), along), Kind.ANGLE
        elif joint.pair in _ALONG_Z:
            value = span.algebra.expression(span.offset()[Z])
        else:
            value = span.norm(span.offset()[:Z] if joint.pair in _FROM_AXIS else span.separation())
        yield Measure(joint.key, joint.source.name, kind, value - joint.radii, joint.source)


def _readings(kinematics: Kinematics, key: object) -> Iterator[tuple[Part, object]]:
    """The parts that the key may start with, labels first, and the rest of the key."""
    parts = kinematics.mechanism.parts.values()
    names = [(part.label, part) for part in parts] + [(part.name, part) for part in parts]
    if isinstance(key, tuple) and len(key) == 2:
        owner = getattr(key[0], "Name", key[0])
        names = names if isinstance(key[0], str) else names[len(parts) :]
        yield from ((part, key[1]) for name, part in names if name == owner)
    elif isinstance(key, str):
        for name, part in sorted(names, key=lambda each: -len(each[0])):
            if key == name or key.startswith(f"{name}."):
                yield part, key[len(name) + 1 :]


def _local(part: Part, where: object) -> Vector:
    if isinstance(where, str) and not where:
        return np.zeros(3)
    if isinstance(where, str) and not where.startswith("("):
        if where in _AXES:
            return frames.AXES[_AXES[where]]
        if where not in part.landmarks:
            raise Error(f"{part.label} has no vertex or circular edge {where!r}.")
        return part.landmarks[where]
    items: Any = where.strip("()").split(",") if isinstance(where, str) else where
    try:
        numbers = [float(each) for each in items]
    except (TypeError, ValueError):
        numbers = []
    if len(numbers) != 3 or not all(map(math.isfinite, numbers)):
        raise Error(f"A point of {part.label} is a vertex's name or three numbers, not {where!r}.")
    return np.array(numbers, dtype=float)


def _of_part(kinematics: Kinematics, part: Part, local: Vector) -> Triple:
    drawn = frames.moved(kinematics.reference[part.name], local)
    strut = _strut(kinematics, part.name)
    if strut is None:
        return kinematics.algebra.point(kinematics.words[part.name], drawn)
    start, end = (kinematics.frame(strut.inner(each))[:3, 3] for each in (0, 1))
    share = float((drawn - start) @ (end - start)) / frames.length(end - start) ** 2
    is_on_axis = (
        frames.length(start + share * (end - start) - drawn) <= 1e3 * kinematics.algebra.noise
    )
    is_rigid = not kinematics.words[part.name] and not any(
        kinematics.word(ball, strut.inner(each)) for each, ball in enumerate(strut.balls)
    )
    if not (is_on_axis and is_rigid):
        raise Error(
            f"{part.label} spins idly between two ball joints, so nothing decides where this "
            "point is. Use the centre of one of the balls."
        )
    first, second = (
        _centre(kinematics, ball, strut.outer(each)) for each, ball in enumerate(strut.balls)
    )
    return [dot((1.0 - share, share), pair) for pair in zip(first, second, strict=True)]


def _centre(kinematics: Kinematics, joint: Joint, side: Connector) -> Triple:
    return kinematics.algebra.point(kinematics.word(joint, side), kinematics.frame(side)[:3, 3])


def _strut(kinematics: Kinematics, part: str) -> Strut | None:
    return next((strut for strut in kinematics.tree.struts if part in strut.parts), None)


def _point(kinematics: Kinematics, name: str, label: str, coordinates: Triple) -> Point:
    x, y, z = (kinematics.algebra.expression(each) for each in coordinates)
    return Point(name, label, (x, y, z))
