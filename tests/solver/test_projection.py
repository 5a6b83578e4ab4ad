"""Projections against closed forms. Work is bounded by a number of boxes, never by the clock."""

import math
import multiprocessing
import os
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import ibbsolver as ibb
import projections as cases
from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.projection import Feasibility, Question, blank_paving, cells
from ibbsolver.kernel.paving_layout import Tactics
from projections import samples


def paved(system, axes, limit=4000, **options):
    question = Question(system, axes, **options)
    return blank_paving(question).refine(None, limit=limit, workers=1)


def assert_agrees(paving, holds, slack=1e-9):
    """`holds(*coordinates, slack)` is the closed form, widened by the slack."""
    assert holds(*samples(paving.inner, 4000), slack).all()
    assert not holds(*samples(paving.excluded, 4000), -slack).any()


def test_wavy_ring_is_bracketed_to_the_last_digit():
    system, axes, _ = cases.wavy_ring()
    paving = ibb.project(system, axes, timeout=None)
    for boxes in (paving.inner, paving.outer):
        assert (boxes.min(), boxes.max()) == pytest.approx((-1.430528, 1.998997), abs=1e-6)
    assert 0 < paving.outer_volume - paving.inner_volume < 1e-9


@pytest.mark.parametrize(
    ("case", "reaches"),
    [
        (cases.sliding_arm, cases.sliding_arm_reaches),
        (lambda: cases.sliding_arm(obstacle=False), None),
        (cases.sailboat, None),
        (cases.five_bar, cases.five_bar_reaches),
        (cases.three_link_arm, lambda x, y: np.abs(np.hypot(x, y) - 4) <= 3),
    ],
)
def test_areas_are_bracketed(case, reaches):
    system, axes, area = case()
    paving = paved(system, axes, limit=12_000)
    assert 0.95 * area < paving.inner_volume < area < paving.outer_volume < 1.05 * area
    if reaches:
        assert reaches(*samples(paving.inner, 4000)).all()
        assert not reaches(*samples(paving.excluded, 4000)).any()


def test_no_solution_of_the_sailboat_is_excluded():
    paving = paved(*cases.sailboat()[:2])
    random = np.random.default_rng(1)
    rudder = random.uniform(-0.2, 0.2, 20_000)
    # Both equations are linear in the wind's force and the speed, so the rudder sets the sail.
    drag = 300 * np.sin(rudder) ** 2 + 60
    sail = 2 * np.arctan(300 * np.sin(2 * rudder) / drag)
    heading = random.uniform(0, 2 * math.pi, len(sail))
    speed = 1000 * np.cos(heading + sail) / (drag / np.sin(sail) + 100 * np.sin(sail))
    known = np.column_stack([heading, speed])[(speed >= 0) & (np.abs(sail) < math.pi / 2)]
    assert len(known) > 1000
    assert all(paving.at(*point) is not Feasibility.INFEASIBLE for point in known[:1000])


@pytest.mark.parametrize("seed", range(6))
def test_domains_and_inequalities_hold_on_whole_boxes(seed):
    a, b, c, top = np.random.default_rng(seed).uniform(0.3, 1.2, 4).tolist()
    system = ibb.System()
    x, y, z = (
        system.variable("x", -2, 2),
        system.variable("y", -2, 2),
        system.variable("z", -top, 9),
    )
    system.add(x**2 + a * y**2 + z**2 == 3)
    system.add(z + b * x <= c)

    def holds(x, y, slack):
        square = 3 - x**2 - a * y**2
        roots = np.sqrt(np.maximum(square, 0)) * np.array([[-1], [1]])
        return (square >= -slack) & ((roots >= -top - slack) & (roots + b * x <= c + slack)).any(0)

    assert_agrees(paved(system, ["x", "y"], limit=1500), holds)


def test_points_where_a_function_has_no_value_are_not_feasible():
    system = ibb.System()
    x, y = system.variable("x", -2, 3), system.variable("y")
    system.add(y == ibb.sqrt(x) + 1 / (x - 1))
    system.add(ibb.log(2.5 - x) <= 100)
    paving = paved(system, ["x"], limit=500)
    assert paving.inner_volume == pytest.approx(2.5, abs=1e-6)
    assert all(paving.at(x) is not Feasibility.FEASIBLE for x in (-1e-9, 1.0, 2.5))


