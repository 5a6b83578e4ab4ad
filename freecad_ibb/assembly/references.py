"""Follows a joint's reference to the part that moves and to the element that was picked.

In FreeCAD 1.0 a reference starts at the assembly or above it, and in 1.1 at the moving part.
"""

from __future__ import annotations

import enum
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import FreeCAD
import numpy as np

from . import frames
from .frames import Frame
from .mechanism import Connector


class BrokenError(Exception):
    """Its text completes a sentence that starts with the joint or part."""


class Form(enum.IntEnum):
    """What was picked, in the order in which FreeCAD puts the sides of a Distance joint."""

    PLANE = enum.auto()
    CYLINDER = enum.auto()
    CONE = enum.auto()
    TORUS = enum.auto()
    SPHERE = enum.auto()
    SURFACE = enum.auto()
    LINE = enum.auto()
    CIRCLE = enum.auto()
    CURVE = enum.auto()
    VERTEX = enum.auto()
    OBJECT = enum.auto()  # a whole part or a datum


_FORMS = {
    "Part::GeomPlane": Form.PLANE,
    "Part::GeomCylinder": Form.CYLINDER,
    "Part::GeomCone": Form.CONE,
    "Part::GeomToroid": Form.TORUS,
    "Part::GeomSphere": Form.SPHERE,
    "Part::GeomLine": Form.LINE,
    "Part::GeomCircle": Form.CIRCLE,
}


class Side(NamedTuple):
    part: Any
    connector: Connector
    form: Form
    radius: float


def matrix_of(placement: Any) -> Frame:
    return np.array(placement.toMatrix().A).reshape(4, 4)


def placement_of(frame: Frame) -> Any:
    return FreeCAD.Placement(FreeCAD.Matrix(*frame.ravel().tolist()))


def is_flexible(obj: Any) -> bool:
    return obj.isDerivedFrom("Assembly::AssemblyLink") and not obj.Rigid


def is_container(obj: Any) -> bool:
    return obj.isDerivedFrom("App::Part") or _is_group(obj)


def is_transparent(obj: Any) -> bool:
    """Whether its members move one by one."""
    return _is_group(obj) or is_flexible(obj)


def members(container: Any) -> list[Any]:
    return list(container.ElementList if _is_array(container) else container.Group)


def check_links(obj: Any) -> None:
    """Raise if the object, or anything that it holds, links to something that is gone."""
    for each in _with_contents(obj):
        if "LinkedObject" in each.PropertiesList and each.LinkedObject is None:
            file = re.search(r'<XLink file="([^"]+)"', each.Content)
            where = f"the file {file[1]}" if file else "an object"
            raise BrokenError(f"links to {where}, which is missing")


def resolve(assembly: Any, joint: Any, number: int) -> Side:
    reference = getattr(joint, f"Reference{number}", None)
    if not reference or reference[0] is None:
        raise BrokenError(f"has lost its reference {number}")
    subs = [reference[1]] if isinstance(reference[1], str) else reference[1]
    *names, element = (subs[0] if subs else "").split(".")
    path = _path(reference[0], [name for name in names if not name.startswith(";")])
    if assembly in path:
        path = path[path.index(assembly) + 1 :]
    while path and is_transparent(path[0]):
        path = path[1:]
    if not path or path[0] not in assembly.OutListRecursive:
        raise BrokenError("refers to something that is not a part of this assembly")
    try:
        check_links(path[0])
    except BrokenError as error:
        raise BrokenError(f"joins {path[0].Label}, which {error}") from None
    form, radius = _form(path[-1], element)
    for sub in subs[1:2]:
        _check_vertex(path[-1], sub.rpartition(".")[2])
    if len(path) == 1 and _is_adrift(joint, number, form) and not assembly.isPartGrounded(path[0]):
        raise BrokenError(
            f"is on a free-form element of {path[0].Label}, where FreeCAD's frame does not move "
            "with the part: pick a plane, a line or a circle, or detach the connector"
        )
    frame = frames.frame()
    for obj in path[1:]:
        frame = frame @ matrix_of(obj.Placement) if hasattr(obj, "Placement") else frame
    offset = matrix_of(getattr(joint, f"Offset{number}", FreeCAD.Placement()))
    connector = Connector(path[0].Name, frame @ _local_frame(joint, number), number, offset)
    return Side(path[0], connector, form, radius)


