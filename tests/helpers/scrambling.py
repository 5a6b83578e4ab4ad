"""The shapes that FreeCAD's own solver reaches from scrambled drawings."""

import FreeCAD

from freecad_ibb import objects
from freecad_ibb.analysis.drawn import at_drawn
from freecad_ibb.sketch.geometry import copies
from sketches import worst_error


def scrambled_shapes(sketch, chance, tries):
    """Yields the signature of each. Those with a collapsed line or arc are left out."""
    model, original = objects.read(sketch), copies(sketch)
    for _ in range(tries):
        sketch.Geometry = original
        geometry, spread = copies(sketch), chance.choice((0.2, 0.6, 1.5)) * model.size
        for each in geometry:
            each.translate(FreeCAD.Vector(chance.gauss(0, spread), chance.gauss(0, spread)))
            if chance.random() < 0.2:
                each.rotate(FreeCAD.Placement(FreeCAD.Vector(), FreeCAD.Vector(0, 0, 1), 180))
        sketch.Geometry = geometry
        if sketch.solve() == 0 and worst_error(sketch) < 1e-8:
            reached = objects.read(sketch)
            if not is_collapsed(reached, model.size) and not at_drawn(reached).crossed:
                yield reached.signature(reached.drawn)
    sketch.Geometry = original


def is_collapsed(model, size):
    drawing = model.drawing
    ends = [c.spots()[:2] for c in drawing.own_curves() if {1, 2} <= c.points.keys()]
    return any(abs(drawing.at(start) - drawing.at(end)) < 1e-4 * size for start, end in ends)
