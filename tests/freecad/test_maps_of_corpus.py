"""Maps of real sketches, checked with FreeCAD's own solver and residuals."""

import os
import random

import numpy as np
from FreeCAD import Units

import corpus
import freecad_ibb as ibb
import sketches
from freecad_ibb import objects
from projections import samples

DOCUMENTS = int(os.environ.get("IBB_MAPPED_DOCUMENTS", "5"))


def is_sound_after(sketch, dimensions, place):
    """Whether FreeCAD gets to these values in steps, with a shape that is not degenerate."""
    document = sketch.Document
    start = [each.kind.to_user(each.value) for each in dimensions]
    document.openTransaction("Try")
    try:
        for step in np.linspace(start, place, 6)[1:].tolist():
            for each, value in zip(dimensions, step, strict=True):
                sketch.setDatum(each.key, Units.Quantity(f"{value!r} {each.kind.value}"))
        return sketch.solve() == 0 and ibb.certify(sketch).certified
    except ValueError:
        return False
    finally:
        document.abortTransaction()


def test_freecad_keeps_green_designs_and_finds_no_red_one(shared):
    greens = reds = 0
    for _, sketch in corpus.sketches(shared, sample=DOCUMENTS, where=corpus.is_clean, seed=3):
        if not sketch.Constraints or not ibb.certify(sketch).certified:
            continue
        model, sketch.Document.UndoMode = objects.read(sketch), 1
        free = [each for each in model.dimensions if each.value]
        if (
            len(free) < 2
            or any(each.expression for each in model.dimensions)
            or len(model.drawn) > 40
        ):
            continue
        chosen = random.Random(1).sample(free, 2)
        ranges = {d.key: sorted(d.kind.to_user(d.value) * k for k in (0.2, 3)) for d in chosen}
        found = ibb.feasibility_map(sketch, ranges, None, limit=400, workers=1)
        for place in samples(found.excluded, 4).T if len(found.excluded) else ():
            assert not is_sound_after(sketch, chosen, place), (sketch.FullName, place)
            reds += 1
        if len(found.inner):
            ibb.apply_map_point(sketch, found, *samples(found.inner, 2).T[1])
            assert sketches.worst_error(sketch) < 1e-6 * model.size, sketch.FullName
            greens += 1
    assert greens and reds
