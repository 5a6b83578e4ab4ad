"""Compares set_dimension with FreeCAD's own solver, in many small steps and in one."""

import contextlib
import random
import time
from typing import NamedTuple

import FreeCAD
import numpy as np

import freecad_ibb as ibb
from freecad_ibb import objects
from freecad_ibb.analysis import guard
from ibbsolver.analysis.budget import Budget

LENGTHS = ("Distance", "DistanceX", "DistanceY", "Radius", "Diameter")
FACTORS = (0.4, 2.5)
# A step is smooth if it differs from the one before by less than this share of the longer.
ROUGHNESS = 0.2


class Edit(NamedTuple):
    name: str
    steps: str  # "smooth", "rough", "collapse" or "failed"
    ours: str  # against the small steps: "same", "other" or "refused"; "set" without them
    one_step: str  # likewise
    guard: str  # what the flip guard says after the one step
    seconds: float
    message: str


def is_fully_constrained(row):
    return row["solve"] == "0" and row["dof"] == "0"


def lengths(sketch, most=None):
    """The indices of the lengths that can be typed in, or a seeded sample of them."""
    paths = {path.lstrip(".") for path, _ in sketch.ExpressionEngine}
    found = [
        index
        for index, each in enumerate(sketch.Constraints)
        if each.Type in LENGTHS and each.Driving and each.IsActive and each.Value
        if not {f"Constraints[{index}]", f"Constraints.{each.Name}"} & paths
    ]
    return sorted(random.Random(1).sample(found, min(most or len(found), len(found))))


def places(sketch):
    """Three points of each curve, straight from FreeCAD."""
    rows = []
    for curve in sketch.Geometry:
        if curve.TypeId == "Part::GeomPoint":
            rows.append([complex(curve.X, curve.Y)] * 3)
        elif curve.TypeId == "Part::GeomCircle":
            centre = complex(curve.Center.x, curve.Center.y)
            rows.append([centre - curve.Radius, centre, centre + curve.Radius])
        else:
            first, last = curve.FirstParameter, curve.LastParameter
            share = 0.25 if curve.isClosed() else 0.5
            points = (curve.value(first + k * share * (last - first)) for k in range(3))
            rows.append([complex(point.x, point.y) for point in points])
    return np.array(rows)


@contextlib.contextmanager
def trial(sketch):
    """Whatever happens inside is undone, and no other feature is recomputed."""
    document = sketch.Document
    document.RecomputesFrozen, document.UndoMode = True, 1
    before = document.UndoCount
    document.openTransaction("Trial")
    try:
        yield
    finally:
        document.commitTransaction()
        while document.UndoCount > before:
            document.undo()
        document.clearUndos()


def by_freecad(sketch, index, value, steps):
    """The shape after each step; None if the solver fails."""
    with trial(sketch):
        track = [places(sketch)]
        for each in np.linspace(sketch.Constraints[index].Value, value, steps + 1)[1:]:
            try:
                sketch.setDatum(index, FreeCAD.Units.Quantity(float(each), FreeCAD.Units.Length))
            except (ValueError, RuntimeError):
                return None
            track.append(places(sketch))
    return np.array(track)


def by_guard(sketch, index, value):
    with trial(sketch):
        try:
            memory = guard.memory(objects.read(sketch))
        except ibb.Error:
            return "not certified"
        sketch.setDatum(index, FreeCAD.Units.Quantity(value, FreeCAD.Units.Length))
        return guard.check(objects.read(sketch), memory, Budget()).state.value


def judge(track, size):
    if track is None:
        return "failed"
    chords = np.concatenate([np.diff(track), track[..., 2:] - track[..., :1]], axis=-1)
    is_real = np.abs(chords[0]) > 1e-6 * size
    turned = (chords[1:] * chords[:-1].conj()).real <= 1e-12 * size**2
    if (turned & is_real).any():
        return "collapse"
    moves = np.diff(track, axis=0).reshape(len(track) - 1, -1)
    longer = np.maximum(np.abs(moves[1:]), np.abs(moves[:-1])).max(axis=1)
    jerks = np.abs(np.diff(moves, axis=0)).max(axis=1)
    return "smooth" if (jerks <= ROUGHNESS * longer + 1e-6 * size).all() else "rough"


def compare(name, sketch, index, factor, steps=60):
    value, start = sketch.Constraints[index].Value * factor, places(sketch)
    size = max(np.ptp(start.real), np.ptp(start.imag), abs(value))
    track = by_freecad(sketch, index, value, steps)
    verdict = judge(track, size)

    def against_steps(shape):
        if shape is None:
            return "refused"
        if verdict != "smooth":
            return "set"
        return "same" if np.abs(shape - track[-1]).max() < 1e-5 * size else "other"

    leap, ours, message = by_freecad(sketch, index, value, 1), None, ""
    with trial(sketch):
        started = time.process_time()
        try:
            ibb.set_dimension(sketch, index, value)
        except ibb.Error as error:
            message = str(error)
        seconds = time.process_time() - started
        ours = None if message else places(sketch)
    one_step = against_steps(None if leap is None else leap[-1])
    warning = by_guard(sketch, index, value) if one_step in ("same", "other") else ""
    outcomes = verdict, against_steps(ours), one_step, warning
    return Edit(f"{name} [{index}] x {factor}", *outcomes, seconds, message)


def edits(row, sketch, most=None):
    sketch.solve()
    for index in lengths(sketch, most):
        for factor in FACTORS:
            yield compare(f"{row['file']} {row['sketch']}", sketch, index, factor)
