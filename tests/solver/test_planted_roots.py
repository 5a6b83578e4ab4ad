"""Random systems with a planted root: it is never lost, and mpmath confirms each certificate."""

import operator
import random

import mpmath
import pytest

import ibbsolver
from ibbsolver import Interval, Strategy, System, solve

FUNCTIONS = ("sin", "cos", "atan", "tanh", "exp", "sqrt", "log", "asin", "tan")
OPERATORS = (operator.add, operator.sub, operator.mul, operator.mul, operator.truediv)


def random_formula(rng, count, depth):
    """A function of a library of functions and the variables."""
    kind = rng.random() if depth else 1.0
    if kind > 0.85:
        index, shift = rng.randrange(count), rng.choice([0, 1, -0.5])
        return lambda library, x: x[index] + shift
    first, second = (random_formula(rng, count, depth - 1) for _ in range(2))
    if kind < 0.5:
        combine = rng.choice(OPERATORS)
        return lambda library, x: combine(first(library, x), second(library, x))
    if kind < 0.65:
        apply = rng.choice([abs, lambda v: v**2, lambda v: v**3])
        return lambda library, x: apply(first(library, x))
    name = rng.choice(FUNCTIONS)
    return lambda library, x: getattr(library, name)(first(library, x))


class RealOnly:
    def __getattr__(self, name):
        return lambda value: mpmath.mpf(getattr(mpmath, name)(value))


def planted(rng):
    count = rng.randint(1, 3)
    root = [mpmath.mpf(rng.uniform(-2, 2)) for _ in range(count)]
    system, residuals = System(), []
    x = [system.variable(f"x{k}", -2, 2) for k in range(count)]
    while len(residuals) < count:
        formula, k = random_formula(rng, count, 3), len(residuals)
        try:
            value = formula(RealOnly(), root) + root[k] / 4
        except (TypeError, ZeroDivisionError):
            continue
        if abs(value) < 1e6:
            around = Interval(float(value), float(value)) + 0.0
            system.add(formula(ibbsolver, x) + x[k] / 4 == around)
            residuals.append(lambda *x, f=formula, k=k, v=value: f(RealOnly(), x) + x[k] / 4 - v)
    return system, root, residuals


def holds(solution, point):
    return all(x in interval for x, interval in zip(point, solution.values(), strict=True))


@pytest.mark.parametrize("seed", range(10))
def test_a_planted_root_is_found_once(seed):
    rng, complete = random.Random(seed), 0
    for _ in range(20):
        with mpmath.workprec(200):
            system, root, residuals = planted(rng)
            shaving = rng.choice(["none", "adaptive", "all"])
            result = solve(system, limit=30, strategy=Strategy(shaving=shaving, threads=1))
            if result.stop in (ibbsolver.Stop.EXHAUSTED, ibbsolver.Stop.CONTINUUM):
                complete += 1
                holders = [each for each in result.solutions if holds(each, root)]
                assert holders
                assert sum(each.certified for each in holders) <= 1
            for each in [each for each in result.solutions if each.certified][:3]:
                exact = mpmath.findroot(
                    residuals, [mpmath.mpf(x) for x in each.midpoint], tol=1e-80
                )
                assert holds(each, exact)
    assert complete > 10
