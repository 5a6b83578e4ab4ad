"""Nominal intervals: the paper's arithmetic, set operations and relations."""

import math
import operator
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ibbsolver import Error
from ibbsolver import NominalInterval as N

INF = math.inf
intervals = st.lists(st.floats(-1e6, 1e6), min_size=3, max_size=3).map(lambda xs: N(*sorted(xs)))


def triples(pieces):
    return [pytest.approx(tuple(piece), rel=1e-14, abs=1e-200) for piece in pieces]


@given(intervals, intervals, st.sampled_from(["add", "sub", "mul", "truediv"]))
def test_arithmetic_contains_every_exact_result(a, b, name):
    operation = getattr(operator, name)
    result = operation(a, b)
    for x in a:
        for y in filter(lambda y: y or name != "truediv", b):
            assert result.lower <= operation(Fraction(x), Fraction(y)) <= result.upper
    if name != "truediv":
        assert result.nominal == operation(a.nominal, b.nominal)


def test_arithmetic_is_the_papers():
    a, b = N(1, 2, 3), N(4, 5, 8)
    expected = [(5, 7, 11), (-7, -3, -1), (4, 10, 24), (1 / 8, 2 / 5, 3 / 4), (7, 8, 9), (2, 3, 6)]
    assert triples([a + b, a - b, a * b, a / b, 10 - a, 6 / a]) == expected


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        (N(1, 2, 3), N(0, 0, 0), [(-INF, 0, INF)]),
        (N(-3, -2, -1), N(-2, -1, 0), [(0.5, 0.5, INF)]),
        (N(-3, -2, -1), N(-2, 1, 4), [(-INF, -0.25, -0.25), (0.5, 0.5, INF)]),
        (N(-3, -2, -1), N(0, 1, 4), [(-INF, -0.25, -0.25)]),
        (N(-1, 0, 1), N(-2, 1, 4), [(-INF, 0, INF)]),
        (N(1, 2, 3), N(-2, -1, 0), [(-INF, -0.5, -0.5)]),
        (N(1, 2, 3), N(-2, 1, 4), [(-INF, -0.5, -0.5), (0.25, 0.25, INF)]),
        (N(1, 2, 3), N(0, 1, 4), [(0.25, 0.25, INF)]),
    ],
)
def test_division_by_an_interval_with_zero(a, b, expected):
    assert triples(a.divide(b)) == expected


def test_set_operations():
    a, b = N(0, 1, 4), N(2, 5, 6)
    assert tuple(a.intersection(b)) == (2, 3, 4)
    assert triples(a.union(b)) == [(0, 3, 6)]
    assert triples(a.difference(b)) == [(0, 1, 2)]
    assert triples(a.difference(N(2, 2, 3))) == [(0, 1, 2), (3, 3, 4)]
    assert a.intersection(N(5, 5, 6)) is None
    assert N(5, 5, 6).union(a) == (a, N(5, 5, 6))
    assert a.difference(a) == ()


def test_relations():
    a = N(1, 2, 3)
    assert a == N(1, 3, 3) and hash(a) == hash(N(1, 3, 3))
    assert not a.is_nominally_equal(N(1, 3, 3)) and a.is_nominally_equal(N(1, 2, 3))
    assert not a.is_strictly_equal(a) and N(2, 2, 2).is_strictly_equal(2)
    assert a > N(0, 5, 9) and a < N(0, 5, 9) and a >= N(1, 1, 1) and not a > N(1, 1, 1)
    assert a.is_strictly_above(N(0, 1, 1), or_equal=True) and not a.is_strictly_above(N(0, 1, 1))
    assert a.is_strictly_below(4) and not a.is_strictly_below(3)
    assert a in N(1, 1, 4) and not a.is_inside(N(1, 1, 4)) and a.is_inside(N(0, 1, 4))
    assert a.is_positive and (-a).is_negative and a.width == 2


@pytest.mark.parametrize(
    "values", [(3, 2, 1), (0, 2, 1), (0, math.nan, 1), (0, INF, INF), ("0", 1, 2)]
)
def test_invalid_intervals_are_refused(values):
    with pytest.raises(Error):
        N(*values)
