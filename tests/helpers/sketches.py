"""Builds sketches for tests and benchmarks, among them small ones whose answers are known."""

import cmath
import contextlib
import itertools
import math

import FreeCAD
import Part
import Sketcher

X_AXIS, Y_AXIS = -1, -2
START, END, CENTRE = 1, 2, 3
ORIGIN = (X_AXIS, START)


def vector(point):
    """From a pair or a complex number."""
    x, y = (point.real, point.imag) if isinstance(point, complex | float | int) else point
    return FreeCAD.Vector(x, y, 0)


class Builder:
    """Collects geometry and constraints and adds them at once, so that FreeCAD solves nothing.

    Every length is multiplied by `scale`. With a `shift`, the drawing is moved, and `origin` is a
    dimensioned point that stands in for the sketch's own.
    """

    def __init__(self, doc, name="Sketch", scale=1.0, shift=None):
        self.sketch = doc.addObject("Sketcher::SketchObject", name)
        self.scale, self.shift = scale, vector(shift or (0, 0))
        self.geometry, self.construction, self.constraints, self.references = [], [], [], []
        self._origin = None if shift else ORIGIN

    @property
    def origin(self):
        if self._origin is None:
            self._origin = (self.point((0, 0)), START)
            self.add("DistanceX", *self._origin, self.shift.x / self.scale)
            self.add("DistanceY", *self._origin, self.shift.y / self.scale)
        return self._origin

    def at(self, point):
        return vector(point) * self.scale + self.shift

    def curve(self, geometry, construction=False):
        self.geometry.append(geometry)
        self.construction.append(construction)
        return len(self.geometry) - 1

    def point(self, at):
        return self.curve(Part.Point(self.at(at)))

    def line(self, start, end, construction=False):
        return self.curve(Part.LineSegment(self.at(start), self.at(end)), construction)

    def circle(self, centre, radius, construction=False):
        return self.curve(self._circle(centre, radius), construction)

    def arc(self, centre, radius, start, end, construction=False):
        """Counter-clockwise between two angles in degrees."""
        circle = self._circle(centre, radius)
        return self.curve(
            Part.ArcOfCircle(circle, math.radians(start), math.radians(end)), construction
        )

    def _circle(self, centre, radius):
        return Part.Circle(self.at(centre), FreeCAD.Vector(0, 0, 1), radius * self.scale)

    def polygon(self, *corners, closed=True):
        """Lines joined end to start."""
        lines = [self.line(*ends) for ends in itertools.pairwise(corners + corners[:closed])]
        for first, second in itertools.pairwise(lines + lines[:closed]):
            self.add("Coincident", first, END, second, START)
        return lines

    def add(self, kind, *arguments, name="", driving=True):
        """As Sketcher.Constraint takes them, but with angles in degrees. Returns the index."""
        if kind in ("Angle", "AngleViaPoint"):
            arguments = (*arguments[:-1], math.radians(arguments[-1]))
        elif kind in ("Distance", "DistanceX", "DistanceY", "Radius", "Diameter"):
            arguments = (*arguments[:-1], float(arguments[-1]) * self.scale)
        constraint = Sketcher.Constraint(kind, *arguments)
        constraint.Name = name
        self.constraints.append(constraint)
        if not driving:
            self.references.append(len(self.constraints) - 1)
        return len(self.constraints) - 1

    def fix(self, geo, pos, at):
        """Dimension a point from the origin."""
        self.add("DistanceX", *self.origin, geo, pos, vector(at).x)
        self.add("DistanceY", *self.origin, geo, pos, vector(at).y)

    def done(self, solve=True):
        sketch = self.sketch
        for construction, run in itertools.groupby(
            zip(self.construction, self.geometry, strict=True), key=lambda pair: pair[0]
        ):
            sketch.addGeometry([geometry for _, geometry in run], construction)
        if self.constraints:
            sketch.addConstraint(self.constraints)
        for index in self.references:
            sketch.setDriving(index, False)
        if solve:
            sketch.Document.recompute()
        return sketch


def meet(first, first_radius, second, second_radius, side=1):
    """Where two circles cross, to the left of the way between their centres. Points are complex."""
    distance = abs(second - first)
    along = (distance**2 + first_radius**2 - second_radius**2) / (2 * distance)
    across = side * math.sqrt(max(first_radius**2 - along**2, 0.0))
    return first + (second - first) / distance * complex(along, across)


def hanging_line(doc, height=25.0, length=2.5, **options):
    """A vertical line whose top (0, START) is at `H`, and whose unsigned `length` hangs down."""
    b = Builder(doc, **options)
    line = b.line((0, height), (0, height - length))
    b.add("Vertical", line)
    b.add("Vertical", *b.origin, line, START)
    b.add("DistanceY", *b.origin, line, START, height, name="H")
    b.add("Distance", line, length, name="length")
    return b.done()


def rings(doc, radius=10.0, gap=2.0, **options):
    """Concentric circles: the inner one (0) has a `radius`, and a `gap` to the other. Needs 1.0."""
    b = Builder(doc, **options)
    inner, outer = b.circle((0, 0), radius), b.circle((0, 0), radius + gap)
    b.add("Coincident", inner, CENTRE, *b.origin)
    b.add("Coincident", inner, CENTRE, outer, CENTRE)
    b.add("Radius", inner, radius, name="radius")
    b.add("Distance", inner, outer, gap, name="gap")
    return b.done()


