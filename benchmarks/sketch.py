"""Reading, certifying and solving sketches: real ones, and generated ones beside FreeCAD's solver.

Name the parts to run: corpus, shapes, scramble, growth. By default all run.
"""

import collections
import gc
import random
import statistics
import sys
import time
import tracemalloc

import FreeCAD
import numpy as np
from measuring import cpu_seconds, print_table, shared_folder

import corpus
import freecad_ibb as ibb
import generated
from scrambling import scrambled_shapes
from sketches import worst_error

RUNS_IN = "freecad"
SIZES = (150, 1_500, 15_000)
MOST_FOR_FREECAD = 2_000
SHAPES_TO_APPLY, SEARCH_SECONDS, SCRAMBLES = 4, 2, 8


def name_of(row):
    return f"{row['file'].rpartition('/')[2]}, {row['sketch']}"


def certify_corpus():
    """Of the sketches that FreeCAD solves without a complaint."""
    times, exceptions = [], []
    for row, sketch in corpus.sketches(shared_folder(), where=corpus.is_clean):
        drawn = ibb.certify(sketch)
        seconds = cpu_seconds(lambda sketch=sketch: ibb.certify(sketch), 1, warm_up=False)
        times.append((seconds, int(row["n_constraints"])))
        if not drawn.certified or len(drawn.held) != int(row["dof"]):
            exceptions.append((name_of(row), row["dof"], len(drawn.held), drawn.reason))
    certified = len(times) - sum(bool(each[-1]) for each in exceptions)
    median = 1e3 * statistics.median(seconds for seconds, _ in times)
    print_table(["sketches", "certified", "median ms"], [(len(times), certified, median)])
    largest = sorted(times, key=lambda each: each[1])[-4:]
    print_table(["constraints", "ms"], [(count, 1e3 * seconds) for seconds, count in largest])
    print_table(["sketch", "FreeCAD's DoF", "ours", "why it is not certified"], exceptions)


def apply_shapes():
    """FreeCAD judges the first few other shapes of each sketch."""
    endings, refusals, applied, worst = collections.Counter(), [], 0, 0.0
    for row, sketch in corpus.sketches(shared_folder(), where=corpus.is_clean):
        sketch.Document.RecomputesFrozen = True  # the solids would take most of the time
        result = ibb.solve(sketch, timeout=SEARCH_SECONDS)
        endings[result.reason.partition(":")[0]] += 1
        for solution in result.solutions[1 : 1 + SHAPES_TO_APPLY]:
            try:
                ibb.apply(sketch, solution)
            except ibb.Error as error:
                refusals.append((name_of(row), solution.verdict, str(error)))
                continue
            applied, worst = applied + 1, max(worst, worst_error(sketch))
            if status := sketch.solve():
                refusals.append((name_of(row), solution.verdict, f"solve() gives {status}"))
    print_table(["how the search ended", "sketches"], endings.most_common())
    print_table(["applied", "refused", "largest residual"], [(applied, len(refusals), worst)])
    print_table(["sketch", "verdict", "refusal"], refusals)


def scramble():
    """Whatever FreeCAD reaches from a scrambled drawing must be in a complete list of ours."""
    chance, searched, reached, others, missing = random.Random(1), 0, 0, 0, []
    for row, sketch in corpus.sketches(shared_folder(), where=is_rigid):
        result = ibb.solve(sketch, limit=5_000, timeout=SEARCH_SECONDS)
        if not result.complete:
            continue
        searched += 1
        known = np.array([result.model.signature(each.values) for each in result.solutions])
        for shape in scrambled_shapes(sketch, chance, SCRAMBLES):
            distances = np.abs(known - shape).max(axis=1) / result.model.size
            reached, others = reached + 1, others + (distances[0] > 1e-4)
            if distances.min() > 1e-4:
                missing.append((name_of(row), float(distances.min())))
    print_table(["sketches", "shapes reached", "not the drawn one"], [(searched, reached, others)])
    print_table(["missing from", "distance"], missing)


def is_rigid(row):
    return corpus.is_clean(row) and row["dof"] == "0" and int(row["n_constraints"]) <= 60


def growth():
    cases = [(generated.sierpinski, level) for level in (2, 3, 4)]
    cases += [
        (f, size) for f in (generated.triangle_chain, generated.plate_of_holes) for size in SIZES
    ]
    rows = []
    for build, size in cases:
        document = FreeCAD.newDocument()
        rows.append((f"{build.__name__} {size}", *measured(build(document, size))))
        FreeCAD.closeDocument(document.Name)
    print_table(
        ["sketch", "constraints", "verdict", "certify ms", "MB", "FreeCAD's solve() ms"], rows
    )


def measured(sketch):
    count, verdict = sketch.ConstraintCount, ibb.certify(sketch).verdict
    # The young collection is the collector's share of the work, which comes after the call.
    ours = cpu_seconds(lambda: (ibb.certify(sketch), gc.collect(0)), warm_up=False)
    tracemalloc.start()
    ibb.certify(sketch)
    memory = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    theirs = "not run"
    if count < MOST_FOR_FREECAD:
        started = time.process_time()
        sketch.solve()
        theirs = 1e3 * (time.process_time() - started)
    return count, verdict, 1e3 * ours, memory / 1e6, theirs


if __name__ == "__main__":
    parts = {
        "corpus": certify_corpus,
        "shapes": apply_shapes,
        "scramble": scramble,
        "growth": growth,
    }
    for part in sys.argv[1:] or parts:
        parts[part]()
