"""Jansen's leg: eleven bars, and many ways to put them together."""

import cmath
import math

import Part
from FreeCAD import Vector
from Sketcher import Constraint

CRANK, ANGLE = 15.0, math.radians(60)
PIVOT = complex(-38.0, -7.8)
# Each joint hangs from two earlier ones by two bars, with Theo Jansen's letters and lengths. The
# sign says on which side of the way from the first to the second it is drawn.
JOINTS = [
    ("hip", ("pin", "j", 50.0), ("pivot", "b", 41.5), -1),
    ("knee", ("pin", "k", 61.9), ("pivot", "c", 39.3), 1),
    ("back", ("hip", "e", 55.8), ("pivot", "d", 40.1), -1),
    ("heel", ("back", "f", 39.4), ("knee", "g", 36.7), -1),
    ("foot", ("heel", "h", 65.7), ("knee", "i", 49.0), -1),
]


def build(document):
    sketch = document.addObject("Sketcher::SketchObject", "JansenLeg")
    places = {"axle": 0j, "pivot": PIVOT, "pin": cmath.rect(CRANK, ANGLE)}
    vertices = {"axle": (-1, 1)}

    def dimension(name, *arguments):
        sketch.renameConstraint(sketch.addConstraint(Constraint(*arguments)), name)

    def bar(first, second):
        ends = (Vector(places[joint].real, places[joint].imag) for joint in (first, second))
        line = sketch.addGeometry(Part.LineSegment(*ends))
        for joint, end in ((first, 1), (second, 2)):
            if vertices.setdefault(joint, (line, end)) != (line, end):
                sketch.addConstraint(Constraint("Coincident", line, end, *vertices[joint]))
        return line

    frame, crank = bar("pivot", "axle"), bar("axle", "pin")
    sketch.setConstruction(frame, True)
    dimension("pivot_x", "DistanceX", frame, 1, frame, 2, -PIVOT.real)
    dimension("pivot_y", "DistanceY", frame, 1, frame, 2, -PIVOT.imag)
    dimension("crank", "Distance", crank, CRANK)
    dimension("angle", "Angle", crank, ANGLE)
    for joint, *bars, side in JOINTS:
        (first, _, near), (second, _, far) = bars
        distance, towards = cmath.polar(places[second] - places[first])
        opening = math.acos((near**2 + distance**2 - far**2) / (2 * near * distance))
        places[joint] = places[first] + cmath.rect(near, towards + side * opening)
        for anchor, letter, length in bars:
            dimension(f"bar_{letter}", "Distance", bar(anchor, joint), length)
    for axis, value in (("X", places["foot"].real), ("Y", places["foot"].imag)):
        dimension(f"foot_{axis.lower()}", f"Distance{axis}", *vertices["foot"], value)
        sketch.setDriving(sketch.ConstraintCount - 1, False)
    return sketch
