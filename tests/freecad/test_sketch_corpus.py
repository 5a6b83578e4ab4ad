"""A sample of real sketches. benchmarks/sketch.py goes through all of them."""

import corpus
import freecad_ibb as ibb
from sketches import worst_error


def test_real_sketches_are_certified_and_freecad_accepts_their_other_shapes(shared):
    verdicts, applied = [], 0
    for row, sketch in corpus.sketches(shared, sample=12, where=corpus.is_clean):
        sketch.Document.RecomputesFrozen = True
        drawn = ibb.certify(sketch)
        verdicts.append(drawn.certified)
        if not drawn.certified:
            continue
        assert len(drawn.held) == int(row["dof"]), row
        status = sketch.solve()
        for solution in ibb.solve(sketch, limit=3, timeout=0.3).solutions[1:]:
            ibb.apply(sketch, solution)
            assert solution.moved and worst_error(sketch) < 1e-7, row
            assert sketch.solve() in (0, status), row
            applied += 1
    assert sum(verdicts) >= 0.9 * len(verdicts) and applied


def test_malformed_sketch_names_its_constraint(shared):
    ((_, reason),) = [
        (row, ibb.certify(sketch).reason)
        for row, sketch in corpus.sketches(shared, where=lambda row: row["solve"] == "-5")
    ]
    assert "(constraint 21) is malformed" in reason


def test_real_jansen_leg_has_a_complete_list_of_shapes(shared):
    results = [
        ibb.solve(sketch, timeout=60)
        for _, sketch in corpus.sketches(shared, where=lambda row: row["sketch"] == "Sketch_Leg")
    ]
    assert [each.complete for each in results] == [True]
    assert len(results[0].solutions) >= 16 and all(s.certified for s in results[0].solutions)
