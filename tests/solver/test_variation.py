"""Worst cases over boxes of parameters, against closed forms."""

import itertools
import math
import threading

import numpy as np
import pytest

from ibbsolver import Error, System, acos, cos, sin, sqrt
from ibbsolver.analysis.certificate import polish
from ibbsolver.analysis.tolerance.closure import Cause
from ibbsolver.analysis.tolerance.curvature import _box_maximum
from ibbsolver.analysis.tolerance.gradient import enclose_gradients
from ibbsolver.analysis.tolerance.variation import Outcome, Variation
from ibbsolver.analysis.tube import tube
from ibbsolver.structure.decomposition import decompose


def variation(system, guess, *measures):
    plan = decompose(system)
    point = [guess.get(symbol.name, symbol.lower) for symbol in system.symbols]
    (point,), _ = polish(plan, np.array([point]))
    return Variation(plan, point, measures)


def assert_tight(found, lower, upper, share=2e-3):
    slack = share * (upper - lower)
    assert lower - slack <= found.lower <= lower + 1e-13 * abs(lower)
    assert upper - 1e-13 * abs(upper) <= found.upper <= upper + slack
    assert lower - 1e-9 <= found.least.value <= lower + slack
    assert upper - slack <= found.most.value <= upper + 1e-9


def triangle(base, apex=1.0):
    system = System()
    d, a, b = (system.parameter(*each) for each in (("d", base), ("a", 60), ("b", 60)))
    x, y = system.variable("x", scale=60), system.variable("y", scale=60)
    system.add(x**2 + y**2 == a**2)
    system.add((x - d) ** 2 + y**2 == b**2)
    return system, {"x": base / 2, "y": apex * math.sqrt(3600 - base**2 / 4)}


def test_the_clutch_is_exact_at_its_corners():
    system = System()
    a, c, e = (system.parameter(*each) for each in (("a", 27.645), ("c", 11.43), ("e", 50.8)))
    angle = system.variable("angle")
    system.add((e - c) * cos(angle) == a + c)
    ranges = {0: (27.6325, 27.6575), 1: (11.42, 11.44), 2: (50.75, 50.85)}
    spread = variation(system, {"angle": 0.12}, angle, acos((a + c) / (e - c))).enclose(ranges)
    assert spread.trouble is None
    for found in spread.extents:
        assert_tight(found, math.acos(39.0975 / 39.31), math.acos(39.0525 / 39.43), 1e-9)
        assert found.least.parameters == pytest.approx({0: 27.6575, 1: 11.44, 2: 50.75})


def test_a_maximum_at_no_corner():
    system = System()
    length, angle = system.parameter("length", 100), system.parameter("angle", math.pi / 2)
    ranges = {0: (99.9, 100.1), 1: (math.radians(88), math.radians(92))}
    (found,) = variation(system, {}, length * sin(angle)).enclose(ranges).extents
    assert_tight(found, 99.9 * math.sin(math.radians(88)), 100.1)


def test_a_chain_cancels():
    system = System()
    lengths = [system.parameter(f"d{k}", 10) for k in range(30)]
    joints = [system.constant(0)] + [system.variable(f"x{k}") for k in range(30)]
    for length, (first, second) in zip(lengths, itertools.pairwise(joints), strict=True):
        system.add((second - first) ** 2 == length**2)
    guess = {f"x{k}": 10.0 * (k + 1) for k in range(30)}
    spread = variation(system, guess, joints[30] - joints[28]).enclose(
        dict.fromkeys(range(30), (9.9, 10.1))
    )
    assert_tight(spread.extents[0], 19.8, 20.2)


@pytest.mark.parametrize("apex", [1.0, -1.0])
@pytest.mark.parametrize("bases", [(19, 21), (1, 119), (100, 119.9)])
def test_it_stays_on_the_drawn_branch_far_from_the_drawing(apex, bases):
    system, guess = triangle(20, apex)
    spread = variation(system, guess, system["y"]).enclose({0: bases})
    assert spread.trouble is None
    assert_tight(spread.extents[0], *sorted(apex * math.sqrt(3600 - d**2 / 4) for d in bases))


