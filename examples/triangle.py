"""Triangle: three lengths, two shapes."""

import math

import Part
from FreeCAD import Vector
from Sketcher import Constraint

BASE, SIDE = 20.0, 60.0


def build(document):
    sketch = document.addObject("Sketcher::SketchObject", "Triangle")
    apex = Vector(BASE / 2, math.sqrt(SIDE**2 - BASE**2 / 4))
    corners = [Vector(0, 0), Vector(BASE, 0), apex]
    sketch.addGeometry([Part.LineSegment(corners[k], corners[(k + 1) % 3]) for k in range(3)])
    sketch.addConstraint([Constraint("Coincident", k, 2, (k + 1) % 3, 1) for k in range(3)])
    sketch.addConstraint([Constraint("Coincident", 0, 1, -1, 1), Constraint("Horizontal", 0)])
    dimensions = {
        "base": Constraint("DistanceX", 0, 1, 0, 2, BASE),
        "right": Constraint("Distance", 1, SIDE),
        "left": Constraint("Distance", 2, SIDE),
    }
    for name, dimension in dimensions.items():
        sketch.renameConstraint(sketch.addConstraint(dimension), name)
    height = sketch.addConstraint(Constraint("DistanceY", 1, 2, apex.y))
    sketch.setDriving(height, False)
    sketch.renameConstraint(height, "height")
    return sketch
