"""Wang and Nnaji's linear methods and enclosures, against published and recomputed values."""

import itertools

import mpmath
import numpy as np
import pytest

from ibbsolver import System
from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.soft import linear
from ibbsolver.analysis.soft.contractor import SoftContractor
from ibbsolver.analysis.soft.enclosure import chord
from ibbsolver.analysis.soft.separable import RECIPROCAL
from ibbsolver.kernel import opcodes as op

TALL = np.array([[1, 3], [4, 2], [1, -1], [-2, 4]], dtype=float)
TALL_TARGETS = np.array([[0, 6], [-6, 8], [-1, 1], [-4, 1]], dtype=float)
BAND = [
    [[3.7, 4.3], [-1.5, -0.5], [0, 0]],
    [[-1.5, -0.5], [3.7, 4.3], [-1.5, -0.5]],
    [[0, 0], [-1.5, -0.5], [3.7, 4.3]],
]


def wide(count):
    return np.tile([-1000.0, 1000.0], (count, 1))


def seidel(matrix, targets):
    rows = linear.dense_rows(np.array(matrix, dtype=float), np.array(targets, dtype=float))
    return linear.gauss_seidel(rows, wide(len(matrix[0])), sweeps=1000, least_gain=1e-13)


def test_the_tall_system_by_each_method():
    matrix = np.stack([TALL, TALL], axis=-1)
    assert seidel(matrix, TALL_TARGETS) == pytest.approx(np.array([[-1.8, 2.4], [-0.8, 1.45]]))
    system = linear.linear_system(linear.dense_rows(matrix, TALL_TARGETS), wide(2))
    by_svd = linear.preconditioned(system, linear.pseudo_inverse(TALL), wide(2))
    assert by_svd == pytest.approx(np.array([[-1.21341, 2.09756], [-0.92683, 1.20122]]), abs=1e-5)
    best = linear.simplex_factors(system, wide(2), [0, 1], Budget())
    hull = linear.preconditioned(system, best, wide(2))
    assert hull == pytest.approx(np.array([[-0.3, 5 / 3], [-0.25, 1]]))
    assert (hull[:, 0] <= [-0.3, -0.25]).all() and (hull[:, 1] >= [5 / 3, 1]).all()


def test_the_first_system_of_ning_and_kearfott_keeps_its_hull():
    matrix = np.tile([-1.0, 1.0], (4, 4, 1))
    matrix[range(4), range(4)] = [[4, 6], [-6, -4], [9, 11], [-11, -9]]
    box = seidel(matrix, [[-2, 4], [1, 8], [-4, 10], [2, 12]])
    expected = [[-2.6, 3.1], [-3.9, 1.65], [-1.4833, 2.15], [-2.35, 0.7944]]
    assert box == pytest.approx(np.array(expected), abs=1e-4)
    hull = np.array([[-2.5, 3.1], [-3.9, 1.2], [-1.4, 2.15], [-2.35, 0.6]])
    assert (box[:, 0] <= hull[:, 0]).all() and (box[:, 1] >= hull[:, 1]).all()


@pytest.mark.parametrize(
    ("targets", "expected"),
    [
        ([[-14, 14], [-9, 9], [-3, 3]], [[-6.38, 6.38], [-6.40, 6.40], [-3.40, 3.40]]),
        ([[-14, 0], [-9, 0], [-3, 0]], [[-6.38, 0], [-6.40, 0], [-3.40, 0]]),
        ([[0, 14], [0, 9], [0, 3]], [[0, 6.38], [0, 6.40], [0, 3.40]]),
        ([[2, 14], [3, 9], [-3, 1]], [[0.523, 6.25], [0.499, 6.07], [-0.743, 2.73]]),
    ],
)
def test_the_banded_systems(targets, expected):
    assert seidel(BAND, targets) == pytest.approx(np.array(expected), abs=0.006)


@pytest.mark.parametrize("method", ["gauss-seidel", "svd"])
@pytest.mark.parametrize("has_inequality", [False, True])
def test_convergence_is_quadratic(method, has_inequality):
    system = System()
    x, y = system.variable("x", -1, 1), system.variable("y", -1, 1)
    system.add(x**2 - 4 * y == 0)
    system.add(y**2 - 2 * x + 4 * y == 0)
    if has_inequality:
        system.add(x <= y)
    contractor, box, widths = SoftContractor(system, method), system.box(), [4.0]
    while widths[-1] > 1e-30:
        box = contractor.once(box, Budget())
        assert (box[:, 0] <= 0).all() and (box[:, 1] >= 0).all()
        widths.append(np.diff(box).sum())
        assert len(widths) < 9
    assert all(new <= 0.5 * old**2 + 1e-14 * old for old, new in itertools.pairwise(widths))


FUNCTIONS = {
    (op.SQR, 0): lambda t: t**2,
    (op.POWI, 3): lambda t: t**3,
    (op.POWI, 6): lambda t: t**6,
    (RECIPROCAL, 0): lambda t: 1 / t,
    (op.ABS, 0): abs,
    **{
        (getattr(op, name.upper()), 0): getattr(mpmath, name)
        for name in ("sqrt", "sign", "exp", "log", "sin", "cos", "tan", "asin", "atan", "tanh")
    },
}


@pytest.mark.parametrize(("code", "exponent"), FUNCTIONS)
def test_a_chord_encloses_its_function(code, exponent):
    random = np.random.default_rng(code)
    for _ in range(25):
        lower = float(random.uniform(-3, 3))
        upper = lower + float(10 ** random.uniform(-6, 1))
        slope, offset = chord(code, exponent, (lower, upper))
        with mpmath.workdps(50):
            for t in map(mpmath.mpf, np.linspace(lower, upper, 17).tolist()):
                value = FUNCTIONS[code, exponent](t)
                assert mpmath.im(value) != 0 or offset[0] <= value - slope * t <= offset[1]


def test_a_chord_is_tight():
    slope, offset = chord(op.POWI, 3, (-1.0, 1.0))
    assert (slope, *offset) == pytest.approx((1, -2 / 27**0.5, 2 / 27**0.5), abs=3e-2)