def triangle(doc, base=20.0, sides=60.0, **options):
    """The base `d` runs from the origin along x; `right` and `left` meet at the apex (1, END)."""
    b = Builder(doc, **options)
    bottom, right, left = b.polygon(0j, complex(base), meet(0j, sides, complex(base), sides))
    b.add("Coincident", bottom, START, *b.origin)
    b.add("Horizontal", bottom)
    b.add("DistanceX", bottom, START, bottom, END, base, name="d")
    b.add("Distance", right, sides, name="right")
    b.add("Distance", left, sides, name="left")
    return b.done()


def groove(doc, end=50.0, **options):
    """Points 0, 1 and 2 on the x axis: a shaft's `end`, a groove `back` from it, its `width`."""
    b = Builder(doc, **options)
    points = [b.point((x, 0)) for x in (end, end - 3, end - 5)]
    for point in points:
        b.add("Horizontal", *b.origin, point, START)
    b.add("DistanceX", *b.origin, points[0], START, end, name="end")
    b.add("Distance", points[0], START, points[1], START, 3, name="back")
    b.add("Distance", points[1], START, points[2], START, 2, name="width")
    return b.done()


def point_on_circle(doc, y=4.0, **options):
    """Point 1 lies at height `y` on a circle of `radius` 4. At y = 4 the position is singular."""
    b = Builder(doc, **options)
    circle, point = b.circle((0, 0), 4), b.point((math.sqrt(max(16 - y * y, 0)), y))
    b.add("Coincident", circle, CENTRE, *b.origin)
    b.add("Radius", circle, 4, name="radius")
    b.add("PointOnObject", point, START, circle)
    b.add("DistanceY", *b.origin, point, START, y, name="y")
    return b.done(solve=False)


def collinear(doc, total=35.0, **options):
    """Points on the x axis with signed `AB` = 10, `BC` = 20 and `AC`: only 30 fits."""
    b = Builder(doc, **options)
    first, second, third = (b.point((x, 0)) for x in (0, 10, 30))
    b.add("Coincident", first, START, *b.origin)
    b.add("Horizontal", first, START, second, START)
    b.add("Horizontal", first, START, third, START)
    b.add("DistanceX", first, START, second, START, 10, name="AB")
    b.add("DistanceX", second, START, third, START, 20, name="BC")
    b.add("DistanceX", first, START, third, START, total, name="AC")
    return b.done(solve=False)


def crossing_circles(doc, **options):
    """Point 2 is common to circles of radius 5 about (0, 0) and (8, 0); `y` is its height."""
    b = Builder(doc, **options)
    circles, point = [b.circle((x, 0), 5) for x in (0, 8)], b.point((4, 3))
    for circle, x in zip(circles, (0, 8), strict=True):
        b.fix(circle, CENTRE, (x, 0))
        b.add("Radius", circle, 5)
        b.add("PointOnObject", point, START, circle)
    b.add("DistanceY", *b.origin, point, START, 3, name="y", driving=False)
    return b.done()


def four_bar(doc, angle=58.0, driven=True, **options):
    """`ground` 50, `crank` 40, `coupler` 35 and `rocker` 20, with the crank at an `angle`.

    Lines 0 to 2 are crank, coupler and rocker. An angle that cannot be reached is drawn at 58.
    """
    b = Builder(doc, **options)
    is_reached = 14.4 < abs(angle) < 74.4
    pin = cmath.rect(40, math.radians(angle if is_reached else 58))
    crank, coupler, rocker, ground = b.polygon(0j, pin, meet(pin, 35, 50 + 0j, 20), 50 + 0j)
    b.add("Coincident", crank, START, *b.origin)
    b.add("Horizontal", ground)
    b.add("DistanceX", ground, END, ground, START, 50, name="ground")
    b.add("Distance", crank, 40, name="crank")
    b.add("Distance", coupler, 35, name="coupler")
    b.add("Distance", rocker, 20, name="rocker")
    b.add("Angle", crank, angle, name="angle", driving=driven)
    return b.done(solve=is_reached)


def arm(doc, **options):
    """Links of 4.5 and 3 whose tip is at (`x`, `y`); `shoulder` and `elbow` are references."""
    b = Builder(doc, **options)
    tip = 5.75 + 4.25j
    upper, lower = b.polygon(0j, meet(0j, 4.5, tip, 3, side=-1), tip, closed=False)
    b.add("Coincident", upper, START, *b.origin)
    b.add("Distance", upper, 4.5, name="upper")
    b.add("Distance", lower, 3, name="lower")
    b.add("DistanceX", *b.origin, lower, END, tip.real, name="x")
    b.add("DistanceY", *b.origin, lower, END, tip.imag, name="y")
    b.add("Angle", upper, math.degrees(0.38801770), name="shoulder", driving=False)
    b.add("Angle", upper, lower, math.degrees(0.62632836), name="elbow", driving=False)
    return b.done()


def worst_error(sketch):
    """FreeCAD's own largest residual, at the present geometry."""
    errors = [0.0]
    for index, each in enumerate(sketch.Constraints):
        if each.Driving and each.IsActive and each.Type != "Block":
            # It has none for a tangent at a knot.
            with contextlib.suppress(FreeCAD.Base.FreeCADError):
                errors.append(abs(sketch.calculateConstraintError(index)))
    return max(error for error in errors if not math.isnan(error))
