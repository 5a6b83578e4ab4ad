"""Each kind of joint as a chain of elementary steps from its first frame to its second."""

from __future__ import annotations

import enum
import math
from typing import NamedTuple

import numpy as np

from . import frames
from .frames import Frame, X, Y, Z
from .mechanism import Joint, Pair


class Step(enum.Enum):
    """The value is what a variable of this step is called."""

    SLIDE_X = "x"
    SLIDE_Y = "y"
    SLIDE_Z = "Length"
    TURN = "Angle"  # about z, to the second frame's x axis
    ORBIT = "orbit"  # about z, towards the second frame's origin
    SWING = "swing"  # about z, towards the second frame's z axis
    SPIN = "spin"  # any rotation
    HEIGHT = "height"  # the joint's distance, along z
    RADIUS = "radius"  # the joint's distance, along x
    TILT = "tilt"  # the joint's angle, about x
    SQUARE = "square"  # a right angle about x


SLIDES = {Step.SLIDE_X: X, Step.SLIDE_Y: Y, Step.SLIDE_Z: Z, Step.HEIGHT: Z, Step.RADIUS: X}
TURNS = {Step.TURN: Z, Step.ORBIT: Z, Step.SWING: Z, Step.TILT: X, Step.SQUARE: X}
GIVEN = frozenset({Step.HEIGHT, Step.RADIUS, Step.TILT, Step.SQUARE})

_IN_PLANE = (Step.SLIDE_X, Step.SLIDE_Y, Step.HEIGHT)
_ANYWHERE = (Step.SLIDE_X, Step.SLIDE_Y, Step.SLIDE_Z)
_AROUND_AXIS = (Step.ORBIT, Step.RADIUS, Step.SLIDE_Z)
CHAINS: dict[Pair, tuple[Step, ...]] = {
    Pair.GROUND: (),
    Pair.FIXED: (),
    Pair.REVOLUTE: (Step.TURN,),
    Pair.SLIDER: (Step.SLIDE_Z,),
    Pair.CYLINDRICAL: (Step.SLIDE_Z, Step.TURN),
    Pair.BALL: (Step.SPIN,),
    Pair.PLANAR: (*_IN_PLANE, Step.TURN),
    Pair.PARALLEL: (*_ANYWHERE, Step.TURN),
    Pair.OPPOSED: (*_ANYWHERE, Step.TURN),
    Pair.ANGLE: (*_ANYWHERE, Step.SWING, Step.TILT, Step.TURN),
    Pair.AXES_APART: (*_AROUND_AXIS, Step.TURN),
    Pair.LINE_IN_PLANE: (*_IN_PLANE, Step.SWING, Step.SQUARE, Step.TURN),
    Pair.POINT_IN_PLANE: (*_IN_PLANE, Step.SPIN),
    Pair.POINT_ON_AXIS: (Step.SLIDE_Z, Step.SPIN),
    Pair.POINT_FROM_AXIS: (*_AROUND_AXIS, Step.SPIN),
    Pair.FREE: (*_ANYWHERE, Step.SPIN),
}

# The z axes of these are parallel, in either sense.
ALIGNED = frozenset(
    {
        Pair.FIXED,
        Pair.REVOLUTE,
        Pair.SLIDER,
        Pair.CYLINDRICAL,
        Pair.PLANAR,
        Pair.PARALLEL,
        Pair.AXES_APART,
    }
)


class Fit(NamedTuple):
    """The position of a joint that is nearest to how its two frames lie."""

    steps: list[tuple[Step, float, Frame]]  # each with its value, and the frame that it starts in
    end: Frame  # where the second frame then is, seen from the first


class Gap(NamedTuple):
    length: float
    angle: float


def freedoms(pair: Pair) -> int:
    return sum(3 if step is Step.SPIN else step not in GIVEN for step in CHAINS[pair])


def coordinates(joint: Joint) -> tuple[Step, ...]:
    """The steps that users know as the joint's position, and that can drive."""
    is_lower_pair = joint.source.type in ("Revolute", "Slider", "Cylindrical")
    return CHAINS[joint.pair] if is_lower_pair else ()


def flip(joint: Joint, relative: Frame) -> Frame:
    """The half turn between the frames, which FreeCAD does not store."""
    pair = joint.pair
    is_opposed = pair is Pair.OPPOSED or (pair in ALIGNED and relative[Z, Z] < 0.0)
    z = (-1.0 if is_opposed else 1.0) * joint.other_senses[0]
    if joint.is_quarter_turned:
        y = math.copysign(1.0, relative[Y, X])
        return frames.frame([[0.0, -y * z, 0.0], [y, 0.0, 0.0], [0.0, 0.0, z]])
    x = -1.0 if pair in (Pair.FIXED, Pair.SLIDER) and relative[X, X] < 0.0 else 1.0
    x *= joint.other_senses[1]
    return frames.frame(np.diag([x, x * z, z]))


def fit(joint: Joint, relative: Frame) -> Fit:
    steps, reached = [], frames.frame()
    for step in CHAINS[joint.pair]:
        rest = frames.inverse(reached) @ relative
        value = _value(step, joint, rest)
        steps.append((step, value, reached))
        if step is Step.SPIN:
            reached = reached @ frames.frame(rest[:3, :3])
        elif step in SLIDES:
            reached = reached @ frames.frame(origin=value * frames.AXES[SLIDES[step]])
        else:
            reached = reached @ frames.frame(frames.rotation(frames.AXES[TURNS[step]], value))
    return Fit(steps, reached @ flip(joint, relative))


def gap(joint: Joint, relative: Frame) -> Gap:
    """How far the frames are from meeting the joint. A coupling is met wherever it starts."""
    if joint.pair is Pair.POINTS_APART:
        return Gap(abs(frames.length(relative[:3, 3]) - joint.value - joint.radii), 0.0)
    if joint.pair not in CHAINS:
        return Gap(0.0, 0.0)
    error = frames.inverse(fit(joint, relative).end) @ relative
    return Gap(frames.length(error[:3, 3]), frames.angle_of(error))


def _value(step: Step, joint: Joint, rest: Frame) -> float:
    match step:
        case Step.SLIDE_X | Step.SLIDE_Y | Step.SLIDE_Z:
            return float(rest[SLIDES[step], 3])
        case Step.TURN:
            return math.atan2(rest[Y, X], rest[X, X])
        case Step.ORBIT:
            side = math.copysign(1.0, joint.value + joint.radii)
            return math.atan2(side * rest[Y, 3], side * rest[X, 3])
        case Step.SWING:
            side = math.copysign(1.0, math.sin(joint.value)) if joint.pair is Pair.ANGLE else 1.0
            return math.atan2(side * rest[X, Z], -side * rest[Y, Z])
        case Step.HEIGHT | Step.RADIUS | Step.TILT:
            return joint.value + joint.radii
        case Step.SQUARE:
            return math.pi / 2
    return 0.0
