"""On real sketches, set_dimension ends where many small steps of FreeCAD's solver end."""

import pytest

import corpus
import small_steps


@pytest.mark.freecad1
def test_a_sample_of_large_edits(shared):
    sample = corpus.sketches(shared, sample=4, where=small_steps.is_fully_constrained)
    edits = [each for row, sketch in sample for each in small_steps.edits(row, sketch, most=1)]
    smooth = [each for each in edits if each.steps == "smooth"]
    assert len(smooth) >= 8
    assert [each for each in smooth if each.ours != "same"] == []
    assert {(each.one_step, each.guard) for each in smooth} <= {
        ("same", "kept"),
        ("other", "flipped"),
    }
