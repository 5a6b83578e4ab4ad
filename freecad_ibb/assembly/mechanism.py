"""An assembly as plain data: parts, and joints between frames on them."""

from __future__ import annotations

import dataclasses
import enum
import hashlib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..model import Polyline, Problem, Source
from . import frames
from .frames import Frame, Vector

# The name of the body that never moves. No object of a document can have it.
WORLD = ""
NO_LIMITS = (-math.inf, math.inf)


class Pair(enum.Enum):
    """What a joint demands. FreeCAD's Distance joint is one of several, by what it joins."""

    GROUND = enum.auto()
    FIXED = enum.auto()
    REVOLUTE = enum.auto()
    SLIDER = enum.auto()
    CYLINDRICAL = enum.auto()
    BALL = enum.auto()
    PLANAR = enum.auto()
    PARALLEL = enum.auto()
    OPPOSED = enum.auto()  # an angle of 180°
    ANGLE = enum.auto()
    AXES_APART = enum.auto()
    LINE_IN_PLANE = enum.auto()
    POINT_IN_PLANE = enum.auto()
    POINT_ON_AXIS = enum.auto()
    POINT_FROM_AXIS = enum.auto()
    POINTS_APART = enum.auto()
    FREE = enum.auto()  # no joint at all: a part that only equations hold
    GEARS = enum.auto()
    BELT = enum.auto()
    SCREW = enum.auto()
    RACK = enum.auto()


# These tie the motions of two parts without holding either, so they join nothing to ground.
COUPLINGS = frozenset({Pair.GEARS, Pair.BELT, Pair.SCREW, Pair.RACK})


@dataclass(frozen=True, eq=False)
class Part:
    """What FreeCAD moves as one piece. Its geometry is in its own coordinates."""

    name: str
    label: str
    placement: Frame
    outline: tuple[Polyline, ...] = ()
    landmarks: Mapping[str, Vector] = field(default_factory=dict)  # "Vertex3", "Body.Edge2"


@dataclass(frozen=True, eq=False)
class Connector:
    """One side of a joint."""

    part: str
    frame: Frame  # in the part's coordinates, offset included
    number: int = 0  # 1 or 2, as the joint's properties count it
    offset: Frame = field(default_factory=frames.frame)


@dataclass(frozen=True, eq=False)
class Joint:
    source: Source
    pair: Pair
    first: Connector
    second: Connector
    value: float = 0.0  # the distance, angle, pitch or first radius
    second_value: float = 0.0  # the second radius of gears
    radii: float = 0.0  # of the curved elements, which a distance is measured from
    has_value: bool = False  # whether `value` is the user's, and can vary
    turn_limits: tuple[float, float] = NO_LIMITS
    slide_limits: tuple[float, float] = NO_LIMITS
    is_quarter_turned: bool = False  # a Fixed joint that FreeCAD leaves at right angles
    other_senses: tuple[int, int] = (1, 1)  # -1 takes the z or the x axis the other way than drawn
    remark: str = ""  # where the joint is not read just as FreeCAD would move it
    expressions: Mapping[str, str] = field(default_factory=dict)  # by the property that is bound
    # The objects and properties that its expressions read where no formula can follow them.
    hidden_reads: frozenset[tuple[str, str]] = frozenset()

    @property
    def key(self) -> str:
        return str(self.source.key)

    @property
    def parts(self) -> tuple[str, str]:
        return self.first.part, self.second.part

    def other(self, part: str) -> str:
        return self.second.part if part == self.first.part else self.first.part

    def relative(self, placements: Mapping[str, Frame]) -> Frame:
        """The second frame as seen from the first."""
        first, second = (placements[side.part] @ side.frame for side in (self.first, self.second))
        return frames.inverse(first) @ second


@dataclass(frozen=True, eq=False)
class Mechanism:
    name: str
    label: str
    placement: Frame
    parts: Mapping[str, Part]
    joints: tuple[Joint, ...]
    gauges: tuple[Joint, ...] = ()  # deactivated Distance and Angle joints, which only measure
    drivers: tuple[str, ...] = ()  # the keys of the coordinates that the user chose
    spare: tuple[str, ...] = ()  # parts without any joint, which stay where they are
    problems: tuple[Problem, ...] = ()
    notes: tuple[Problem, ...] = ()

    @cached_property
    def placements(self) -> dict[str, Frame]:
        return {WORLD: frames.frame()} | {name: part.placement for name, part in self.parts.items()}

    @cached_property
    def size(self) -> float:
        """The diagonal of a box around the parts and their joints."""
        points = [
            frames.moved(part.placement, line)
            for part in self.parts.values()
            if part.name not in self.spare
            for line in part.outline
        ] + [
            (self.placements[side.part] @ side.frame)[None, :3, 3]
            for joint in self.joints
            if joint.pair is not Pair.GROUND
            for side in (joint.first, joint.second)
        ]
        extent = frames.length(np.ptp(np.concatenate(points), axis=0)) if points else 0.0
        return extent if extent > 1e-3 else 1.0

    @cached_property
    def design(self) -> str:
        """A digest of everything but where the moving parts are and which joints drive."""
        items: list[object] = [str(problem) for problem in self.problems]
        for part in self.parts.values():
            items += [part.name, np.array(list(part.landmarks.values()))]
        keys = {joint.key for joint in self.joints}
        for joint in self.joints + self.gauges:
            numbers = [joint.value, joint.second_value, joint.radii]
            items += [joint.key, joint.pair.name, joint.parts, sorted(joint.expressions.items())]
            items += [joint.first.frame, joint.second.frame]
            items += sorted(read for read in joint.hidden_reads if read[0] in keys)
            items.append(np.array([*numbers, *joint.turn_limits, *joint.slide_limits]))
        return _digest([*items, len(self.gauges)])

    @cached_property
    def fingerprint(self) -> str:
        labels = [joint.source.name for joint in self.joints + self.gauges]
        labels += [part.label for part in self.parts.values()]
        return _digest([self.design, self.drivers, labels, *self.placements.values()])

    def at(self, placements: Mapping[str, Frame]) -> Mechanism:
        parts = {
            name: dataclasses.replace(part, placement=placements[name])
            for name, part in self.parts.items()
        }
        return dataclasses.replace(self, parts=parts)


def _digest(items: Iterable[object]) -> str:
    digest = hashlib.sha256()
    for item in items:
        if isinstance(item, np.ndarray):
            # Saving and solving disturb the last digits. Adding zero removes the sign of -0.
            digest.update((np.round(item, 8) + 0.0).tobytes())
        else:
            digest.update(repr(item).encode())
    return digest.hexdigest()
