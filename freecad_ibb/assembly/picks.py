"""The points that something selected in the 3D view or the tree stands for."""

from __future__ import annotations

from typing import Any

import numpy as np
import Part

from ..model import Model, Point
from .model import AssemblyModel


def picked_points(model: Model, root: Any, path: str) -> list[Point]:
    """For an unresolved selection; none if it is outside the assembly.

    A straight edge gives its two ends, a circle or a face its centre, a part its origin and a
    joint its centre.
    """
    *names, element = f"{root.Name}.{path}".split(".")
    names = [name for name in names if not name.startswith(";")]
    if not isinstance(model, AssemblyModel):
        return []
    mechanism = model.mechanism
    for joint in mechanism.joints:
        if joint.key == names[-1]:
            return [model.point(joint.source.name)]
    start = next((index for index, name in enumerate(names) if name in mechanism.parts), None)
    if start is None:
        return []
    part = root.Document.getObject(names[start])
    below = "".join(f"{name}." for name in names[start + 1 :])
    landmarks = mechanism.parts[part.Name].landmarks
    if not element or below + element in landmarks:
        return [model.point((part, below + element if element else ""))]
    shape = Part.getShape(part, below + element, needSubElement=True, transform=False)
    if shape.isNull():
        return []
    is_line = shape.ShapeType == "Edge" and len(shape.Vertexes) == 2
    has_vertices = is_line or shape.ShapeType == "Vertex"
    places = [each.Point for each in shape.Vertexes] if has_vertices else [shape.CenterOfMass]
    found = []
    for place in map(tuple, places):
        # A named point follows later edits of the part, where bare coordinates would not.
        near = (name for name, at in landmarks.items() if np.abs(at - place).max() < 1e-9)
        found.append(model.point((part, next(near, None) or np.round(place, 9))))
    return found