@pytest.mark.parametrize("seed", range(4))
def test_effects_that_are_all_of_second_order(seed):
    """The span of a straight chain whose joints bend: greatest as drawn, least at corners."""
    lengths = np.random.default_rng(seed).uniform(5, 20, 8)
    system = System()
    bends = [system.parameter(f"bend{k}", 0) for k in range(7)]
    turns = list(itertools.accumulate(bends, initial=system.constant(0)))
    x, y, span = (system.variable(name, scale=100) for name in ("x", "y", "span"))
    system.add(x == sum(length * cos(turn) for length, turn in zip(lengths, turns, strict=True)))
    system.add(y == sum(length * sin(turn) for length, turn in zip(lengths, turns, strict=True)))
    system.add(span**2 == x**2 + y**2)
    found = variation(system, {"x": 100, "y": 0, "span": 100}, span)
    spread = found.enclose(dict.fromkeys(range(7), (-0.005, 0.005)))
    curled = abs(lengths @ np.exp(0.005j * np.arange(8)))
    assert_tight(spread.extents[0], curled, lengths.sum(), share=5e-3)


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_of_a_quadratic_holds_on_its_box(seed):
    random = np.random.default_rng(seed)
    linear, half = random.normal(size=4) * (seed % 3), random.normal(size=(4, 4))
    square = half + half.T if seed % 2 else -half @ half.T
    bound, best = _box_maximum(linear, square)
    places = np.vstack([best, random.uniform(-1.5, 1.5, (4000, 4)).clip(-1, 1)])
    values = places @ linear + 0.5 * ((places @ square) * places).sum(axis=1)
    assert values.max() <= bound <= (math.inf if seed % 2 else values.max() + 0.2)


def test_a_fold_is_found_and_nothing_is_proved_across_it():
    system, guess = triangle(119.9)
    found = variation(system, guess, system["y"], system["a"] + system["b"])
    ranges = {0: (119.8, 120.0), 1: (59.9, 60.1), 2: (59.9, 60.1)}
    spread = found.enclose(ranges)
    d, a, b = spread.trouble.values[:3]
    assert spread.trouble.cause is Cause.SINGULAR
    assert a + b - d == pytest.approx(0, abs=1e-4)
    assert spread.extents[0][:2] == (-math.inf, math.inf)
    assert 0 < spread.extents[0].least.value < 0.1
    assert spread.extents[1][:2] == pytest.approx((119.8, 120.2))
    assert found.decide(ranges, [(-99, 99), (0, 999)]).outcome is Outcome.UNDECIDED
    assert found.decide(ranges, [(1, 99), (0, 999)]).outcome is Outcome.VIOLATED


def test_a_singular_point_inside_the_box_is_not_stepped_over():
    system = System()
    p, q = system.parameter("p", 1), system.parameter("q", 0.3)
    x = system.variable("x")
    system.add(x**2 == (p - 0.4) ** 2 + (q - 0.1) ** 2)
    spread = variation(system, {"x": 0.6}, x).enclose({0: (-1, 1), 1: (-1, 1)})
    assert spread.trouble.cause is Cause.SINGULAR
    assert spread.trouble.values[:2] == pytest.approx([0.4, 0.1], abs=1e-3)


def test_an_inequality_is_proved_or_its_bound_found():
    system, guess = triangle(20)
    row = system.add(system["y"] >= 50, "too flat")
    found = variation(system, guess, system["x"])
    assert found.enclose({0: (10, 66.3)}).trouble is None
    spread = found.enclose({0: (10, 80)})
    assert (spread.trouble.cause, spread.trouble.rows) == (Cause.INEQUALITY, (row,))
    assert spread.trouble.is_proved
    assert spread.extents[0].most.value == pytest.approx(math.sqrt(1100), abs=1e-3)


