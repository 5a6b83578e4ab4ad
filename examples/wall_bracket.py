"""Wall bracket: map the lengths of arm and strut that hold its tip high and far enough."""

import Part
from FreeCAD import Vector
from Sketcher import Constraint

import freecad_ibb


def build(document):
    sketch = document.addObject("Sketcher::SketchObject", "Bracket")
    corners = [Vector(0, 0), Vector(120, 90), Vector(0, 90)]
    sketch.addGeometry([Part.LineSegment(corners[k], corners[(k + 1) % 3]) for k in range(3)])
    sketch.addConstraint([Constraint("Coincident", k, 2, (k + 1) % 3, 1) for k in range(3)])
    sketch.addConstraint([Constraint("Coincident", 0, 1, -1, 1), Constraint("Vertical", 2)])
    dimensions = {
        "strut": Constraint("Distance", 0, 150.0),
        "arm": Constraint("Distance", 1, 120.0),
        "wall": Constraint("DistanceY", 2, 2, 2, 1, 90.0),
        "reach": Constraint("DistanceX", 0, 2, 120.0),
        "height": Constraint("DistanceY", 0, 2, 90.0),
    }
    for name, dimension in dimensions.items():
        index = sketch.addConstraint(dimension)
        sketch.renameConstraint(index, name)
        if name in ("reach", "height"):
            sketch.setDriving(index, False)
    document.recompute()
    study = freecad_ibb.study(sketch)
    for name in ("strut", "arm", "wall"):
        study.set_tolerance(name, "±1")
    study.watch("reach", limits=(70, 200))
    study.watch("height", limits=(20, 150))
    return sketch
