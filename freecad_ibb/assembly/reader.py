"""Document -> Mechanism. What cannot be read is named, never skipped in silence."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..errors import Error
from ..model import Problem, Source
from . import expressions, frames, joints, references, shapes, support
from .mechanism import WORLD, Connector, Joint, Mechanism, Pair, Part
from .references import BrokenError, Side, matrix_of

# The assembly's property that lists the driving joints. A new format would take a new name.
DRIVERS = "IBBDrivers"
MOST_PARTS = 1000


def read_mechanism(assembly: Any) -> Mechanism:
    return _Reader(assembly).mechanism()


class _Reader:
    def __init__(self, assembly: Any) -> None:
        self.assembly = assembly
        self.objects: dict[str, Any] = {}
        self.joints: list[Joint] = []
        self.gauges: list[Joint] = []
        self.problems: list[Problem] = []

    def mechanism(self) -> Mechanism:
        assembly = self.assembly
        features = list(_features(assembly))
        self._find_parts(assembly)
        for feature in features:
            if "ObjectToGround" in feature.PropertiesList and joints.is_active(feature):
                self._read_ground(feature)
        self._read_joints([each for each in features if "JointType" in each.PropertiesList])
        if len(self.objects) > MOST_PARTS:
            raise Error(
                f"{assembly.Label} has {len(self.objects)} parts; the limit is {MOST_PARTS}."
            )
        mechanism = Mechanism(
            assembly.Name,
            assembly.Label,
            matrix_of(assembly.getGlobalPlacement()),
            {name: self._part(obj) for name, obj in self.objects.items()},
            tuple(self.joints),
            tuple(gauge for gauge in self.gauges if set(gauge.parts) <= self.objects.keys()),
            tuple(getattr(assembly, DRIVERS, ())),
            problems=(*self.problems, *self._placed_elsewhere()),
        )
        return support.reviewed(mechanism)

    def _find_parts(self, container: Any) -> None:
        for obj in references.members(container):
            is_collapsed = getattr(obj, "ElementCount", 0) and not obj.ElementList
            if references.is_transparent(obj) and not is_collapsed:
                if hasattr(obj, "Placement") and not obj.Placement.isIdentity():
                    self._report(
                        f"{obj.Label} moves its parts one by one, so its own placement "
                        "must be zero: solve the assembly, or reset it"
                    )
                self._find_parts(obj)
            elif hasattr(obj, "Placement") and "ObjectToGround" not in obj.PropertiesList:
                try:
                    references.check_links(obj)
                except BrokenError as error:
                    self._report(f"{obj.Label} {error}")
                    self.objects[obj.Name] = obj
                else:
                    if not _is_datum(obj) and shapes.has_faces(obj):
                        self.objects[obj.Name] = obj

    def _read_ground(self, feature: Any) -> None:
        part = feature.ObjectToGround
        if part is None:
            source = Source(feature.Name, f"Grounded joint '{feature.Label}'", feature.Label)
            self._report(f"{source.label} has lost its part", source)
        elif not references.is_flexible(part):
            # FreeCAD 1.0 puts the part back where the joint says. Later it stays where it is.
            has_own = "Placement" in feature.PropertiesList
            self._ground(part, feature, (feature if has_own else part).Placement)

    def _ground(self, part: Any, cause: Any, placement: Any) -> None:
        self.objects[part.Name] = part
        label = f"the grounding of {part.Label}"
        source = Source(cause.Name, label, cause.Label, "Grounded", (part.Name,))
        sides = Connector(WORLD, matrix_of(placement)), Connector(part.Name, frames.frame())
        self.joints.append(Joint(source, Pair.GROUND, *sides))

    def _read_joints(self, features: list[Any]) -> None:
        resolved: list[tuple[Any, list[Side]]] = []
        for feature in features:
            if joints.is_active(feature) or feature.JointType in ("Distance", "Angle"):
                try:
                    sides = [references.resolve(self.assembly, feature, n) for n in (1, 2)]
                except BrokenError as error:
                    self._report_joint(feature, error)
                else:
                    resolved.append((feature, sides))
        sliders = [
            (side.part.Name, getattr(feature, f"Placement{side.connector.number}"))
            for feature, sides in resolved
            if feature.JointType == "Slider"
            for side in sides
        ]
        for feature, sides in resolved:
            try:
                joint = joints.read_joint(feature, sides, sliders)
            except BrokenError as error:
                self._report_joint(feature, error)
                continue
            if joints.is_active(feature):
                hidden = frozenset(expressions.hidden_reads(feature, joint))
                self._keep(dataclasses.replace(joint, hidden_reads=hidden), sides)
            else:
                self.gauges.append(joint)

    def _keep(self, joint: Joint, sides: list[Side]) -> None:
        for side in sides:
            part = side.part
            is_ground = _is_datum(part) and getattr(part, "MapMode", "Deactivated") == "Deactivated"
            if is_ground and part.Name not in self.objects:
                self._ground(part, part, part.Placement)
            self.objects[part.Name] = part
        self.joints.append(joint)

    def _placed_elsewhere(self) -> Iterator[Problem]:
        grounded = {joint.second.part for joint in self.joints if joint.pair is Pair.GROUND}
        joined = {part for joint in self.joints for part in joint.parts} - grounded
        for name, obj in self.objects.items():
            if name in joined and _is_placed_elsewhere(obj):
                what = "is placed by an expression or an attachment, which competes with its joints"
                yield Problem(f"{obj.Label} {what}")

    def _part(self, obj: Any) -> Part:
        placement = matrix_of(obj.Placement)
        if not np.isfinite(placement).all():
            raise Error(f"The placement of {obj.Label} is not finite.")
        return Part(obj.Name, obj.Label, placement, *shapes.geometry_of(obj))

    def _report_joint(self, feature: Any, error: BrokenError) -> None:
        if joints.is_active(feature):
            source = joints.source_of(feature)
            self._report(f"{source.label} {error}", source)

    def _report(self, message: str, source: Source | None = None) -> None:
        self.problems.append(Problem(message, source))


def _features(container: Any) -> Iterator[Any]:
    """The joints of an assembly, and the copies that its flexible sub-assemblies hold."""
    for obj in references.members(container):
        if obj.isDerivedFrom("Assembly::JointGroup"):
            yield from obj.Group
        elif references.is_transparent(obj):
            yield from _features(obj)


def _is_datum(obj: Any) -> bool:
    """These types came with FreeCAD 1.1, where they count as ground unless they are attached."""
    return any(map(obj.isDerivedFrom, ("App::LocalCoordinateSystem", "App::DatumElement")))


def _is_placed_elsewhere(obj: Any) -> bool:
    paths = (path.lstrip(".").partition(".")[0] for path, _ in obj.ExpressionEngine)
    is_attached = "MapMode" in obj.PropertiesList and obj.MapMode != "Deactivated"
    return is_attached or any(path in ("Placement", "LinkPlacement") for path in paths)
