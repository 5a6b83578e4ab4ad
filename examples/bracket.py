"""Bracket: an over-constrained plate whose dimensions are ranges, to be narrowed.

Eight dimensions may vary within ranges, and six more measures have a minimum or a maximum. As
fixed dimensions those six would conflict. The plate is drawn outside some of the limits.
"""

import Part
from FreeCAD import Vector
from Sketcher import Constraint

import freecad_ibb as ibb

START, END, CENTRE = 1, 2, 3
ORIGIN = (-1, START)

RANGES = {
    "width": (100, 140),
    "left": (50, 80),
    "right": (30, 70),
    "margin": (8, 20),
    "rise": (8, 16),
    "bore_x": (35, 70),
    "bore_y": (20, 45),
    "bore": (15, 24),
}
# A name, what it measures, and its minimum and maximum.
LIMITS = [
    ("pitch", "pitch", (95, 97)),
    ("top", "top", (None, 120)),
    ("diagonal", "diagonal", (None, 128)),
    ("upper wall", "clearance - bore", (9, None)),
    ("lower wall", "bore_y - bore", (9, None)),
    ("reach", "reach", (20, 90)),
]


def build(document):
    sketch = document.addObject("Sketcher::SketchObject", "Bracket")
    draw(sketch)
    document.recompute()
    study = ibb.study(sketch)
    for name, bounds in RANGES.items():
        study.set_range(name, bounds)
    for name, formula, limits in LIMITS:
        study.watch(formula, limits, name=name)
    return sketch


def draw(sketch):
    corners = [Vector(0, 0, 0), Vector(124, 0, 0), Vector(124, 44, 0), Vector(0, 62, 0)]
    bottom, right, top, left = sketch.addGeometry(
        [Part.LineSegment(corners[k], corners[(k + 1) % 4]) for k in range(4)]
    )
    first, second, bore = sketch.addGeometry(
        [
            Part.Circle(Vector(x, y, 0), Vector(0, 0, 1), radius)
            for x, y, radius in ((12, 12, 4), (112, 12, 4), (52, 28, 20))
        ]
    )
    strip = sketch.addGeometry(Part.LineSegment(Vector(62, 0, 0), Vector(62, 12, 0)), True)
    plain = [
        *(Constraint("Coincident", k, END, (k + 1) % 4, START) for k in range(4)),
        Constraint("Coincident", bottom, START, *ORIGIN),
        Constraint("Horizontal", bottom),
        Constraint("Vertical", left),
        Constraint("Vertical", right),
        Constraint("Vertical", strip),
        Constraint("Symmetric", bottom, START, bottom, END, strip, START),
        Constraint("Symmetric", first, CENTRE, second, CENTRE, strip, END),
        Constraint("Horizontal", first, CENTRE, second, CENTRE),
        Constraint("Equal", first, second),
    ]
    driving = {
        "hole": Constraint("Radius", first, 4.0),
        "width": Constraint("DistanceX", bottom, START, bottom, END, 124.0),
        "left": Constraint("DistanceY", left, END, left, START, 62.0),
        "right": Constraint("DistanceY", right, START, right, END, 44.0),
        "margin": Constraint("DistanceX", *ORIGIN, first, CENTRE, 12.0),
        "rise": Constraint("DistanceY", *ORIGIN, first, CENTRE, 12.0),
        "bore_x": Constraint("DistanceX", *ORIGIN, bore, CENTRE, 52.0),
        "bore_y": Constraint("DistanceY", *ORIGIN, bore, CENTRE, 28.0),
        "bore": Constraint("Radius", bore, 20.0),
    }
    references = {
        "pitch": Constraint("DistanceX", first, CENTRE, second, CENTRE, 100.0),
        "top": Constraint("Distance", top, 125.0),
        "diagonal": Constraint("Distance", bottom, END, top, END, 138.0),
        "clearance": Constraint("Distance", bore, CENTRE, top, 26.0),
        "reach": Constraint("Distance", first, CENTRE, bore, CENTRE, 43.0),
    }
    for name, constraint in (driving | references).items():
        constraint.Name = name
    added = sketch.addConstraint([*plain, *driving.values(), *references.values()])
    for index in added[-len(references) :]:
        sketch.setDriving(index, False)
