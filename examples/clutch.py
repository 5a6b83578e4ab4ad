"""Roller clutch: a tolerance stack whose usual linear worst case misses the true one.

A roller sits between a flat on the hub and the ring around it. It locks only while the angle at
which it touches the ring stays between 6° and 8°. The linear estimate says that it does.
"""

import math

import Part
from FreeCAD import Vector
from Sketcher import Constraint

import freecad_ibb as ibb

HUB, ROLLER, RING = 27.645, 11.43, 50.8  # the height of the flat, and two radii
START, END, CENTRE = 1, 2, 3
ORIGIN, Y_AXIS = (-1, START), -2


def build(document):
    sketch = document.addObject("Sketcher::SketchObject", "Clutch")
    draw(sketch)
    document.recompute()
    study = ibb.study(sketch)
    study.set_tolerance("hub", "±0.0125")
    study.set_tolerance("roller", "±0.01")
    study.set_tolerance("ring", "±0.05")
    study.watch("angle", limits=(6, 8))
    study.watch("offset")
    return sketch


def draw(sketch):
    height = HUB + ROLLER
    centre = Vector(math.sqrt((RING - ROLLER) ** 2 - height**2), height, 0)
    ring, roller, flat = sketch.addGeometry(
        [
            Part.Circle(Vector(), Vector(0, 0, 1), RING),
            Part.Circle(centre, Vector(0, 0, 1), ROLLER),
            Part.LineSegment(Vector(-25, HUB, 0), Vector(25, HUB, 0)),
        ]
    )
    spoke = sketch.addGeometry(Part.LineSegment(Vector(), centre), True)
    angle = math.atan2(centre.x, centre.y)
    for name, is_driving, constraint in (
        ("", True, Constraint("Coincident", ring, CENTRE, *ORIGIN)),
        ("", True, Constraint("Symmetric", flat, START, flat, END, Y_AXIS)),
        ("", True, Constraint("Tangent", flat, roller)),
        ("", True, Constraint("Tangent", ring, roller)),
        ("", True, Constraint("Coincident", spoke, START, *ORIGIN)),
        ("", True, Constraint("Coincident", spoke, END, roller, CENTRE)),
        ("hub", True, Constraint("DistanceY", *ORIGIN, flat, START, HUB)),
        ("roller", True, Constraint("Radius", roller, ROLLER)),
        ("ring", True, Constraint("Radius", ring, RING)),
        ("flat", True, Constraint("DistanceX", flat, START, flat, END, 50.0)),
        ("angle", False, Constraint("Angle", spoke, START, Y_AXIS, START, angle)),
        ("offset", False, Constraint("DistanceX", *ORIGIN, roller, CENTRE, centre.x)),
    ):
        constraint.Name = name
        index = sketch.addConstraint([constraint])[0]
        if not is_driving:
            sketch.setDriving(index, False)
