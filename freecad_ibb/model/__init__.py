"""The Model: a sketch or an assembly as equations, with the user's name for everything in them.

A Model is plain data. It holds no FreeCAD object, so worker threads may use it while the
document changes. Inside it lengths are mm and angles are radians.
"""

from .model import Model
from .parts import Bearing, Dimension, Element, Kind, Measure, Point, Polyline, Problem, Source

__all__ = [
    "Bearing",
    "Dimension",
    "Element",
    "Kind",
    "Measure",
    "Model",
    "Point",
    "Polyline",
    "Problem",
    "Source",
]
