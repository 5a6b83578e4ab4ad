"""Pen plotter (sketch): map the workspace of its pen, Vertex4."""

import cmath
import itertools
import math

import Part
from FreeCAD import Vector
from Sketcher import Constraint

GROUND, TIP = 9.0, 4 + 9j
LINKS = {"left_crank": 8.0, "left_link": 5.0, "right_link": 8.0, "right_crank": 5.0}


def elbow(pivot, crank, link, side):
    reach, towards = cmath.polar(TIP - pivot)
    opening = math.acos((crank**2 + reach**2 - link**2) / (2 * crank * reach))
    return pivot + cmath.rect(crank, towards + side * opening)


def build(document):
    sketch = document.addObject("Sketcher::SketchObject", "Plotter")
    joints = [0j, elbow(0, 8, 5, 1), TIP, elbow(GROUND, 5, 8, -1), complex(GROUND)]
    corners = [Vector(joint.real, joint.imag) for joint in joints]
    sketch.addGeometry([Part.LineSegment(*ends) for ends in itertools.pairwise(corners)])
    sketch.addConstraint([Constraint("Coincident", k, 2, k + 1, 1) for k in range(3)])
    sketch.addConstraint(
        [Constraint("Coincident", 0, 1, -1, 1), Constraint("Horizontal", 0, 1, 3, 2)]
    )
    dimensions = {name: Constraint("Distance", k, LINKS[name]) for k, name in enumerate(LINKS)}
    dimensions["ground"] = Constraint("DistanceX", 0, 1, 3, 2, GROUND)
    for name, dimension in dimensions.items():
        sketch.renameConstraint(sketch.addConstraint(dimension), name)
    return sketch
