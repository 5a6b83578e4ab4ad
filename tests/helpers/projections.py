"""Projections with known answers: each function gives a system, its axes and the true volume."""

import math

import numpy as np

import ibbsolver as ibb


def wavy_ring():
    system = ibb.System()
    x, y = system.variable("x", -2, 3), system.variable("y", -3, 1)
    system.add((x + ibb.cos(3 * y)) ** 2 + (y + 1) ** 2 == 1)
    return system, ["x"], 3.4295255


def sliding_arm(obstacle=True):
    """A bar of length 2 turns about a point that slides along the diagonal."""
    system = ibb.System()
    x, y = system.variable("x", -10, 10), system.variable("y", -10, 10)
    u, w = system.variable("u", 0, 4), system.variable("w", -2, 2)
    system.add(x == u + 2 * ibb.cos(w))
    system.add(y == u + 2 * ibb.sin(w))
    if obstacle:
        along = (3 - u) * ibb.cos(w) + (1 - u) * ibb.sin(w)
        nearest = ibb.minimum(ibb.maximum(along, 0), 2)
        gap = (u + nearest * ibb.cos(w) - 3) ** 2 + (u + nearest * ibb.sin(w) - 1) ** 2
        system.add(gap >= 1)
    return system, ["x", "y"], 22.57 if obstacle else 25.47


def sliding_arm_reaches(x, y):
    """The closed form of `sliding_arm`, for arrays of points."""
    reaches = np.zeros(np.shape(x), dtype=bool)
    with np.errstate(invalid="ignore"):
        for sign in (-1, 1):
            u = (x + y + sign * np.sqrt(8 - (x - y) ** 2)) / 2
            w = np.arctan2(y - u, x - u)
            nearest = np.clip((3 - u) * np.cos(w) + (1 - u) * np.sin(w), 0, 2)
            gap = np.hypot(u + nearest * np.cos(w) - 3, u + nearest * np.sin(w) - 1)
            reaches |= (u >= 0) & (u <= 4) & (np.abs(w) <= 2) & (gap >= 1)
    return reaches


def sailboat():
    system = ibb.System()
    heading, speed = system.variable("heading", 0, 2 * math.pi), system.variable("speed", 0, 20)
    sail = system.variable("sail", -math.pi / 2, math.pi / 2)
    rudder = system.variable("rudder", -math.pi / 2, math.pi / 2)
    wind = 100 * (10 * ibb.cos(heading + sail) - speed * ibb.sin(sail))
    water = 300 * speed * ibb.sin(rudder)
    system.add(wind * ibb.sin(sail) - water * ibb.sin(rudder) - 60 * speed == 0)
    system.add(wind * (1 - ibb.cos(sail)) - 2 * water * ibb.cos(rudder) == 0)
    # The rudder sets the sail and both set the speed, whose greatest value integrates to this.
    return system, ["heading", "speed"], 26.0803


def five_bar():
    system = ibb.System()
    x, y = system.variable("x", -20, 20), system.variable("y", -20, 20)
    for side, base, first, second in (("left", 0, 8, 5), ("right", 9, 5, 8)):
        u, v = system.variable(f"{side} x", -20, 20), system.variable(f"{side} y", -20, 20)
        system.add((u - base) ** 2 + v**2 == first**2)
        system.add((x - u) ** 2 + (y - v) ** 2 == second**2)
    return system, ["x", "y"], 245.14138


def five_bar_reaches(x, y):
    left, right = np.hypot(x, y), np.hypot(x - 9, y)
    return (left >= 3) & (left <= 13) & (right >= 3) & (right <= 13)


def three_link_arm():
    """One angle more than the tip needs; it reaches the ring from 1 to 7."""
    system = ibb.System()
    x, y = system.variable("x", -8, 8), system.variable("y", -8, 8)
    links = [(length, system.variable(f"angle {length}", -4, 4)) for length in (4, 2, 1)]
    system.add(x == sum(length * ibb.cos(angle) for length, angle in links))
    system.add(y == sum(length * ibb.sin(angle) for length, angle in links))
    return system, ["x", "y"], math.pi * 48


def add_strip(system, count, name="strip"):
    """Unit triangles in a row, each with two solutions, that have nothing to do with the rest."""
    points = [(0.0, 0.0), (0.5, 0.8)]
    for k in range(count):
        x, y = system.variable(f"{name} x{k}", -99, 99), system.variable(f"{name} y{k}", -99, 99)
        for u, v in points[-2:]:
            system.add((x - u) ** 2 + (y - v) ** 2 == 1)
        points.append((x, y))


def samples(boxes, count, seed=0):
    """Corners and inner points of some boxes, by axis: a wrong box shows at a corner first."""
    random = np.random.default_rng(seed)
    chosen = boxes[random.integers(len(boxes), size=count)]
    shares = random.random(chosen.shape[:2])
    shares[::2] = np.round(shares[::2])
    return np.where(
        shares == 1, chosen[..., 1], chosen[..., 0] + shares * np.diff(chosen)[..., 0]
    ).T
