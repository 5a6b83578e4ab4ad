"""Sketches that are ordinary to a designer, and awkward for FreeCAD's solver or for a proof."""

import pytest

import freecad_ibb as ibb
from sketches import END, ORIGIN, START, Builder, worst_error


def test_a_dimension_of_a_redundant_sketch_can_be_changed(doc):
    build = Builder(doc)
    for line in build.polygon((0, 0), (40, 0), (40, 30), (0, 30)):
        build.add("Vertical" if line % 2 else "Horizontal", line)
    build.add("Coincident", 0, START, *ORIGIN)
    build.add("Parallel", 0, 2)
    build.add("DistanceX", 0, 40, name='the "width"')
    build.add("DistanceY", 1, 30, name="height")
    build.add("Distance", 0, START, 1, END, 50, name="diagonal", driving=False)
    sketch = build.done()
    assert sketch.solve() == -2
    ibb.set_dimension(sketch, 'the "width"', 16)
    assert tuple(sketch.getPoint(1, END)) == pytest.approx((16, 30, 0))
    assert sketch.getDatum("diagonal").Value == pytest.approx(34) and worst_error(sketch) < 1e-9
    doc.undo()
    assert sketch.getDatum('the "width"').Value == 40
