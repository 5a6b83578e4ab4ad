"""Every variant of the search gives the shapes that ruler and compass give."""

import itertools
import json
import random

import pytest

import ibbsolver
from ibbsolver import Strategy, solve
from ibbsolver.analysis.search import crew, walker
from ibbsolver.analysis.search.strategy import CHOICES
from trusses import (
    assert_same_roots,
    bar_system,
    coordinates,
    random_truss,
    shapes,
    sierpinski,
    strip,
)

VARIANTS = [
    *(
        Strategy(backtracking=scheme, filtering=filtering, remember=remember)
        for scheme, filtering, remember in itertools.product(
            CHOICES["backtracking"], CHOICES["filtering"], (True, False)
        )
    ),
    *(Strategy(shaving=shaving) for shaving in CHOICES["shaving"]),
    *(Strategy(decomposition=decomposition) for decomposition in CHOICES["decomposition"]),
]


def limited_truss(seed):
    """With limits on pairs of points, so that there are dead ends to jump back from."""
    rng = random.Random(seed)
    points, bars = random_truss(rng, 9)
    system, expected = bar_system(points, bars), shapes(points, bars)
    for _ in range(seed % 4):
        a, b = rng.sample(range(2, 9), 2)
        least = points[a].real + points[b].imag - rng.uniform(-0.5, 2)
        system.add(system[f"x{a}"] + system[f"y{b}"] >= least)
        expected = [shape for shape in expected if shape[a].real + shape[b].imag >= least]
    return system, [coordinates(shape) for shape in expected]


@pytest.mark.parametrize("seed", range(24))
def test_all_variants_agree(seed):
    system, expected = limited_truss(seed)
    for strategy in VARIANTS:
        result = solve(system, strategy=strategy)
        assert result.complete, strategy
        assert all(each.certified for each in result.solutions), strategy
        assert_same_roots(result.solutions, expected)


def test_each_scheme_spares_work():
    def total(**options):
        strategy = Strategy(**{"filtering": "none", "remember": False} | options)
        stats = [solve(limited_truss(seed)[0], strategy=strategy).stats for seed in range(24)]
        return sum(each.block_solves for each in stats), sum(each.backjumps for each in stats)

    bt, plus, gbj, gpb = (total(backtracking=scheme) for scheme in CHOICES["backtracking"])
    assert bt[0] > plus[0] > gbj[0] >= gpb[0]
    assert bt[1] == plus[1] == 0 < gpb[1] < gbj[1]
    assert total(backtracking="bt", filtering="ibf+")[0] < bt[0]
    assert total(remember=True)[0] < gbj[0]


def test_a_dead_end_is_not_tried_for_each_unrelated_choice():
    system = bar_system(*strip(42), reach=1000)
    z = system.variable("z", -9, 9)
    system.add(z * z - 2 * z + 1.001 == 0)
    assert solve(system, timeout=60).infeasible


@pytest.mark.parametrize("decomposition", ["rigid", "none"])
@pytest.mark.parametrize("seed", range(8))
def test_threads_share_out_the_search(monkeypatch, seed, decomposition):
    monkeypatch.setattr(walker, "SLICE", 300)
    monkeypatch.setattr(crew, "_SLICES_ALONE", 1)
    system, expected = limited_truss(seed)
    result = solve(system, strategy=Strategy(threads=3, decomposition=decomposition))
    assert result.complete
    assert_same_roots(result.solutions, expected)


def test_a_root_on_the_border_of_two_threads_is_reported_once(monkeypatch):
    monkeypatch.setattr(walker, "SLICE", 1)
    monkeypatch.setattr(crew, "_SLICES_ALONE", 1)
    system = ibbsolver.System()
    x = system.variable("x", 0, 1)
    system.add(ibbsolver.sin(40 * (x - 0.4871)) == 0)
    roots = solve(system, strategy=Strategy(threads=4)).solutions
    assert [each.certified for each in roots] == [True] * 13


@pytest.mark.parametrize("seed", range(4))
def test_rigid_clusters_break_up_a_block_and_lose_nothing(seed):
    points, bars = sierpinski(2, random.Random(seed))
    system = bar_system(points, bars, reach=9)
    rigid, plain = solve(system), solve(system, strategy=Strategy(decomposition="blocks"))
    assert rigid.stats.largest_block == 2 < plain.stats.largest_block
    assert rigid.complete
    assert_same_roots(rigid.solutions, [each.midpoint for each in plain.solutions])


def test_narrow_domains_prune_inside_clusters():
    points, bars = sierpinski(4, random.Random(0))
    result = solve(bar_system(points, bars, reach=0.2), timeout=60)
    assert result.complete
    assert any(abs(each.midpoint - coordinates(points)).max() < 1e-6 for each in result.solutions)


def test_a_part_that_can_fold_does_not_starve_the_rest_of_splits(shared):
    system = ibbsolver.load(shared / "minibex" / "ponts-equ.bch")
    result = solve(system, timeout=60, strategy=Strategy(decomposition="blocks", shaving="none"))
    assert len(result.solutions) == 128
    assert result.stats.bisections < 20_000


def test_the_benchmark_systems_give_the_roots_of_ibexsolve(shared):
    for name, roots in json.loads((shared / "minibex" / "solutions.json").read_text()).items():
        result = solve(ibbsolver.load(shared / "minibex" / f"{name}.bch"))
        assert result.complete, name
        assert all(each.certified for each in result.solutions), name
        assert_same_roots(result.solutions, roots)
        assert result.stats.largest_block == 2 or not name.startswith("ponts")