def test_a_ball_in_three_variables_without_equations():
    system = ibb.System()
    system.add(sum(system.variable(name, -1.1, 1.2) ** 2 for name in "xyz") <= 1)
    paving = paved(system, ["x", "y", "z"], limit=30_000)
    assert (
        0.85 < paving.inner_volume / (4 / 3 * math.pi) < 1 < paving.outer_volume / (4 / 3 * math.pi)
    )
    assert_agrees(paving, lambda x, y, z, slack: x**2 + y**2 + z**2 <= 1 + slack)


def test_a_curve_is_enclosed_and_has_no_inside():
    system = ibb.System()
    x, y, t = system.variable("x", -2, 2), system.variable("y", -2, 2), system.variable("t", 0, 7)
    system.add(x == ibb.cos(t))
    system.add(y == ibb.sin(2 * t))
    paving = paved(system, ["x", "y"])
    assert paving.inner_volume == 0 and paving.outer_volume < 0.2
    turns = np.linspace(0, 7, 300)
    assert {paving.at(math.cos(t), math.sin(2 * t)) for t in turns} == {Feasibility.UNDECIDED}


def test_boxes_tile_the_domain_and_volumes_are_rounded_safely():
    system = ibb.System()
    system.add(system.variable("x", 0.1, 0.7) * system.variable("y", 0.3, 1.9) <= 0.4)
    paving = paved(system, ["x", "y"], limit=600)

    def exact(boxes):
        return sum(math.prod(Fraction(b) - Fraction(a) for a, b in box) for box in boxes.tolist())

    assert exact(paving.outer) + exact(paving.excluded) == exact(system.box()[None])
    assert paving.inner_volume <= exact(paving.inner) < exact(paving.outer) <= paving.outer_volume
    for verdict in Feasibility:
        assert {paving.at(*box.mean(axis=1)) for box in paving.boxes(verdict)} == {verdict}
    assert paving.at(5, 1) is Feasibility.UNDECIDED


@pytest.mark.parametrize("part", ["drifts", "skips", "weighs", "uses_tubes"])
def test_each_part_can_be_turned_off_without_a_false_verdict(part):
    system, axes, _ = cases.sliding_arm()
    paving = paved(system, axes, limit=1000, tactics=Tactics(**{part: False}))
    assert part == "drifts" or cases.sliding_arm_reaches(*samples(paving.inner, 2000)).all()
    assert not cases.sliding_arm_reaches(*samples(paving.excluded, 2000)).any()
    assert paving.inner_volume < 22.57 < paving.outer_volume


def test_blocks_without_a_say_are_left_out():
    system, axes, _ = cases.five_bar()
    plain = paved(system, axes, limit=1000)
    cases.add_strip(system, 30)
    tip = system["x"]
    for k in range(30):
        system.add((mark := system.variable(f"mark {k}", -500, 500)) == tip + 3)
        tip = mark
    question = Question(system, axes)
    assert len(question.prepared(Budget()).problem.blocks.table) == 2
    assert np.array_equal(paved(system, axes, limit=1000).inner, plain.inner)


def test_a_block_far_downstream_keeps_its_say():
    system = ibb.System()
    tip = system.variable("x", -10, 10)
    for k in range(20):
        system.add((mark := system.variable(f"mark {k}", -99, 25)) == tip + 1)
        system.add((system.variable(f"flip {k}", -99, 99) - mark) ** 2 == 4)
        tip = mark
    system.add(system.variable("root", -9, 9) ** 2 == tip - 17)
    paving = paved(system, ["x"], limit=300)
    assert (paving.outer.min(), paving.outer.max()) == pytest.approx((-3, 5), abs=1e-6)
    assert paving.inner_volume == pytest.approx(8, abs=1e-6)


def test_an_unrelated_part_without_a_solution_excludes_all():
    system, axes, _ = cases.five_bar()
    u, v = system.variable("u", -9, 9), system.variable("v", -9, 9)
    system.add(u**2 + v**2 == 1)
    system.add(u + v == 1.5)
    paving = paved(system, axes)
    assert paving.outer_volume == 0 and paving.reason == "all is decided"


