"""No operation loses a value, a preimage or a slope, by comparison with mpmath."""

import math
import operator
import random
import sys

import mpmath
import pytest

from ibbsolver import Error, Interval
from ibbsolver.kernel.jit import COMPILED
from ibbsolver.model.interval import decimal_interval
from one_operation import BINARY, ELEMENTARY, UNARY, forward, reverse

TRIALS = 300 if COMPILED else 120
POWERS = {f"power {n}": (lambda x, n=n: x**n) for n in (-3, 0, 3, 4, 7)}
OURS = UNARY | POWERS | BINARY
EXACT = OURS | {name: getattr(mpmath, name) for name in (*ELEMENTARY, "atan2")}
EXACT |= {"min": min, "max": max}
TOO_LARGE = {"exp": 1e6, "sinh": 1e6, "cosh": 1e6, "pow": 1e6, "tanh": 720}  # for the oracle
SPECIAL = [0.0, 1.0, 0.5, 2.0, math.pi, math.pi / 2, 709.9, 1e15, 5e-324, 1e-300, 1e-160, 1e160]


def some_float(rng):
    kind = rng.random()
    if kind < 0.3:
        value = rng.choice([*SPECIAL, sys.float_info.max])
        value = math.nextafter(value, rng.choice([value, value, 0.0, 1e308]))
    else:
        value = rng.uniform(0, rng.choice([1, 10])) if kind < 0.8 else 10 ** rng.uniform(-30, 30)
    return rng.choice([-1, 1]) * value


def some_interval(rng):
    """The interval, and two of its points."""
    start = some_float(rng)
    end = rng.choice([start, some_float(rng), start * (1 - 10 ** rng.uniform(-15, 0))])
    points = [rng.choice([start, end, 0.5 * start + 0.5 * end]) for _ in range(2)]
    lower, upper = min(start, end, *points), max(start, end, *points)
    lower, upper = (
        (-math.inf if rng.random() < 0.1 else lower),
        (math.inf if rng.random() < 0.1 else upper),
    )
    return (lower, upper), points


def exact_value(name, point):
    """None where there is no real value, or one too large to compute."""
    if name == "pow" and (point[0] < 0 or (point[0] == 0 and point[1] <= 0)):
        return None
    is_huge = abs(point[-1]) > TOO_LARGE.get(name, math.inf)
    if is_huge or (name == "atan2" and not any(point)):
        return None
    try:
        value = mpmath.mpmathify(EXACT[name](*map(mpmath.mpf, point)))
    except ZeroDivisionError:
        return None
    return value if isinstance(value, mpmath.mpf) and mpmath.isfinite(value) else None


def around(value):
    nearest = float(value)
    return (
        nearest if nearest <= value else math.nextafter(nearest, -math.inf),
        nearest if nearest >= value else math.nextafter(nearest, math.inf),
    )


@pytest.mark.parametrize("name", OURS)
def test_nothing_is_lost(name):
    rng, defined = random.Random(name), 0
    for _ in range(TRIALS):
        drawn = [some_interval(rng) for _ in range(2 if name in BINARY else 1)]
        box, point = [each[0] for each in drawn], [each[1][0] for each in drawn]
        enclosure, is_continuous, slopes = forward(OURS[name], *box)
        with mpmath.workprec(2400):
            value = exact_value(name, point)
            if value is None:
                assert not is_continuous or abs(point[-1]) > TOO_LARGE.get(name, math.inf), (
                    box,
                    point,
                )
                continue
            defined += 1
            assert enclosure[0] <= value <= enclosure[1], (box, point)
            left = reverse(OURS[name], around(value), *box)
            assert all(x[0] <= p <= x[1] for x, p in zip(left, point, strict=True)), (box, point)
            for k, (_, (_, moved)) in enumerate(drawn):
                other = exact_value(name, [*point[:k], moved, *point[k + 1 :]])
                if is_continuous and other is not None and moved != point[k]:
                    slope = (other - value) / (mpmath.mpf(moved) - point[k])
                    assert slopes[k][0] <= slope <= slopes[k][1], (box, point, moved)
    assert defined > TRIALS / 10


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_interval_arithmetic_encloses(operation):
    result = operation(Interval(0.1, 0.2), Interval(3, 7))
    with mpmath.workprec(200):
        assert all(operation(mpmath.mpf(a), b) in result for a in (0.1, 0.2) for b in (3, 7))
        assert operation(mpmath.mpf(0.1), 3) in operation(0.1, Interval(3, 3))


@pytest.mark.parametrize("text", ["0.1", "0.5", "1e-400", "-1e400", "18.003049000000004298"])
def test_decimal_literals_are_enclosed(text):
    enclosure = decimal_interval(text)
    with mpmath.workprec(200):
        assert mpmath.mpf(text) in enclosure
    assert enclosure.upper <= math.nextafter(enclosure.lower, math.inf)


@pytest.mark.parametrize("bounds", [(2, 1), (math.nan, 1), (math.inf, math.inf)])
def test_bad_intervals_are_refused(bounds):
    with pytest.raises(Error):
        Interval(*bounds)
