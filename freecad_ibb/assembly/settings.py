"""The numbers of a joint that users can set or give a tolerance."""

from __future__ import annotations

import enum
import math
from collections.abc import Iterator
from typing import NamedTuple

from ..model import Kind
from . import frames, pairs
from .frames import Frame, Vector, X, Y, Z
from .mechanism import COUPLINGS, Connector, Joint, Pair
from .pairs import Step


class Role(enum.Enum):
    COORDINATE = enum.auto()  # how far the joint is turned or slid
    VALUE = enum.auto()
    SECOND_VALUE = enum.auto()
    OFFSET = enum.auto()  # of the second connector, along its z axis
    ROTATION = enum.auto()  # of the second connector, about that axis
    POSITION = enum.auto()  # of a connector, along an axis of its part


class Key(str):
    """Made of a joint's internal name, so never to be read as the label of another."""


class Setting(NamedTuple):
    joint: Joint
    role: Role
    kind: Kind
    suffix: str  # what follows the joint's name and a dot
    is_main: bool = False  # the joint's bare name means this one
    connector: Connector | None = None
    axis: int = Z

    @property
    def key(self) -> str:
        return Key(self.joint.key if self.is_main else f"{self.joint.key}.{self.suffix}")

    @property
    def name(self) -> str:
        label = self.joint.source.name
        return label if self.is_main else f"{label}.{self.suffix}"

    @property
    def value(self) -> float:
        """As the joint stores it. That of a coordinate follows from the parts' placements."""
        if self.connector is None:
            return self.joint.second_value if self.role is Role.SECOND_VALUE else self.joint.value
        if self.role is Role.POSITION:
            return float(self.connector.frame[self.axis, 3])
        offset = self.connector.offset
        is_turn = self.role is Role.ROTATION
        return math.atan2(offset[Y, X], offset[X, X]) if is_turn else float(offset[Z, 3])

    @property
    def expression(self) -> str:
        """The FreeCAD expression that would overwrite a change."""
        if self.connector is not None:
            names = [f"Offset{self.connector.number}", f"Placement{self.connector.number}"]
        elif self.role is Role.VALUE:
            names = ["Angle", "Distance"]
        else:
            names = ["Distance2"] if self.role is Role.SECOND_VALUE else []
        return next(filter(None, map(self.joint.expressions.get, names)), "")

    @property
    def direction(self) -> Vector:
        """The axis along or about which it moves its connector, in the part's coordinates."""
        if self.connector is None or self.role is Role.POSITION:
            return frames.AXES[self.axis]
        return (self.connector.frame @ frames.inverse(self.connector.offset))[:3, Z]

    def shifted(self, frame: Frame, value: float) -> Frame:
        """The connector's frame when this has another value."""
        change = value - self.value
        if self.role is Role.ROTATION:
            return frames.about(frame[:3, 3], frames.rotation(self.direction, change)) @ frame
        return frames.frame(origin=change * self.direction) @ frame

    def is_called(self, text: object, *, by_label: bool) -> bool:
        joint = self.joint.source.name if by_label else self.joint.key
        return text == f"{joint}.{self.suffix}" or (self.is_main and text == joint)


def coordinate(joint: Joint, step: Step) -> Setting:
    kind = Kind.ANGLE if step is Step.TURN else Kind.LENGTH
    return Setting(joint, Role.COORDINATE, kind, step.value, len(pairs.coordinates(joint)) == 1)


def value_of(joint: Joint) -> Setting:
    if joint.pair is Pair.ANGLE:
        return Setting(joint, Role.VALUE, Kind.ANGLE, "Angle", is_main=True)
    return Setting(joint, Role.VALUE, Kind.LENGTH, "Distance", is_main=True)


def second_value_of(joint: Joint) -> Setting:
    return Setting(joint, Role.SECOND_VALUE, Kind.LENGTH, "Distance2")


def of_connector(joint: Joint, connector: Connector) -> Iterator[Setting]:
    """Those that move this connector, slides before the turn."""
    if not connector.number or joint.pair in COUPLINGS:
        return
    for axis, letter in enumerate("XYZ"):
        suffix = f"{letter}{connector.number}"
        yield Setting(joint, Role.POSITION, Kind.LENGTH, suffix, connector=connector, axis=axis)
    if connector.number == 2:
        yield Setting(joint, Role.OFFSET, Kind.LENGTH, "Offset", connector=connector)
        if joint.pair in (Pair.FIXED, Pair.SLIDER):
            yield Setting(joint, Role.ROTATION, Kind.ANGLE, "Rotation", connector=connector)


def of_joint(joint: Joint) -> Iterator[Setting]:
    yield from (coordinate(joint, step) for step in pairs.coordinates(joint))
    if joint.has_value:
        yield value_of(joint)
    if joint.pair in (Pair.GEARS, Pair.BELT):
        yield second_value_of(joint)
    for connector in (joint.first, joint.second):
        yield from of_connector(joint, connector)