def test_a_redundant_equation_that_fails_is_not_overlooked():
    system = ibb.System()
    x, y, z = (system.variable(name, -1, 1) for name in "xyz")
    system.add(z == x)
    system.add(z == y)
    system.constraints[1] = system.constraints[1].as_check(1e-9)
    assert paved(system, ["x", "y"], limit=2000).inner_volume == 0


def ring_with_play(**options):
    system = ibb.System()
    x, y, z = system.variable("x", -3, 3), system.variable("y", -3, 3), system.variable("z", -9, 9)
    radius = sum(system.parameter(f"part {k}", 0.19, 0.21) * (-1) ** (k < 2) for k in range(14))
    system.add(x**2 + y**2 + z**2 == radius**2)
    system.add(z**2 <= 3)
    return paved(system, ["x", "y"], **options)


def test_parameters_count_with_all_their_values():
    paving = ring_with_play(limit=1500)
    assert np.hypot(*samples(paving.inner, 2000)).max() <= 1.86
    assert np.hypot(*samples(paving.inner, 2000)).min() >= math.sqrt(2.14**2 - 3)
    radii = np.hypot(*samples(paving.excluded, 2000))
    assert ((radii > 2.14) | (radii < math.sqrt(1.86**2 - 3))).all()


def test_one_failing_value_of_the_parameters_can_exclude():
    paving = ring_with_play(limit=6000, must_hold_for_all=True)
    area = math.pi * (1.86**2 - (2.14**2 - 3))
    assert 0.7 * area < paving.inner_volume < area < paving.outer_volume < 1.1 * area


def followed(system, axes, start, **options):
    hint = np.array([start[symbol.name] for symbol in system.symbols], dtype=float)
    return paved(system, axes, hint=hint, follows_hint=True, **options)


def test_a_branch_is_not_taken_for_another_with_the_same_sign():
    system = ibb.System()
    x, y = system.variable("x", -6, 6), system.variable("y", -9, 9)
    system.add(y**3 - 3 * y == x)
    paving = followed(system, ["x"], {"x": 2, "y": 2}, limit=1500)
    assert (paving.inner.min(), paving.inner.max()) == pytest.approx((-2, 6), abs=1e-2)
    assert paving.inner.min() > -2


def test_a_branch_is_followed_round_a_hole_and_keeps_its_side():
    system = ibb.System()
    x, y = system.variable("x", -8, 8), system.variable("y", -8, 8)
    u, v = system.variable("u", -9, 9), system.variable("v", -9, 9)
    system.add(u**2 + v**2 == 25)
    system.add((x - u) ** 2 + (y - v) ** 2 == 4)
    system.add(v >= -3)

    def holds(x, y, slack):
        reach = np.hypot(x, y)
        turn = np.arccos(np.clip((21 + reach**2) / (10 * np.maximum(reach, 1)), -1, 1))
        height = 5 * np.sin(np.arctan2(y, x) + turn)
        return (np.abs(reach - 5) <= 2 + slack) & (height >= -3 - slack)

    paving = followed(system, ["x", "y"], {"x": 4, "y": 1, "u": 4, "v": 3})
    assert_agrees(paving, holds)
    assert paving.inner_volume > 0.8 * paving.outer_volume


def test_refining_only_adds_to_what_is_proved():
    system, axes, _ = cases.five_bar()
    coarse = ibb.project(system, axes, None, limit=1000)
    volume, fine = coarse.inner_volume, coarse.refine(None, limit=3000)
    assert coarse.inner_volume == volume < fine.inner_volume
    assert fine.outer_volume < coarse.outer_volume
    assert {fine.at(*box.mean(axis=1)) for box in coarse.inner} == {Feasibility.FEASIBLE}


def test_cancelling_returns_what_was_reported():
    system, axes, area = cases.five_bar()
    cancel, reports = threading.Event(), []

    def report(paving):
        reports.append(paving)
        cancel.set()

    paving = ibb.project(system, axes, None, cancel=cancel, on_progress=report, workers=2)
    assert paving.reason == "the work was cancelled"
    assert reports[0].inner_volume <= paving.inner_volume < area < paving.outer_volume
    assert ibb.project(system, axes, timeout=0).outer_volume == pytest.approx(1600)


