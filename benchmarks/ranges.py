"""Edits and safe ranges of the corpus sketches, beside FreeCAD's solver; extension and narrowing.

Arguments: any of edits, ranges and studies (default: all), and then for edits how many lengths of
each sketch to try (default: 2; 0 for all).
"""

import collections
import statistics
import sys
import time

from measuring import cpu_seconds, print_table, shared_folder

import corpus
import freecad_ibb as ibb
import small_steps
from freecad_ibb.analysis.ranges import safe_ranges

RUNS_IN = "freecad"


def spread(seconds: list[float]) -> list[float]:
    ordered = sorted(1000 * each for each in seconds)
    return [statistics.median(ordered), ordered[int(0.9 * len(ordered))], ordered[-1]]


def edits(most: int) -> None:
    ibb.set_dimension(ibb.open_example("triangle"), "base", 30)  # loads the kernel
    found, medians = [], []
    for row, sketch in corpus.sketches(shared_folder(), where=small_steps.is_fully_constrained):
        own = list(small_steps.edits(row, sketch, most))
        found += own
        medians += [statistics.median(each.seconds for each in own)] if own else []
        for each in own:
            if each.steps == "smooth" and each.ours != "same":
                print(f"{each.name}: {each.ours}. {each.message}", flush=True)
    smooth = [each for each in found if each.steps == "smooth"]
    print(f"\n{len(found)} edits of {len(medians)} sketches; {len(smooth)} have smooth steps.\n")
    counts = [
        ("set_dimension", collections.Counter(each.ours for each in smooth)),
        ("FreeCAD, one step", collections.Counter(each.one_step for each in smooth)),
    ]
    print_table(
        ["", "same shape", "other shape", "refused"],
        [[name, count["same"], count["other"], count["refused"]] for name, count in counts],
    )
    warnings = collections.Counter((e.one_step, e.guard) for e in smooth if e.guard)
    print_table(["one step", "flip guard", "edits"], [[*k, n] for k, n in sorted(warnings.items())])
    rest = collections.Counter((e.steps, e.ours) for e in found if e.steps != "smooth")
    print_table(
        ["small steps", "set_dimension", "edits"], [[*k, n] for k, n in sorted(rest.items())]
    )
    print_table(["ms, by sketch", "median", "90%", "slowest"], [["one edit", *spread(medians)]])


def ranges() -> None:
    ibb.safe_range(ibb.open_example("triangle"), "base")
    seconds, refused = [], 0
    endings: collections.Counter[str] = collections.Counter()
    for _, sketch in corpus.sketches(shared_folder(), where=small_steps.is_fully_constrained):
        started = time.process_time()
        try:
            found = safe_ranges(sketch, timeout=60)
        except ibb.Error:
            refused += 1
            continue
        seconds += [time.process_time() - started] if found else []
        endings.update(e.kind.value for r in found.values() for e in (r.lower_end, r.upper_end))
    print(f"{len(seconds)} sketches with dimensions; {refused} more are not certified.\n")
    print_table(["ms, by sketch", "median", "90%", "slowest"], [["all ranges", *spread(seconds)]])
    print_table(["end", "count"], endings.most_common())


def studies() -> None:
    clutch = ibb.study(ibb.open_example("clutch"))
    works = {"extend ring": lambda: clutch.extend("ring"), "common factor": clutch.common_factor}
    print_table(
        ["clutch", "ms"], [[name, 1000 * cpu_seconds(work)] for name, work in works.items()]
    )
    bracket, rows = ibb.study(ibb.open_example("bracket")), []
    bracket.narrow(splits=0)
    for contractor in ("simplex", "svd", "gauss-seidel", "hc4"):
        for splits in (0, 32):
            started = time.process_time()
            found = bracket.narrow(contractor=contractor, splits=splits, timeout=None)
            seconds = time.process_time() - started
            width = sum(each.upper - each.lower for each in found.dimensions.values())
            rows.append([contractor, splits, f"{width:.2f}", seconds])
    print_table(["bracket: contractor", "splits", "sum of the widths, mm", "s"], rows)


def main(arguments: list[str]) -> None:
    most = next((int(each) for each in arguments if each.isdigit()), 2)
    parts = {"edits": lambda: edits(most), "ranges": ranges, "studies": studies}
    for name in [each for each in arguments if each in parts] or parts:
        parts[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
