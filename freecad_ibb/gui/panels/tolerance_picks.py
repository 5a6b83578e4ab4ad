"""Turns what is selected in the 3D view into the formula of a point, a distance or an angle."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import FreeCADGui
import numpy as np

from ibbsolver.analysis.evaluation import Evaluator

from ...analysis.tolerance.formula import quoted
from ...assembly.picks import picked_points
from ...errors import Error
from ...model import Model
from ..qt import tr

_UNRESOLVED = 0  # whole paths, from the top of the tree


def picked_formula(obj: Any, model: Model) -> str:
    """A straight edge counts as its two ends, and a round one as its centre."""
    names = list(_sketch_points(obj, model) if model.is_planar else _part_points(model))
    if not 1 <= len(names) <= 4:
        raise Error(
            tr(
                "Select in the 3D view one point, two for their distance, or three points or two "
                "lines for their angle. A circle stands for its centre."
            )
        )
    if len(names) == 1:
        return names[0]
    return f"{'distance' if len(names) == 2 else 'angle'}({', '.join(map(quoted, names))})"


def _sketch_points(sketch: Any, model: Model) -> Iterator[str]:
    """Outside the editor, vertices are numbered by the shape, so they are found by position."""
    coordinates = [each for point in model.points for each in point.coordinates]
    drawn = Evaluator(model.system, coordinates).values(model.drawn).reshape(-1, 3)
    chosen = [each for each in FreeCADGui.Selection.getSelectionEx() if each.Object is sketch]
    for name in (name for each in chosen for name in each.SubElementNames):
        for position in _positions(sketch.Shape.getElement(name.rpartition(".")[2])):
            own = np.array(tuple(sketch.Placement.inverse().multVec(position)))
            distances = np.nan_to_num(np.linalg.norm(drawn - own, axis=1), nan=np.inf)
            if distances.min() > 1e-5 * model.size:
                raise Error(tr("{0} is not one of the sketch's points.").format(name))
            yield model.points[
                int((distances <= distances.min() + 1e-9 * model.size).argmax())
            ].name


def _positions(shape: Any) -> list[Any]:
    if shape.ShapeType == "Edge" and hasattr(shape.Curve, "Center"):
        return [shape.Curve.Center]
    return [vertex.Point for vertex in shape.Vertexes]


def _part_points(model: Model) -> Iterator[str]:
    for chosen in FreeCADGui.Selection.getSelectionEx("", _UNRESOLVED):
        for path in chosen.SubElementNames or [""]:
            yield from (point.label for point in picked_points(model, chosen.Object, path))
