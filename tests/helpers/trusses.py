"""Frameworks of bars as systems, and their shapes by ruler and compass in plain floats."""

import cmath
import math

import numpy as np

import ibbsolver


def bar_system(points, bars, given=2, reach=100.0):
    """The bars keep the lengths that they have between `points`, which are complex numbers."""
    system = ibbsolver.System()
    places = [(point.real, point.imag) for point in points[:given]]
    for k, point in enumerate(points[given:], given):
        x = system.variable(f"x{k}", point.real - reach, point.real + reach)
        places.append((x, system.variable(f"y{k}", point.imag - reach, point.imag + reach)))
    for a, b in bars:
        dx, dy = places[a][0] - places[b][0], places[a][1] - places[b][1]
        span = points[a] - points[b]
        system.add(dx**2 + dy**2 == span.real**2 + span.imag**2)
    return system


def coordinates(points, given=2):
    return np.array([[point.real, point.imag] for point in points[given:]]).ravel()


def crossings(first, first_radius, second, second_radius):
    distance = abs(second - first)
    along = (distance**2 + first_radius**2 - second_radius**2) / (2 * distance)
    if abs(along) >= first_radius:
        return []
    height = math.sqrt(first_radius**2 - along**2)
    return [first + (second - first) / distance * (along + 1j * y) for y in (height, -height)]


def random_truss(random, count):
    """Each point hangs on two earlier ones."""
    points = [complex(random.uniform(-5, 5), random.uniform(-5, 5)) for _ in range(count)]
    return points, [(a, k) for k in range(2, count) for a in random.sample(range(k), 2)]


def shapes(points, bars):
    """Every shape of a truss whose points each hang on two earlier ones."""
    found = [points[:2]]
    for (a, k), (b, _) in zip(bars[::2], bars[1::2], strict=True):
        radii = abs(points[k] - points[a]), abs(points[k] - points[b])
        found = [
            [*shape, apex]
            for shape in found
            for apex in crossings(shape[a], radii[0], shape[b], radii[1])
        ]
    return found


def strip(count, turn=0.0):
    """A chain of triangles, bent by `turn` radians at each."""
    points, heading = [0j, 5 + 8j], 1
    for k in range(2, count):
        heading *= cmath.exp(1j * turn)
        points.append(points[-1] + heading * (5 + 8j if k % 2 else 5 - 8j))
    return points, [(a, k) for k in range(2, count) for a in (k - 2, k - 1)]


def sierpinski(level, random):
    """A slightly irregular Sierpinski triangle, whose first two points share a bar."""
    index, bars = {}, []

    def fill(x, y, size):
        if size == 1:
            a, b, c = (index.setdefault(p, len(index)) for p in ((x, y), (x + 1, y), (x, y + 1)))
            bars.extend([(a, b), (a, c), (b, c)])
            return
        for dx, dy in ((0, 0), (size // 2, 0), (0, size // 2)):
            fill(x + dx, y + dy, size // 2)

    fill(0, 0, 2**level)
    corner = cmath.exp(1j * math.pi / 3)
    jitter = [complex(random.uniform(-1, 1), random.uniform(-1, 1)) for _ in index]
    return [5 * (x + y * corner) + e for (x, y), e in zip(index, jitter, strict=True)], bars[1:]


def assert_same_roots(solutions, expected, tolerance=1e-6):
    """One to one, by the variables in their declared order."""
    assert len(solutions) == len(expected)
    if solutions:
        found = np.array([each.midpoint[each.system.unknowns] for each in solutions])
        gaps = [(np.abs(found - root) / (1 + np.abs(root))).max(axis=1) for root in expected]
        assert max(gap.min() for gap in gaps) < tolerance
        assert all(
            np.ptp(s.box, axis=1).max() < tolerance * (1 + abs(s.box).max()) for s in solutions
        )
        assert len({gap.argmin() for gap in gaps}) == len(expected)
