"""Narrowing of under- and over-constrained systems: it is tight, and loses no solution."""

import math

import numpy as np
import pytest

import ibbsolver as ibb
from ibbsolver import Error, System
from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.evaluation import Evaluator
from ibbsolver.analysis.soft.contractor import CONTRACTORS
from ibbsolver.analysis.soft.narrowing import narrow
from ibbsolver.analysis.soft.witness import find_witness


def bounds(result, name):
    return result[name].lower, result[name].upper


def stack():
    """Propagation alone does not see that both sums share a + b."""
    system = System()
    a, b, c = (system.parameter(name, 0, 10) for name in "abc")
    system.add(a + b + c <= 12, "overall")
    system.add(a + b >= 9, "hub")
    system.add(a <= 50, "loose")
    return system


def triangle(least_height):
    system = System()
    base, side = system.parameter("base", 10, 200, scale=60), system.parameter("side", 55, 60)
    x, y = system.variable("x", scale=60), system.variable("y", scale=60)
    system.add(x**2 + y**2 == side**2, scale=3600)
    system.add((x - base) ** 2 + y**2 == side**2, scale=3600)
    system.add(y >= least_height, scale=60)
    return system


def test_linear_ranges_narrow_to_their_hull_without_a_split():
    result = narrow(stack(), splits=0)
    assert bounds(result, "c") == pytest.approx((0, 3))
    assert bounds(result, "a") == pytest.approx((0, 10))
    assert result.active == [0, 1]


@pytest.mark.parametrize("contractor", CONTRACTORS)
def test_subpaving_refines(contractor):
    coarse, fine = (narrow(triangle(36), contractor=contractor, splits=n) for n in (0, 120))
    assert 96 <= fine["base"].upper <= coarse["base"].upper
    assert fine["base"].upper < (96.01 if contractor == "simplex" else 105)
    assert math.sqrt(3600 - 25) in fine["y"]


@pytest.mark.parametrize("contractor", CONTRACTORS)
def test_a_limit_picks_one_of_two_crossings(contractor):
    system = System()
    x, y = system.variable("x", -100, 100), system.variable("y", -100, 100)
    system.add(x**2 + y**2 == 25)
    system.add((x - 8) ** 2 + y**2 == 25)
    system.add(y >= 0)
    result = narrow(system, contractor=contractor)
    assert (*bounds(result, "x"), *bounds(result, "y")) == pytest.approx((4, 4, 3, 3), abs=1e-3)
    assert 4 in result["x"] and 3 in result["y"]


def test_an_impossible_limit_is_proved_so():
    result = narrow(triangle(59.9))
    assert result.infeasible and not dict(result)
    with pytest.raises(Error, match="No values"):
        result["x"]


OPERATIONS = [
    lambda x, y: x * y,
    lambda x, y: x / y,
    lambda x, y: x - 3 * y,
    lambda x, y: x**3 + y,
    lambda x, y: ibb.sin(x) * ibb.cos(y),
    lambda x, y: ibb.sqrt(x**2 + y**2),
    lambda x, y: ibb.sqrt(x) + abs(y),
    lambda x, y: x**1.5 - ibb.exp(y / 9),
    ibb.atan2,
    ibb.minimum,
]


@pytest.mark.parametrize("seed", range(40))
def test_a_planted_solution_survives(seed):
    random = np.random.default_rng(seed)
    system, planted = System(), random.uniform(-3, 3, 4)
    reach = 10 ** random.uniform(-9 * (seed % 2), 1, (4, 2)) * (random.random((4, 2)) > 0.2)
    terms = [
        system.variable(f"x{k}", planted[k] - reach[k, 0], planted[k] + reach[k, 1])
        for k in range(4)
    ]
    while len(system.constraints) < 2 + seed % 5:
        first, second = random.choice(len(terms), 2, replace=False)
        term = OPERATIONS[random.integers(len(OPERATIONS))](terms[first], terms[second])
        values, is_continuous, _ = Evaluator(system, [term]).enclose(np.stack([planted] * 2, -1))
        if is_continuous[0]:
            terms.append(term)
            value = ibb.Interval(*values[0])
            system.add(term == value if random.random() < 0.7 else term <= value)
    boxes = narrow(system, contractor=CONTRACTORS[seed % 3], splits=3).boxes
    assert ((boxes[..., 0] <= planted) & (planted <= boxes[..., 1])).all(axis=1).any()


def test_a_witness_is_certified_inside_every_range():
    system = triangle(50).with_variables({0: (10, 200), 1: (55, 60)})
    guess = np.array([100.0, 60.0, 50.0, 33.0])
    found = find_witness(system, [guess], preferred=[0, 1], budget=Budget())
    base, side, _, y = found.midpoint
    assert found.certified and 10 <= base <= 200 and 55 <= side <= 60 and y >= 50
    assert y == pytest.approx(math.sqrt(side**2 - base**2 / 4))
    impossible = triangle(61).with_variables({0: (10, 200), 1: (55, 60)})
    assert find_witness(impossible, [guess], budget=Budget()) is None


def test_a_timeout_leaves_a_valid_cover():
    result = narrow(triangle(36), timeout=0)
    assert not result.finished
    assert 96 in result["base"]


@pytest.mark.parametrize("options", [{"contractor": "lp"}, {"splits": -1}, {"timeout": -1}])
def test_bad_options(options):
    with pytest.raises(Error):
        narrow(stack(), **options)
