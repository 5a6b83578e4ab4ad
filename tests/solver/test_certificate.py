"""Local proofs: one root near a guess, and one branch over a set of parameters."""

import math
import random

import mpmath
import numpy as np
import pytest

import ibbsolver
from ibbsolver import System, certify
from ibbsolver.analysis.certificate import certificate, is_same_root
from ibbsolver.analysis.evaluation import point_box
from ibbsolver.analysis.tube import tube
from ibbsolver.structure.decomposition import decompose
from trusses import bar_system, coordinates, crossings, strip


def on_circle(height):
    system = System()
    x, y = system.variable("x", -10, 2.9), system.variable("y")
    system.add(x**2 + y**2 == 16)
    system.add(y == height)
    return system


def test_the_root_near_a_guess_is_certified():
    solution = certify(on_circle(3), {"x": -2, "y": 0})
    assert solution.certified
    with mpmath.workprec(200):
        assert -mpmath.sqrt(7) in solution["x"]


@pytest.mark.parametrize(("height", "cause"), [(4, "singular"), (5, "no root"), (0, "domain")])
def test_what_is_not_certified_has_a_reason(height, cause):
    solution = certify(on_circle(height), {"x": 0.5, "y": height})
    assert not solution.certified
    assert cause in solution.reason


def test_a_violated_inequality_is_named():
    system = on_circle(3)
    system.add(system["x"] >= 0, "right of the axis")
    assert "fails at the root: right of the axis" in certify(system, {"x": -2, "y": 3}).reason


def test_a_guess_must_be_whole_and_finite():
    for guess in ({"x": 1}, {"x": 1, "y": math.nan}):
        with pytest.raises(ibbsolver.Error, match="guess"):
            certify(on_circle(3), guess)


def test_two_roots_are_not_the_same():
    plan = decompose(on_circle(3))
    left, right = (certificate(plan, np.array([x, 3.0])).solution.box for x in (-2, 2))
    assert is_same_root(plan, left, left + np.array([-0.01, 0.01]))
    assert not is_same_root(plan, left, right)


@pytest.mark.parametrize("turn", [0.0, 0.05, 0.2])
def test_a_long_chain_is_certified_although_its_boxes_would_grow(turn):
    points, bars = strip(1000, turn)
    solution = certificate(decompose(bar_system(points, bars)), coordinates(points)).solution
    assert solution.certified
    assert np.ptp(solution.box, axis=1).max() < 1e-4
    assert abs(solution.midpoint - coordinates(points)).max() < 1e-4


def test_the_search_keeps_its_boxes_tight_along_a_chain():
    result = ibbsolver.solve(bar_system(*strip(150, 0.2), reach=0.5), timeout=60)
    assert result.complete
    assert [each.certified for each in result.solutions] == [True]


@pytest.mark.parametrize("seed", range(3))
def test_a_tube_holds_the_branch_at_every_sampled_parameter(seed):
    rng = random.Random(seed)
    points, bars = strip(40, 0.1 * seed)
    lengths = np.array([abs(points[a] - points[b]) for a, b in bars])
    system, places = System(), [(0.0, 0.0), (5.0, 8.0)]
    sizes = [system.parameter(f"d{k}", d - 1e-4, d + 1e-4) for k, d in enumerate(lengths)]
    places += [(system.variable(f"x{k}"), system.variable(f"y{k}")) for k in range(2, 40)]
    for (a, b), size in zip(bars, sizes, strict=True):
        system.add(
            (places[a][0] - places[b][0]) ** 2 + (places[a][1] - places[b][1]) ** 2 == size**2
        )
    branch = tube(decompose(system), np.concatenate([lengths, coordinates(points)]), system.box())
    assert branch.is_proved
    for _ in range(20):
        position = np.array([rng.choice([-1, 1, rng.uniform(-1, 1)]) for _ in bars]) * (1 - 1e-9)
        sample, shape = lengths + 1e-4 * position, points[:2]
        for k in range(2, 40):
            both = crossings(shape[-2], sample[2 * k - 4], shape[-1], sample[2 * k - 3])
            shape.append(min(both, key=lambda apex, k=k: abs(apex - points[k])))
        truth, narrow = coordinates(shape), branch.at(position)[len(bars) :]
        assert (narrow[:, 0] - 1e-11 <= truth).all()
        assert (truth <= narrow[:, 1] + 1e-11).all()
        assert np.ptp(narrow, axis=1).max() < 0.5 * np.ptp(branch.box, axis=1).max()


def test_no_tube_reaches_past_a_fold():
    system = System()
    x, p = system.variable("x"), system.parameter("p", 1.0)
    system.add(x**2 == p)
    plan, guess = decompose(system), np.array([1.0, 1.0])
    assert tube(plan, guess, point_box(guess), np.array([[0.0], [0.3]])).is_proved
    assert not tube(plan, guess, point_box(guess), np.array([[0.0], [1.001]])).is_proved
