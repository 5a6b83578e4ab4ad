"""Certifies every public assembly, and times the modes and the travel of mechanisms."""

import contextlib
import csv
import os
import runpy
import sys
import time
from pathlib import Path

import FreeCAD
from measuring import print_table, shared_folder

import freecad_ibb as ibb

RUNS_IN = "freecad"

# This script has the name of the tests' helper, so that one is loaded by its path.
BUILT = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "helpers" / "assemblies.py"))
EXCAVATOR = "AssemblyExample.FCStd"
CRANK_SLIDER = "crank_and_slider_assembly.FCStd"


@contextlib.contextmanager
def quiet():
    """FreeCAD's solver and its progress bars write to the standard output."""
    sys.stdout.flush()
    saved = os.dup(1)
    with Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


def timed(work, *arguments, **options):
    start = time.process_time()
    return work(*arguments, **options), time.process_time() - start


def opened(name):
    for each in list(FreeCAD.listDocuments()):
        FreeCAD.closeDocument(each)
    return BUILT["corpus_document"](shared_folder(), name).Assembly


def modes(assembly):
    result, seconds = timed(ibb.solve, assembly, timeout=None)
    certified = sum(each.certified for each in result.solutions)
    return f"{certified} of {len(result.solutions)}", "yes" if result.complete else "no", seconds


def corpus_rows():
    with (shared_folder() / "corpus" / "assemblies.tsv").open(encoding="utf-8") as table:
        names = [row["file"] for row in csv.DictReader(table, delimiter="\t")]
    for name in [*names, EXCAVATOR]:
        assembly = opened(name)
        drawn, seconds = timed(ibb.certify, assembly)
        diagnosis = ibb.diagnose(assembly, timeout=None)
        stem = Path(name).stem
        shown = name.partition("/")[0].partition("__")[2] if stem.lower() == "assembly" else stem
        if diagnosis.unsupported:
            yield shown, str(diagnosis.unsupported[0]), "", "", seconds, "", "", ""
        else:
            verdict = "certified" if drawn.certified else "conflict" * bool(diagnosis.conflicts)
            counts = diagnosis.dof, len(diagnosis.idle_spins)
            yield shown, verdict or drawn.reason, *counts, seconds, *modes(assembly)


def mode_rows():
    mended = opened(CRANK_SLIDER)
    mended.Document.Joint.Offset2 = BUILT["frame"]((0, 0, 2))
    yield "the crank-slider, with an offset of 2 mm", *modes(mended)
    delta = opened("deltarobot-example.FCStd")
    for degrees in (-70, -120):
        ibb.set_dimension(delta, "Revolute", degrees, timeout=None)
        yield f"the delta robot, one motor at {degrees}°", *modes(delta)
    for name in ("four_bar", "spatial_four_bar", "cardan", "wheels", "hexapod", "seven_hinges"):
        yield name.replace("_", " "), *modes(BUILT[name](FreeCAD.newDocument()))


def travel_rows():
    assembly = opened(EXCAVATOR)
    for ram in ("Slider", "Slider001", "Slider002"):
        reach, seconds = timed(ibb.safe_range, assembly, ram, timeout=None)
        ends = [each.partition(", set by")[0] for each in (reach.lower_reason, reach.upper_reason)]
        yield ram, f"{reach.lower:.3f}", ends[0], f"{reach.upper:.3f}", ends[1], seconds


def main():
    with quiet():
        warm = BUILT["four_bar"](FreeCAD.newDocument())
        ibb.solve(warm)
        ibb.safe_range(warm, "Input")
        tables = [list(rows()) for rows in (corpus_rows, mode_rows, travel_rows)]
    found = ["Modes certified", "Complete", "Solve (s)"]
    print_table(["File", "As drawn", "Mobility", "Idle spins", "Certify (s)", *found], tables[0])
    print_table(["Mechanism", *found], tables[1])
    print_table(["Ram", "From (mm)", "Ended by", "To (mm)", "Ended by", "Time (s)"], tables[2])


if __name__ == "__main__":
    main()
