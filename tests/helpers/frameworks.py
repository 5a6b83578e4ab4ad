"""Points in the plane joined by bars, as systems."""

import itertools

import numpy as np

from ibbsolver import System


def framework(points, bars, fixed=0, size=None):
    """The system and its drawn values. The first `fixed` points are parameters."""
    points = np.asarray(points, dtype=float)
    size = size or float(np.ptp(points, axis=0).max())
    system, at = System(), []
    for index, point in enumerate(points):
        at.append(
            [
                system.parameter(f"{axis}{index}", value, scale=size)
                if index < fixed
                else system.variable(
                    f"{axis}{index}", value - 9 * size, value + 9 * size, scale=size
                )
                for axis, value in zip("xy", point.tolist(), strict=True)
            ]
        )
    for a, b in bars:
        squared = (at[a][0] - at[b][0]) ** 2 + (at[a][1] - at[b][1]) ** 2
        length = float(((points[a] - points[b]) ** 2).sum())
        system.add(squared == length, f"bar {a}-{b}", scale=size**2)
    return system, points.ravel().copy()


def random_framework(seed, points, bars):
    random = np.random.default_rng(seed)
    pairs = list(itertools.combinations(range(points), 2))[1:]
    chosen = [pairs[index] for index in random.permutation(len(pairs))[:bars]]
    return framework(random.random((points, 2)), chosen, fixed=2)
