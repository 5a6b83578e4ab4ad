"""Temporary drawings in the 3D view. They are not part of the document, and cannot be picked."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from typing import Any

import FreeCAD
import FreeCADGui
import numpy as np
from numpy.typing import ArrayLike
from pivy import coin

from .. import palette
from ..model import Polyline
from . import preferences

_DASHES = 0xF0F0


def lines_node(
    polylines: Iterable[Polyline], colour: str, width: float = 0, dashed: bool = False
) -> Any:
    """Lines through rows of x, y, z, by default as wide as the user prefers; lone rows as dots."""
    every = [np.asarray(line, dtype=float).reshape(-1, 3) for line in polylines]
    curves = [line for line in every if len(line) > 1]
    width = width or preferences.LINE_WIDTH.get()
    node = _painted(np.concatenate([np.empty((0, 3)), *curves]), colour)
    style = coin.SoDrawStyle()
    style.lineWidth = width
    if dashed:
        style.linePattern = _DASHES
    node.addChild(style)
    if curves:
        shape = coin.SoLineSet()
        shape.numVertices.setValues(0, len(curves), [len(line) for line in curves])
        node.addChild(shape)
    if dots := [line[0] for line in every if len(line) == 1]:
        node.addChild(markers_node(dots, colour, width + 4))
    return node


def markers_node(points: ArrayLike, colour: str, size: float = 9) -> Any:
    """A square of `size` pixels at each row of x, y, z."""
    node = _painted(np.asarray(points, dtype=float).reshape(-1, 3), colour)
    style = coin.SoDrawStyle()
    style.pointSize = size
    node.addChild(style)
    node.addChild(coin.SoPointSet())
    return node


def placement_node(matrix: ArrayLike) -> Any:
    node = coin.SoMatrixTransform()
    # Coin multiplies row vectors, so its matrices are the transposes of ours.
    node.matrix.setValue(coin.SbMatrix(*np.asarray(matrix, dtype=float).T.ravel().tolist()))
    return node


def _painted(points: Polyline, colour: str) -> Any:
    light, paint, coordinates = coin.SoLightModel(), coin.SoBaseColor(), coin.SoCoordinate3()
    light.model = coin.SoLightModel.BASE_COLOR
    paint.rgb = palette.rgb(colour)
    coordinates.point.setNum(len(points))
    if len(points):
        coordinates.point.setValues(0, len(points), points.tolist())
    node = coin.SoSeparator()
    for child in (light, paint, coordinates):
        node.addChild(child)
    return node


class Overlay:
    """Drawn over everything in a document's 3D views, in the coordinates of one object."""

    def __init__(self, document: Any, placement: ArrayLike) -> None:
        self._root = coin.SoAnnotation()
        self._content = coin.SoSeparator()
        unpickable = coin.SoPickStyle()
        unpickable.style = coin.SoPickStyle.UNPICKABLE
        for child in (placement_node(placement), unpickable, self._content):
            self._root.addChild(child)
        views = FreeCADGui.getDocument(document.Name).mdiViewsOfType("Gui::View3DInventor")
        self._document_name = document.Name
        self._scenes = [view.getSceneGraph() for view in views]
        for scene in self._scenes:
            scene.addChild(self._root)

    def place(self, placement: ArrayLike) -> None:
        self._root.replaceChild(0, placement_node(placement))

    def add(self, node: Any) -> None:
        self._content.addChild(node)

    def lines(
        self, polylines: Iterable[Polyline], colour: str, width: float = 0, dashed: bool = False
    ) -> None:
        self.add(lines_node(polylines, colour, width, dashed))

    def markers(self, points: ArrayLike, colour: str, size: float = 9) -> None:
        self.add(markers_node(points, colour, size))

    def clear(self) -> None:
        self._content.removeAllChildren()

    def bounds(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The lowest and the highest corner of what is drawn, in global coordinates."""
        action = coin.SoGetBoundingBoxAction(coin.SbViewportRegion(1, 1))
        action.apply(self._root)
        box = action.getBoundingBox()
        return box.getMin().getValue(), box.getMax().getValue()

    def reveal(self) -> None:
        """Zoom out if the drawing does not fit in the active 3D view."""
        view = FreeCADGui.getDocument(self._document_name).ActiveView
        if self.is_empty or not hasattr(view, "getPointOnScreen"):
            return
        corners = itertools.product(*zip(*self.bounds(), strict=True))
        pixels = np.array([view.getPointOnScreen(FreeCAD.Vector(*corner)) for corner in corners])
        if (pixels < 0).any() or (pixels > view.getSize()).any():
            view.fitAll()

    @property
    def is_empty(self) -> bool:
        return not self._content.getNumChildren()

    def remove(self) -> None:
        while self._scenes:
            self._scenes.pop().removeChild(self._root)
