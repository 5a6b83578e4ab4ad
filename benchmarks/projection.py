"""Projections: the share proved in 10 and 60 s, and what each part of the method contributes.

Name the parts to run: targets, parts, blocks, cores. The default is all of them.
"""

import os
import sys
import threading
import time

from measuring import cpu_seconds, print_table

import projections as cases
from ibbsolver.analysis.projection import Question, blank_paving
from ibbsolver.analysis.projection.question import load_kernel
from ibbsolver.kernel.paving_layout import Tactics

RUNS_IN = "python"

CASES = {
    "wavy ring": cases.wavy_ring,
    "sliding arm": cases.sliding_arm,
    "sailboat": cases.sailboat,
    "five-bar": cases.five_bar,
}
VARIANTS = {
    "all parts": Tactics(),
    "no drifting proof": Tactics(drifts=False),
    "no skipping": Tactics(skips=False),
    "no dual round robin": Tactics(weighs=False),
    "none of the three": Tactics(drifts=False, skips=False, weighs=False),
    "all three, no affine proof": Tactics(uses_tubes=False),
}
PART_SECONDS = 2


class CpuLimit(threading.Event):
    """Cancels after some CPU time, so that other programs do not change the figures."""

    def __init__(self, seconds):
        super().__init__()
        self.end = time.process_time() + seconds

    def is_set(self):
        return time.process_time() > self.end


def timed(paving, seconds):
    start = time.process_time()
    refined = paving.refine(None, cancel=CpuLimit(seconds), limit=10**7, workers=1)
    return refined, time.process_time() - start


def targets():
    rows = []
    for name, case in CASES.items():
        system, axes, true = case()
        paving, spent = blank_paving(Question(system, axes)), 0.0
        for seconds in (10, 60) if name == "sailboat" else (10,):
            paving, more = timed(paving, seconds - spent)
            spent += more
            volumes = (f"{each:.6g}" for each in (paving.inner_volume, true, paving.outer_volume))
            share = f"{100 * paving.inner_volume / paving.outer_volume:.2f}%"
            rows.append([name, spent, f"{len(paving):,}", *volumes, share])
    print_table(["Case", "CPU s", "Boxes", "Inner", "True", "Outer", "Inner / outer"], rows)


def parts():
    rows = []
    for variant, tactics in VARIANTS.items():
        rows.append([variant])
        for case in CASES.values():
            system, axes, true = case()
            paving, _ = timed(blank_paving(Question(system, axes, tactics=tactics)), PART_SECONDS)
            rows[-1].append(f"{100 * min(paving.inner_volume / true, 1):.1f}%")
    print_table([f"Proved inner in {PART_SECONDS} s", *CASES], rows)


def blocks():
    def seconds(count):
        system, axes, _ = cases.five_bar()
        cases.add_strip(system, count)
        return cpu_seconds(
            lambda: blank_paving(Question(system, axes)).refine(None, limit=10_000, workers=1),
            1,
            False,
        )

    alone = seconds(0)
    rows = [[6 + 2 * count, seconds(count) / alone] for count in (10, 100)]
    print_table(["Unknowns, with a strip of triangles", "CPU time over the five-bar's"], rows)


def cores():
    system, axes, _ = cases.sailboat()

    def seconds(workers):
        start = time.perf_counter()
        blank_paving(Question(system, axes)).refine(None, limit=40_000, workers=workers)
        return time.perf_counter() - start

    cancel = threading.Event()
    threading.Timer(1.0, cancel.set).start()
    start = time.perf_counter()
    blank_paving(Question(system, axes)).refine(None, cancel=cancel)
    delay = time.perf_counter() - start - 1.0
    rows = [[os.cpu_count(), seconds(1) / seconds(None), delay]]
    print_table(["Cores", "Speed over one thread's", "Seconds from cancel to result"], rows)


if __name__ == "__main__":
    load_kernel(follows=False)
    for part in (targets, parts, blocks, cores):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