def _is_adrift(joint: Any, number: int, form: Form) -> bool:
    """On such elements FreeCAD gives the connector the axes of the assembly, at each solve."""
    is_attached = not getattr(joint, f"Detach{number}", False)
    return is_attached and form in (Form.CURVE, Form.SURFACE) and joint.JointType != "Ball"


def _is_array(obj: Any) -> bool:
    return obj.TypeId == "App::Link" and obj.ElementCount > 0


def _is_group(obj: Any) -> bool:
    return obj.TypeId == "App::DocumentObjectGroup" or _is_array(obj)


def _with_contents(obj: Any) -> Iterator[Any]:
    yield obj
    if is_container(obj):
        for member in members(obj):
            yield from _with_contents(member)


def _path(root: Any, names: list[str]) -> list[Any]:
    """The objects down to the one whose coordinates the joint's frame is in."""
    path = [root]
    for name in names:
        # A sub-assembly has its own copies of the parts, in this document.
        parent = path[-1] if is_container(path[-1]) else path[-1].getLinkedObject(True)
        if _is_array(parent) and name.isdigit():
            elements = parent.ElementList
            child = elements[int(name)] if int(name) < len(elements) else None
        else:
            child = parent.Document.getObject(name)
        if child is None:
            if "LinkedObject" in parent.PropertiesList and parent.LinkedObject is None:
                break
            raise BrokenError(f"refers to {name}, which no longer exists")
        # A body stands for its features, but not for its sketches and datums.
        if not (parent.isDerivedFrom("PartDesign::Body") and _is_feature(child)):
            path.append(child)
    return path


def _is_feature(obj: Any) -> bool:
    return bool(obj.isDerivedFrom("PartDesign::Feature"))


def _form(obj: Any, name: str) -> tuple[Form, float]:
    if not re.fullmatch(r"\??(Face|Edge|Vertex)\d+", name):
        return Form.OBJECT, 0.0
    element = _element(obj, name)
    if name.startswith("Vertex"):
        return Form.VERTEX, 0.0
    is_face = name.startswith("Face")
    geometry = element.Surface if is_face else element.Curve
    form = _FORMS.get(geometry.TypeId, Form.SURFACE if is_face else Form.CURVE)
    return form, geometry.Radius if form in (Form.CYLINDER, Form.SPHERE, Form.CIRCLE) else 0.0


def _check_vertex(obj: Any, name: str) -> None:
    if re.fullmatch(r"\??(Face|Edge|Vertex)\d+", name):
        _element(obj, name)


def _element(obj: Any, name: str) -> Any:
    try:
        element = None if "?" in name else obj.getLinkedObject(True).Shape.getElement(name)
    except (AttributeError, IndexError, ValueError, RuntimeError):
        element = None
    if element is None:
        raise BrokenError(f"refers to {name.lstrip('?')} of {obj.Label}, which no longer exists")
    return element


def _local_frame(joint: Any, number: int) -> Frame:
    """Where the next solve will put the connector, which an edit of the part may have moved."""
    find = getattr(getattr(joint, "Proxy", None), "findPlacement", None)
    if find is None or getattr(joint, f"Detach{number}", False):
        return matrix_of(getattr(joint, f"Placement{number}"))
    try:
        return matrix_of(find(joint, getattr(joint, f"Reference{number}"), number - 1))
    except (AttributeError, IndexError, TypeError, ValueError, RuntimeError) as error:
        raise BrokenError(f"has a reference that FreeCAD cannot follow ({error})") from None