def test_a_tolerance_can_turn_a_redundancy_into_a_conflict():
    system, guess = triangle(20)
    system.add(2 * system["x"] == system["d"])
    system.constraints[-1] = system.constraints[-1].as_check(1e-9)
    found = variation(system, guess, system["y"])
    assert found.decide({0: (19, 21)}, [(0, 99)]).outcome is Outcome.WITHIN
    decision = found.decide({1: (59.9, 60.1)}, [(0, 99)])
    assert decision.outcome is Outcome.UNDECIDED
    assert (decision.trouble.cause, decision.trouble.is_proved) == (Cause.CONFLICT, True)


def test_a_measure_without_a_value_is_not_proved():
    system, guess = triangle(20)
    found = variation(system, guess, sqrt(system["x"] - 9.9), system["x"])
    spread = found.enclose({0: (19, 21)})
    assert spread.trouble is None
    assert [each is None for each in spread.obstacles] == [False, True]
    assert found.decide({0: (19, 21)}, [(0, 9), (0, 99)]).outcome is Outcome.UNDECIDED


@pytest.mark.parametrize(
    ("most", "outcome"),
    [(10.5 + 1e-8, Outcome.WITHIN), (10.5 - 1e-8, Outcome.VIOLATED)],
)
def test_limits_are_decided_however_near(most, outcome):
    system, guess = triangle(20)
    decision = variation(system, guess, system["x"]).decide({0: (19, 21)}, [(0, most)])
    assert decision.outcome is outcome


def test_cancelling_proves_nothing():
    system, guess = triangle(20)
    cancel = threading.Event()
    cancel.set()
    decision = variation(system, guess, system["x"]).decide({0: (1, 119)}, [(0, 99)], cancel=cancel)
    assert (decision.outcome, decision.trouble.cause) == (Outcome.UNDECIDED, Cause.UNFINISHED)


@pytest.mark.parametrize(
    "ranges", [{0: (2, 1)}, {0: (0, math.inf)}, {0: (math.nan, 1)}, {3: (0, 1)}]
)
def test_bad_ranges_are_refused(ranges):
    system, guess = triangle(20)
    with pytest.raises(Error):
        variation(system, guess, system["x"]).enclose(ranges)


@pytest.mark.parametrize("seed", range(8))
def test_random_boxes_hold_every_sample_and_gradient(seed):
    random = np.random.default_rng(seed)
    system, guess = triangle(random.uniform(20, 90))
    x, y = system["x"], system["y"]
    found = variation(system, guess, abs(x - guess["x"] - 0.3) + y * cos(x / 9), y)
    radii = random.uniform(0, 3, 3)
    ends = np.column_stack([found.point[:3] - radii, found.point[:3] + radii])
    spread = found.enclose(dict(enumerate(map(tuple, ends))))
    d, a, b = np.array(np.meshgrid(*np.linspace(*ends.T, 25).T)).reshape(3, -1)
    xs = (a**2 - b**2 + d**2) / (2 * d)
    ys = np.sqrt(a**2 - xs**2)
    values = abs(xs - guess["x"] - 0.3) + ys * np.cos(xs / 9)
    assert spread.extents[0].lower <= values.min() + 1e-12
    assert spread.extents[0].upper >= values.max() - 1e-12
    assert spread.extents[0].upper - spread.extents[0].lower <= 1.02 * np.ptp(values)

    box = np.column_stack([found.point, found.point])
    box[:3] += 0.1 * (ends - box[:3])
    slopes = enclose_gradients(tube(found.shape, found.point, box), [3], [0, 1, 2])[0]
    for d, a, b in itertools.product(*box[:3]):
        exact = np.array([0.5 - (a**2 - b**2) / (2 * d**2), a / d, -b / d])
        assert (slopes[:, 0] <= exact).all() and (exact <= slopes[:, 1]).all()
    assert np.isfinite(slopes).all()
