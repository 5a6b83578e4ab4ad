"""A workspace as nodes of the 3D view, in the coordinates of its sketch or assembly."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from pivy import coin

from ibbsolver.analysis.projection import Feasibility
from ibbsolver.kernel.layout import Floats

from .. import palette
from ..analysis.maps import Map
from ..export.map_figure import COLOURS, touched
from .overlay import lines_node, markers_node, placement_node

_FADED = {
    Feasibility.FEASIBLE: "#9a9a9a",
    Feasibility.UNDECIDED: "#d0d0d0",
    Feasibility.INFEASIBLE: "#5a5a5a",
}
_FLAT_TRANSPARENCY = 0.2
_SOLID_TRANSPARENCY = {Feasibility.FEASIBLE: 0.3, Feasibility.UNDECIDED: 0.8}
# Of the faces across each axis. The view's own light makes them all alike from a corner.
_SHADES = (0.85, 0.65, 1.0)
_FINEST_GRID = 96
_MOST_DOTS, _DOT = 30_000, 3


def map_node(found: Map, *, is_faded: bool = False) -> Any:
    """It cannot be picked, so that it never stands between the user and the sketch."""
    root, unpickable = coin.SoSeparator(), coin.SoPickStyle()
    unpickable.style = coin.SoPickStyle.UNPICKABLE
    origin, *directions = np.array(found.chart.frame)
    if len(directions) == 2:
        directions.append(np.cross(*directions))
    matrix = np.eye(4)
    matrix[:3] = np.column_stack([*directions, origin])
    colours = _FADED if is_faded else COLOURS
    parts = _flat(found, colours) if len(found.variables) == 2 else _solid(found, colours)
    if found.chart.is_thin:
        # The boxes around a path are soon smaller than a pixel.
        centres = found.undecided[:: 1 + len(found.undecided) // _MOST_DOTS].mean(axis=2)
        dots = np.pad(centres, ((0, 0), (0, 3 - centres.shape[1])))
        parts.append(markers_node(dots, colours[Feasibility.UNDECIDED], _DOT))
    light = coin.SoLightModel()
    light.model = coin.SoLightModel.BASE_COLOR
    for child in (unpickable, light, placement_node(matrix), *parts):
        root.addChild(child)
    return root


def _flat(found: Map, colours: dict[Feasibility, str]) -> list[Any]:
    behind = coin.SoPolygonOffset()
    behind.factor, behind.units = 2.0, 4.0
    parts = [behind]
    for verdict, colour in colours.items():
        boxes = found.boxes(verdict)
        quads = np.zeros((len(boxes), 4, 3))
        quads[..., 0], quads[..., 1] = boxes[:, 0, [0, 1, 1, 0]], boxes[:, 1, [0, 0, 1, 1]]
        parts.append(_faces(quads, colour, _FLAT_TRANSPARENCY))
    return parts


def _solid(found: Map, colours: dict[Feasibility, str]) -> list[Any]:
    """Only the skins, since inner faces would fog the view. All else in the frame is red."""
    window = np.array([(axis.lower, axis.upper) for axis in found.chart.axes])
    shares = {each: (found.boxes(each) - window[:, :1]) / np.diff(window) for each in Feasibility}
    smallest = np.diff(shares[Feasibility.UNDECIDED])[..., 0].min(axis=0, initial=1 / 32)
    grid = np.minimum(np.round(1 / smallest), _FINEST_GRID).astype(int).tolist()
    red, amber, green = (touched(shares[each], grid) for each in Feasibility)
    hints = coin.SoShapeHints()
    hints.vertexOrdering = coin.SoShapeHints.COUNTERCLOCKWISE
    hints.shapeType = coin.SoShapeHints.SOLID
    parts = [lines_node(_edges(window), colours[Feasibility.INFEASIBLE], 1), hints]
    fills = {Feasibility.FEASIBLE: green & ~amber & ~red, Feasibility.UNDECIDED: green | amber}
    if found.chart.freedom == 1 and min(grid) == _FINEST_GRID:
        return parts
    for (verdict, is_filled), axis in itertools.product(fills.items(), range(3)):
        quads = window[:, 0] + _skin(is_filled, axis) / grid * np.diff(window)[:, 0]
        transparency = _SOLID_TRANSPARENCY[Feasibility.FEASIBLE if found.chart.is_thin else verdict]
        parts.append(_faces(quads, colours[verdict], transparency, _SHADES[axis]))
    return parts


def _skin(is_filled: np.ndarray, axis: int) -> Floats:
    """The outer faces across an axis of the filled cells of a grid, anticlockwise from outside."""
    steps = np.diff(is_filled.astype(np.int8), axis=axis, prepend=0, append=0)
    first, second = np.eye(3)[[axis - 2, axis - 1]]
    corners = np.array([0 * first, first, first + second, second])
    return np.concatenate([np.argwhere(steps == s)[:, None] + corners[::-s] for s in (-1, 1)])


def _edges(window: Floats) -> list[Floats]:
    corners = np.array(list(itertools.product(*window)))
    return [corners[[a, b]] for a, b in itertools.combinations(range(8), 2) if a ^ b in (1, 2, 4)]


def _faces(quads: Floats, colour: str, transparency: float, shade: float = 1.0) -> Any:
    node, material = coin.SoSeparator(), coin.SoMaterial()
    if len(quads):
        material.diffuseColor = tuple(shade * each for each in palette.rgb(colour))
        material.transparency = transparency
        coordinates, faces = coin.SoCoordinate3(), coin.SoFaceSet()
        coordinates.point.setValues(0, 4 * len(quads), quads.reshape(-1, 3).tolist())
        faces.numVertices.setValues(0, len(quads), [4] * len(quads))
        for child in (material, coordinates, faces):
            node.addChild(child)
    return node
