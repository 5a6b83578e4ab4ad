"""Four-bar linkage: two poses, and a crank that cannot turn all the way."""

import cmath
import math

import Part
from FreeCAD import Vector
from Sketcher import Constraint

GROUND, CRANK, COUPLER, ROCKER = 50.0, 40.0, 35.0, 20.0
ANGLE = math.radians(58)


def build(document):
    sketch = document.addObject("Sketcher::SketchObject", "FourBar")
    pin = cmath.rect(CRANK, ANGLE)
    diagonal, towards = cmath.polar(GROUND - pin)
    opening = math.acos((COUPLER**2 + diagonal**2 - ROCKER**2) / (2 * COUPLER * diagonal))
    joints = [0j, pin, pin + cmath.rect(COUPLER, towards + opening), complex(GROUND)]
    corners = [Vector(joint.real, joint.imag) for joint in joints]
    sketch.addGeometry([Part.LineSegment(corners[k], corners[(k + 1) % 4]) for k in range(4)])
    sketch.setConstruction(3, True)
    sketch.addConstraint([Constraint("Coincident", k, 2, (k + 1) % 4, 1) for k in range(4)])
    sketch.addConstraint([Constraint("Coincident", 0, 1, -1, 1), Constraint("Horizontal", 3)])
    dimensions = {
        "ground": Constraint("DistanceX", 3, 2, 3, 1, GROUND),
        "crank": Constraint("Distance", 0, CRANK),
        "coupler": Constraint("Distance", 1, COUPLER),
        "rocker": Constraint("Distance", 2, ROCKER),
        "angle": Constraint("Angle", 0, ANGLE),
    }
    for name, dimension in dimensions.items():
        sketch.renameConstraint(sketch.addConstraint(dimension), name)
    height = sketch.addConstraint(Constraint("DistanceY", 1, 2, joints[2].imag))
    sketch.setDriving(height, False)
    sketch.renameConstraint(height, "height")
    return sketch
