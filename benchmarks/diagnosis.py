"""The diagnosis of the corpus against FreeCAD's, with faults put in, and at large sizes.

Arguments name the parts to run: survey, faults, flips, inputs and scaling. The default is all.
"""

import dataclasses
import functools
import math
import random
import statistics
import sys
import time
from collections import Counter

from measuring import cpu_seconds, print_table, shared_folder

import corpus
from frameworks import framework
from freecad_ibb import objects
from freecad_ibb.analysis.diagnosis import diagnose_model
from freecad_ibb.analysis.solutions import solve_model
from ibbsolver.analysis.diagnosis.squaring import square
from ibbsolver.structure import openplan

RUNS_IN = "freecad"
SAMPLE = 100
# Generous, so that a busy machine changes the times and not the verdicts.
SECONDS = 30


@functools.cache
def models():
    return [(row, objects.read(sketch)) for row, sketch in corpus.sketches(shared_folder())]


def timed(work, *arguments):
    start = time.process_time()
    return work(*arguments), 1e3 * (time.process_time() - start)


def print_counts(counts, times):
    spread = [("median ms", statistics.median(times)), ("longest ms", max(times))]
    print_table(["", "Figure"], [*sorted(counts.items()), *spread])


def survey():
    counts, times, exceptions = Counter(), [], []
    diagnose_model(models()[0][1])
    for row, model in models():
        found, milliseconds = timed(diagnose_model, model, SECONDS)
        times.append(milliseconds)
        counts.update(["sketches", f"verdict: {found.verdict}"])
        is_flagged = "yes" in (row["redundant"], row["partially_redundant"])
        counts["redundant for both or neither"] += is_flagged == bool(found.redundant)
        for key in {key for group in found.redundant for key in group.removable}:
            rest = diagnose_model(model.without([key]), SECONDS)
            counts["said to be removable"] += 1
            counts["said to be removable, DoF kept without it"] += rest.dof == found.dof
        if corpus.is_clean(row):
            counts["clean in FreeCAD"] += 1
            counts["clean, same DoF"] += found.dof == int(row["dof"])
            counts["clean, certified"] += found.certified
        if not found.certified or found.dof != int(row["dof"]):
            name = f"{row['file'].rpartition('/')[2]} {row['sketch']}"
            exceptions.append([name, row["solve"], row["dof"], found.dof, found.verdict])
    print_counts(counts, times)
    print_table(["Sketch", "FreeCAD's solve", "Its DoF", "Ours", "Verdict"], exceptions)


def faults():
    """Repeat one dimension with a value 5% larger: the two must be named, and nothing else."""
    chance, counts, times = random.Random(1), Counter(), []
    for _, model in chance.sample(models(), SAMPLE):
        keys = [each.key for each in model.dimensions if each.value]
        if not keys or not diagnose_model(model, SECONDS).certified:
            continue
        rules, key = model.drawing.rules, chance.choice(keys)
        rule = next(rule for rule in rules if rule.key == key)
        twin = rule._replace(key=len(rules), name="", value=1.05 * rule.value)
        faulty = model.formulate(dataclasses.replace(model.drawing, rules=[*rules, twin]))
        found, milliseconds = timed(diagnose_model, faulty, SECONDS)
        times.append(milliseconds)
        counts.update(["faults", f"verdict: {found.verdict}"])
        groups = [group.constraints for group in found.conflicts]
        counts["exactly the pair named"] += groups == [[rule.key, twin.key]]
    print_counts(counts, times)


def flips():
    counts, times = Counter(), []
    for _, model in random.Random(2).sample(models(), SAMPLE):
        found = diagnose_model(model, 5)
        if found.certified:
            counted, milliseconds = timed(getattr, found, "flips")
            times.append(milliseconds)
            counts.update(["sketches", "count complete" if counted.complete else "lower bound"])
            listed = solve_model(model, 300, 2) if counted.complete else None
            if listed and listed.complete:
                counts["listed too"] += 1
                counts["listed too, same number"] += len(listed.solutions) == counted.count
    print_counts(counts, times)


def inputs():
    efforts = {
        "elimination alone": openplan.Effort(0, 0),
        "hill-climbing": openplan.HILL_CLIMBING,
        "default": None,
        "exact, 5 s at most": openplan.exact(5),
    }
    free = [model for row, model in models() if int(row["dof"]) > 0]
    rows = []
    for name, effort in efforts.items():
        work = functools.partial(square, effort=effort)
        runs = [timed(work, model.system, model.drawn) for model in free]
        sizes = [found.plan.largest_block for found, _ in runs]
        times = [milliseconds for _, milliseconds in runs]
        rows.append(
            [name, len(free), statistics.fmean(sizes), max(sizes), statistics.median(times)]
        )
    print_table(["Choice", "Sketches", "Mean largest block", "Largest", "Median ms"], rows)


def scaling():
    """Strips of triangles in which a third of the bays lack a bar, and a third have one more."""
    rows = []
    for count in (75, 750, 7500):
        points = [(k, k % 2 + 0.1 * math.sin(k)) for k in range(count)]
        bars = [(k - back, k) for k in range(3, count) for back in range(1, 2 + k % 3)]
        system, drawn = framework(points, bars, fixed=3, size=1.0)
        seconds = cpu_seconds(functools.partial(square, system, drawn), 1, warm_up=count < 100)
        rows.append([len(bars), seconds, 1e6 * seconds / len(bars)])
    print_table(["Equations", "Seconds", "µs per equation"], rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (survey, faults, flips, inputs, scaling)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
