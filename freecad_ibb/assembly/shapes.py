"""The edges to draw for a part, and its vertices and centres of circles."""

from __future__ import annotations

import collections
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import Part

from ..model import Polyline
from . import frames
from .frames import Vector
from .references import is_container, matrix_of

# A ghost needs only the longest edges, and threads or gear teeth have thousands.
_MOST_EDGES = 200
_POINTS_ON_A_CURVE = 17
_DEEPEST_NESTING = 32


class Geometry(NamedTuple):
    outline: tuple[Polyline, ...]
    landmarks: dict[str, Vector]


# Panels read again after every change. Holding a shape keeps its identity from being reused.
_recent: collections.deque[tuple[Any, Geometry]] = collections.deque(maxlen=128)


def geometry_of(part: Any) -> Geometry:
    """In the part's own coordinates. A landmark's name is its path below the part."""
    outline: list[Polyline] = []
    landmarks: dict[str, Vector] = {}
    for path, leaf, is_visible in _leaves(part, "", _DEEPEST_NESTING):
        shape = Part.getShape(part, path, transform=False)
        if shape.isNull():
            continue
        lines, marks = _unplaced(shape)
        placement = matrix_of(shape.Placement)
        outline += [frames.moved(placement, line) for line in lines if is_visible]
        placed = frames.moved(placement, np.array(list(marks.values())).reshape(-1, 3))
        # FreeCAD's selection names a body's elements through its last feature.
        tip = getattr(leaf, "Tip", None)
        for prefix in [path] if tip is None else [path, f"{path}{tip.Name}."]:
            landmarks.update(zip((prefix + name for name in marks), placed, strict=True))
    return Geometry(_longest(outline), landmarks)


def has_faces(part: Any) -> bool:
    """Sketches and datums in an assembly guide its design, and are no parts of it."""
    target = part.getLinkedObject(True)
    if target.isDerivedFrom("Part::Datum"):
        return False
    shape = Part.getShape(part)
    return not shape.isNull() and bool(shape.countElement("Face"))


def _leaves(obj: Any, path: str, depth: int) -> Iterator[tuple[str, Any, bool]]:
    target = obj if is_container(obj) else obj.getLinkedObject(True)
    if not is_container(target):
        if target.isDerivedFrom("Part::Feature") and not target.isDerivedFrom("Part::Datum"):
            yield path, target, True
        return
    for name in target.getSubObjects() if depth else ():
        child = target.getSubObject(name, retType=1)
        if child is not None:
            for below, leaf, is_visible in _leaves(child, path + name, depth - 1):
                yield below, leaf, is_visible and child.Visibility


def _unplaced(shape: Any) -> Geometry:
    for known, geometry in _recent:
        if known.isPartner(shape):
            return geometry
    back = frames.inverse(matrix_of(shape.Placement))
    marks = {f"Vertex{index}": each.Point for index, each in enumerate(shape.Vertexes, 1)}
    edges = []
    for index, edge in enumerate(shape.Edges, 1):
        curve = _curve(edge)
        if isinstance(curve, Part.Circle):
            marks[f"Edge{index}"] = curve.Center
        if curve is not None:
            edges.append((edge.Length, edge, 2 if isinstance(curve, Part.Line) else 0))
    edges.sort(key=lambda each: -each[0])
    lines = [
        np.array([tuple(point) for point in edge.discretize(count or _POINTS_ON_A_CURVE)])
        for length, edge, count in edges[:_MOST_EDGES]
        if 1e-6 < length < 1e50
    ]
    geometry = Geometry(
        tuple(frames.moved(back, line) for line in lines),
        {name: frames.moved(back, np.array(tuple(point))) for name, point in marks.items()},
    )
    _recent.append((shape, geometry))
    return geometry


def _curve(edge: Any) -> Any:
    """None for the poles of a sphere, and for kinds of curve that Python cannot reach."""
    try:
        return None if edge.Degenerated else edge.Curve
    except (TypeError, RuntimeError):
        return None


def _longest(lines: list[Polyline]) -> tuple[Polyline, ...]:
    if len(lines) > 2 * _MOST_EDGES:
        lines = sorted(lines, key=lambda line: -frames.length(np.ptp(line, axis=0)))
    return tuple(lines[: 2 * _MOST_EDGES])
