"""Applying a solution while the GUI is up."""

import FreeCADGui
import pytest

import freecad_ibb as ibb


def test_sketch_that_is_open_for_editing_is_left_alone():
    sketch = ibb.open_example("triangle")
    view, other = FreeCADGui.getDocument(sketch.Document.Name), ibb.solve(sketch).solutions[1]
    view.setEdit(sketch.Name)
    try:
        with pytest.raises(ibb.Error, match="open for editing"):
            ibb.apply(sketch, other)
        assert sketch.getPoint(1, 2).y > 0
    finally:
        view.resetEdit()
    ibb.apply(sketch, other)
    assert sketch.getPoint(1, 2).y < 0