def assert_runs_on(executor):
    system, axes, area = cases.five_bar()
    paving = ibb.project(system, axes, None, limit=2000, executor=executor, workers=2)
    assert 0.7 * area < paving.inner_volume < area < paving.outer_volume
    assert cases.five_bar_reaches(*samples(paving.inner, 1000)).all()


def test_threads_and_processes():
    with ThreadPoolExecutor(2) as threads:
        assert_runs_on(threads)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as processes:
        assert_runs_on(processes)


def test_a_local_dask_cluster():
    distributed = pytest.importorskip("dask.distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with (
        distributed.LocalCluster(
            n_workers=2, processes=False, protocol="tcp://", **options
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert_runs_on(client.get_executor(pure=False))


def test_a_vast_or_open_domain_shrinks_to_what_matters():
    system = ibb.parse("Variables x; y in [-1e8, 1e8]; z; Constraints x^2 + y^2 + z^2 = 1; end")
    paving = ibb.project(system, ["x", "y"], None, limit=4000)
    assert 3 < paving.inner_volume < math.pi < paving.outer_volume < 3.3


@pytest.mark.parametrize(
    ("variables", "options", "message"),
    [
        ([], {}, "one, two or three"),
        (["x", "x"], {}, "different"),
        (["w"], {}, "no variable"),
        ([0], {}, "Name the variables"),
        (["p"], {}, "is a parameter"),
        (["free"], {}, "bounded domain"),
        (["x"], {"timeout": math.nan}, "timeout"),
        (["x"], {"limit": 0}, "limit"),
        (["x"], {"workers": -1}, "workers"),
        (["x"], {"executor": "dask"}, "executor"),
    ],
)
def test_bad_input(variables, options, message):
    system = ibb.System()
    system.add(system.variable("x", 0, 1) <= system.parameter("p", 1) + system.variable("free"))
    with pytest.raises(ibb.Error, match=message):
        ibb.project(system, variables, **options)


def test_boxes_are_encoded_exactly_and_damage_is_noticed():
    table = paved(*cases.five_bar()[:2])._table
    data = cells.encode(table)
    assert np.array_equal(cells.decode(data, 2), table) and len(data) < len(table)
    for damaged in (data[:-3], b"", cells.encode(table[:-1]), cells.encode(np.roll(table, 1, 0))):
        with pytest.raises(ibb.Error, match="damaged"):
            cells.decode(damaged, 2)


@pytest.mark.parametrize("seed", range(int(os.environ.get("IBB_RANDOM_SYSTEMS", "8"))))
def test_random_systems_agree_with_the_search_for_all_roots(seed):
    random = np.random.default_rng(seed)
    system = ibb.System()
    terms = [system.variable(name, -2, 2) for name in "xy"]
    functions = (ibb.sin, abs, lambda t: t**2, lambda t: ibb.sqrt(t + 1), lambda t: t)

    def mixture(parts):
        picks = random.integers(len(functions), size=len(parts))
        weights = random.uniform(-1, 1, len(parts)).tolist()
        return sum(w * functions[k](part) for w, k, part in zip(weights, picks, parts, strict=True))

    for block in range(3):
        own = [system.variable(f"u{block}{k}", -3, 3) for k in range(random.integers(1, 3))]
        for unknown in own:
            earlier = [terms[k] for k in random.integers(len(terms), size=2)]
            system.add(unknown ** int(random.integers(1, 4)) == mixture([*own, *earlier]) + 0.2)
        terms += own
    system.add(mixture(terms[::2]) <= 0.5)
    paving = paved(system, ["x", "y"], limit=500)
    assert len(paving.undecided) < len(paving)
    for boxes, is_solvable in ((paving.inner, True), (paving.excluded, False)):
        for x, y in samples(boxes, 6, seed).T.tolist() if len(boxes) else ():
            roots = ibb.solve(system.with_parameters({0: x, 1: y})).solutions
            assert bool(roots) if is_solvable else not any(each.certified for each in roots)
