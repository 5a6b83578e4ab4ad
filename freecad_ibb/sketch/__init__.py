"""Sketches as Models.

    sketch -> reading -> Drawing -> rules -> facts -> ties, directions -> formulation -> SketchModel
    values -> Drawing -> writing -> sketch

Only `reading`, `external`, `geometry` and `writing` touch FreeCAD; the rest is plain data.
"""

from typing import Any

from .. import collector
from .formulation import formulate
from .model import SketchModel
from .reading import read_drawing
from .writing import write

__all__ = ["SketchModel", "read", "write"]


@collector.paused()
def read(obj: Any) -> SketchModel:
    return formulate(read_drawing(obj))
