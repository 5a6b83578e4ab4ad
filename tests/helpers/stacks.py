"""Toleranced sketches with known answers, and FreeCAD's own solver as a witness."""

import cmath
import contextlib
import itertools
import math
import random

import freecad_ibb as ibb
from freecad_ibb import objects
from freecad_ibb.analysis.specification import Specification, Watched
from freecad_ibb.analysis.tolerance import notation
from freecad_ibb.model import Kind, Measure
from sketches import END, START, Builder, worst_error


def stack(doc, steps):
    """Points along x, each a signed step with a tolerance beyond the last; `gap` is their sum."""
    b = Builder(doc)
    last, x = b.origin, 0.0
    for index, (step, _) in enumerate(steps):
        x += step
        point = (b.point((x, index + 1)), START)
        b.add("DistanceY", *point, index + 1)
        b.add(
            "DistanceX", *(last + point if step > 0 else point + last), abs(step), name=f"d{index}"
        )
        last = point
    b.add("DistanceX", *b.origin, *last, x, name="gap", driving=False)
    study = ibb.study(b.done())
    for index, (_, tolerance) in enumerate(steps):
        study.set_tolerance(f"d{index}", tolerance)
    study.watch("gap")
    return study


def row(doc, lengths):
    """Horizontal lines end to end, with unnamed lengths. Returns the sketch and their indices."""
    b = Builder(doc)
    ends = itertools.accumulate(lengths, initial=0.0)
    lines = b.polygon(*map(complex, ends), closed=False)
    b.add("Coincident", lines[0], START, *b.origin)
    for line in lines:
        b.add("Horizontal", line)
    keys = [b.add("Distance", line, length) for line, length in zip(lines, lengths, strict=True)]
    return b.done(), keys


def truss(doc, dimensions):
    """A strip of triangles with so many bar lengths, give or take one. `span` is end to end."""
    b = Builder(doc)
    count = (dimensions + 3) // 2
    places = [5 * k + cmath.rect(9, math.pi / 2) * (k % 2) for k in range(count)]
    points = [(b.point(place), START) for place in places]
    b.add("Coincident", *points[0], *b.origin)
    b.add("Horizontal", *points[0], *points[2])
    for first, second in itertools.combinations(range(count), 2):
        if second - first <= 2:
            b.add("Distance", *points[first], *points[second], abs(places[second] - places[first]))
    b.add("Distance", *points[0], *points[-1], abs(places[-1]), name="span", driving=False)
    return b.done()


def zigzag(doc, count):
    """Lines of length 10 end to end, each at a named angle to the one before."""
    b = Builder(doc)
    headings = [10 + 40 * (k % 2) + 2 * k for k in range(count)]
    steps = (cmath.rect(10, math.radians(heading)) for heading in headings)
    lines = b.polygon(*itertools.accumulate(steps, initial=0j), closed=False)
    b.add("Coincident", lines[0], START, *b.origin)
    b.add("Angle", lines[0], headings[0], name="a0")
    for k, line in enumerate(lines):
        b.add("Distance", line, 10)
        if k:
            b.add("Angle", lines[k - 1], line, headings[k] - headings[k - 1], name=f"a{k}")
    return b.done()


def leaning_line(doc):
    """A line of `length` 100 at an `angle` of 90°; `rise` is the height of its end."""
    b = Builder(doc)
    line = b.line(0j, 100j)
    b.add("Coincident", line, START, *b.origin)
    b.add("Distance", line, 100, name="length")
    b.add("Angle", line, 90, name="angle")
    b.add("DistanceY", line, START, line, END, 100, name="rise", driving=False)
    return b.done()


def every_length_and_point(sketch):
    """±0.1 on every length, and both coordinates of every point that can move as results."""
    model = objects.read(sketch)
    tolerances = [notation.apply("±0.1", d) for d in model.dimensions if d.kind is Kind.LENGTH]
    results = {}
    for point in model.points:
        for axis, expression in enumerate(point.coordinates[:2]):
            if expression.symbols and point.aliases[0][0] >= 0:
                measure = Measure((*point.aliases[0], axis), "", Kind.LENGTH, expression)
                results.setdefault(expression.node, Watched(f"{'xy'[axis]}({point.name})", measure))
    return Specification(model, tolerances, list(results.values()))


def escapes(sketch, analysis, samples, seed=1):
    """How many shapes FreeCAD solved at sampled dimensions, and its values outside our bounds.

    The samples are the worst corners that we name, random corners and inner points.
    """
    specification, chance = analysis.specification, random.Random(seed)
    examples = [e for f in analysis.findings for e in (f.minimum, f.maximum) if e is not None]
    solved, outside = 0, []
    for sample in range(samples):
        values = {
            each.dimension.name: (
                chance.uniform(each.lower, each.upper)
                if sample % 3 == 2
                else chance.choice((each.lower, each.upper))
            )
            for each in specification.tolerances
        }
        if examples and sample % 3 == 0:
            values = chance.choice(examples).dimensions
        with _solved_at(sketch, specification, values) as is_solved:
            solved += is_solved
            for watched, finding in zip(specification.results, analysis.findings, strict=True):
                geo, pos, axis = watched.measure.key
                value, bounds = sketch.getPoint(geo, pos)[axis], finding.worst_case
                if is_solved and not bounds.lower - 1e-6 <= value <= bounds.upper + 1e-6:
                    outside.append((finding.name, value, bounds))
    return solved, outside


@contextlib.contextmanager
def _solved_at(sketch, specification, values):
    geometry, constraints = sketch.Geometry, sketch.Constraints
    is_solved = False
    with contextlib.suppress(ValueError):  # FreeCAD refuses a value that it cannot solve
        for each in specification.tolerances:
            sketch.setDatum(each.dimension.key, values[each.dimension.name])
        is_solved = sketch.solve() == 0 and worst_error(sketch) < 1e-8
    try:
        yield is_solved
    finally:
        sketch.Constraints = constraints
        sketch.Geometry = geometry
