"""Tolerance analysis: growth with the number of dimensions, Monte Carlo, and real sketches.

Arguments choose among "growth", "rotation", "samples" and "corpus"; by default all run.
"""

import collections
import statistics
import sys
import time

import FreeCAD
from measuring import cpu_seconds, print_table, shared_folder

import corpus
import freecad_ibb as ibb
import stacks
from freecad_ibb import objects
from freecad_ibb.analysis.drawn import at_drawn
from freecad_ibb.analysis.tolerance.analyse import analyse

RUNS_IN = "freecad"
SAMPLES_BY_FREECAD = 6


def growth():
    rows = []
    for count in (12, 25, 50, 100, 200):
        document = FreeCAD.newDocument()
        chain, _ = stacks.row(document, [10] * count)
        for name, sketch, result in (
            ("row of lines", chain, f"x(Vertex{2 * count})"),
            ("truss", stacks.truss(document, count), "span"),
        ):
            study = ibb.study(sketch)
            study.set_general_tolerance("±0.01")
            study.watch(result)
            proof = cpu_seconds(lambda study=study: study.analyse(0, timeout=None), repeat=3)
            whole = cpu_seconds(study.analyse, repeat=1, warm_up=False)
            excess = study.analyse(samples=0, timeout=None)[result].excess
            rows.append((name, len(study.tolerances), proof, whole, f"{excess:.3%}"))
        FreeCAD.closeDocument(document.Name)
    headings = "Sketch", "Tolerances", "Worst case, s", "With 10,000 samples, s", "Excess width"
    print_table(headings, sorted(rows))


def rotation():
    study, rows = ibb.study(stacks.zigzag(FreeCAD.newDocument(), 25)), []
    study.set_general_tolerance("±0.1")
    for degrees in (0.1, 0.5):
        for k in range(25):
            study.set_tolerance(f"a{k}", degrees)
        for label, start in (("end to end", 1), ("the last two lines", 46)):
            study.watch(f"distance(Vertex{start}, Vertex50)", name="it")
            began = time.process_time()
            excess = study.analyse(samples=0, timeout=None)["it"].excess
            rows.append((f"±{degrees}°", label, time.process_time() - began, f"{excess:.3%}"))
    print_table(("Angles", "Distance", "Worst case, s", "Excess width"), rows)


def samples():
    study = ibb.study(ibb.open_example("clutch"))
    rows = [
        (f"{count:,}", cpu_seconds(lambda count=count: study.analyse(count), repeat=3))
        for count in (0, 100_000, 1_000_000)
    ]
    print_table(("Samples of the clutch", "Whole analysis, s"), rows)


def real_sketches():
    counts, times = collections.Counter(), []
    for row, sketch in corpus.sketches(shared_folder(), where=corpus.is_clean):
        try:
            drawn = at_drawn(objects.read(sketch))
            if drawn.dof or not drawn.certified:
                continue
        except ibb.Error:
            continue
        specification = stacks.every_length_and_point(sketch)
        start = time.process_time()
        analysis = analyse(specification, samples=0, timeout=60)
        times.append(time.process_time() - start)
        outcome = _outcome(analysis)
        solved, outside = stacks.escapes(sketch, analysis, SAMPLES_BY_FREECAD)
        counts.update({"certified and fully constrained": 1, outcome: 1})
        counts.update({"coordinates": len(analysis), "shapes solved by FreeCAD": solved})
        counts["values outside the bounds"] += len(outside)
        if outside or outcome != "every coordinate within 1%":
            note = outside[:1] or analysis.failure or f"{_surplus(analysis):.2g} mm too wide"
            print(f"{row['file']} {row['sketch']} ({times[-1]:.1f} s): {note}", file=sys.stderr)
    print_table(("Sketches with ±0.1 on every length", "Count"), list(counts.items()))
    figures = statistics.median(times), statistics.quantiles(times, n=10)[-1], max(times)
    print_table(("Median, s", "90th percentile, s", "Longest, s"), [figures])


def _surplus(analysis):
    loose = [each for each in analysis.findings if each.excess > 0.01 and each.attained]
    return max((each.worst_case.width - each.attained.width for each in loose), default=0.0)


def _outcome(analysis):
    is_tight = all(each.excess <= 0.01 for each in analysis.findings)
    if analysis.failure is not None:
        return "the tolerances make it fail, or nearly"
    return "every coordinate within 1%" if is_tight else "some coordinate wider"


if __name__ == "__main__":
    parts = {"growth": growth, "rotation": rotation, "samples": samples, "corpus": real_sketches}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
