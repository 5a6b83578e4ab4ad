"""The diagnosis of sketches whose faults are known."""

import dataclasses
import math
import random
import threading
from xml.etree import ElementTree

import pytest

import corpus
import freecad_ibb as ibb
import generated
import sketches
from freecad_ibb import objects
from freecad_ibb.analysis.diagnosis import diagnose_model
from freecad_ibb.model import Problem, Source
from sketches import CENTRE, END, START, Builder

SIZES = [{}, {"scale": 1e-3}, {"scale": 1e5}, {"shift": (1e4, -1e4)}]
TRIANGLE = ["Coincident 1", "Coincident 2", "Coincident 3", "left", "right", "d"]
at_any_size = pytest.mark.parametrize("size", SIZES, ids=str)


def names(groups):
    return sorted(sorted(group.names) for group in groups)


def triangle(doc, base=130, anchored=True, **size):
    """Drawn with a base of 20, whatever its dimension says."""
    b = Builder(doc, **size)
    lines = b.polygon(0j, 20 + 0j, sketches.meet(0j, 60, 20 + 0j, 60))
    if anchored:
        b.add("Coincident", lines[0], START, *b.origin)
        b.add("Horizontal", lines[0])
    for line, length, name in zip(lines[::-1], (60, 60, base), ("left", "right", "d"), strict=True):
        b.add("Distance", line, length, name=name)
    return b


def rectangle(b, width=30, height=20):
    lines = b.polygon((0, 0), (width, 0), (width, height), (0, height))
    for line, kind in zip(lines, ["Horizontal", "Vertical"] * 2, strict=True):
        b.add(kind, line, name=f"{kind[0]}{line}")
    return lines


@at_any_size
def test_a_point_at_the_top_of_a_circle_is_singular_not_redundant(doc, size):
    found = ibb.diagnose(sketches.point_on_circle(doc, **size))
    assert (found.verdict, found.dof, found.certified) == ("singular", 0, False)
    assert not (found.redundant or found.conflicts or found.undecided or found.moving)
    (group,) = found.singular
    assert {"radius", "y"} < set(group.names)
    assert not group.removable
    lower = ibb.diagnose(sketches.point_on_circle(doc, y=3, **size), None)
    assert (lower.verdict, lower.flips.count, lower.flips.complete) == ("well-constrained", 2, True)


@at_any_size
def test_three_signed_lengths_are_one_conflict(doc, size):
    sketch, scale = sketches.collinear(doc, **size), size.get("scale", 1)
    found = ibb.diagnose(sketch, None)
    (group,) = found.conflicts
    assert [sketch.Constraints[index].Name for index in group.constraints] == ["AB", "BC", "AC"]
    assert group.mismatch == pytest.approx(5 * scale)
    assert [remedy.value / scale for remedy in group.remedies] == pytest.approx([15, 25, 30])
    assert "every position." in group.domain
    assert (found.verdict, found.dof, found.redundant, found.singular) == ("conflict", 0, [], [])


@at_any_size
def test_three_lengths_that_agree_are_redundant(doc, size):
    found = ibb.diagnose(sketches.collinear(doc, total=30, **size))
    assert (found.verdict, found.certified) == ("redundant", True)
    assert names(found.redundant) == [["AB", "AC", "BC"]]
    assert list(found.redundant[0].removable) == found.redundant[0].constraints


@pytest.mark.parametrize(("size", "anchored"), [({}, False), *((size, True) for size in SIZES)])
def test_a_triangle_that_cannot_close_is_proved_infeasible(doc, size, anchored):
    found = ibb.diagnose(triangle(doc, anchored=anchored, **size).done(solve=False), timeout=None)
    (group,) = found.conflicts
    scale = size.get("scale", 1)
    assert group.names == TRIANGLE
    assert group.mismatch == pytest.approx(10 * scale, rel=1e-5)
    assert [each.value / scale for each in group.remedies] == pytest.approx([70, 70, 120], rel=1e-5)
    assert found.dof == (0 if anchored else 3)
    assert {found.parts[name] for name in ("Edge1", "Edge2", "Edge3")} == {"over"}


def test_a_triangle_that_nearly_closes_is_still_proved_infeasible(doc):
    (group,) = ibb.diagnose(triangle(doc, base=120.001).done(solve=False), None).conflicts
    assert group.names == TRIANGLE
    assert group.mismatch == pytest.approx(0.001, rel=1e-2)


def test_a_drawing_that_is_only_out_of_date_has_no_conflict(doc):
    found = ibb.diagnose(triangle(doc, base=119).done(solve=False), None)
    assert (found.verdict, found.conflicts, names(found.unsolved)) == ("unsolved", [], [["d"]])


def test_a_freedom_that_can_mend_it_is_no_conflict(doc):
    """The linkage cannot close with its crank where it is drawn, but it can elsewhere."""
    b = Builder(doc)
    lines = b.polygon(0j, 40j, 35 + 40j, 50 + 0j)
    b.add("Coincident", lines[0], START, *b.origin)
    b.add("Horizontal", lines[3])
    for line, length in zip(lines, (40, 7, 5, 50), strict=True):
        b.add("Distance", line, length)
    found = ibb.diagnose(b.done(solve=False), None)
    assert (found.verdict, found.conflicts, found.dof) == ("unsolved", [], 1)


def test_a_check_that_only_another_branch_meets_is_no_conflict(doc):
    b = Builder(doc)
    points = [b.point((x, 0)) for x in (0, 10, 30)]
    b.add("Coincident", points[0], START, *b.origin)
    for first, second, length in ((0, 1, 10), (1, 2, 20), (0, 2, 10)):
        b.add("Distance", points[first], START, points[second], START, length)
    for point in points[1:]:
        b.add("Horizontal", points[0], START, point, START)
    found = ibb.diagnose(b.done(solve=False), None)
    assert (found.verdict, found.conflicts) == ("unsolved", [])


def test_a_constraint_without_slope_at_the_drawing_can_be_a_member(doc):
    b = Builder(doc)
    line = b.line((0, 0), (10, 0))
    b.add("Horizontal", line, name="level")
    b.add("Distance", line, 10, name="length")
    b.add("DistanceX", line, START, line, END, 6, name="run")
    assert names(ibb.diagnose(b.done(solve=False), None).conflicts) == [["length", "level", "run"]]


def test_angles_that_do_not_add_up_conflict_by_an_angle(doc):
    b = Builder(doc)
    first, second, third = b.polygon(0j, 10 + 0j, complex(5, 5 * math.sqrt(3)))
    for name, pair in (("a", (first, second)), ("b", (second, third))):
        b.add("Angle", *pair, 120, name=name)
    b.add("Angle", third, first, 123, name="c")
    (group,) = ibb.diagnose(b.done(solve=False), None).conflicts
    assert (group.names, group.kind.value) == (["a", "b", "c"], "°")
    assert group.mismatch == pytest.approx(3)


def test_separate_faults_are_separate_groups(doc):
    b = triangle(doc)
    circles = [b.circle((x, -40), 5) for x in (0, 20, 40)]
    b.add("Radius", circles[0], 5, name="r")
    b.add("Diameter", circles[0], 12, name="diameter")
    b.add("Equal", circles[1], circles[2], name="same")
    b.add("Equal", circles[2], circles[1], name="again")
    found = ibb.diagnose(b.done(solve=False), None)
    assert names(found.conflicts) == [sorted(TRIANGLE), ["diameter", "r"]]
    assert names(found.redundant) == [["again", "same"]]


def test_a_search_without_time_gives_up_and_claims_nothing(doc):
    sketch, cancel = triangle(doc).done(solve=False), threading.Event()
    cancel.set()
    for found in (ibb.diagnose(sketch, timeout=0), ibb.diagnose(sketch, cancel=cancel)):
        assert (found.verdict, found.conflicts) == ("undecided", [])
        assert "d" in found.undecided[0].names
        assert found.redundant == []


def test_a_line_both_horizontal_and_vertical_can_only_vanish(doc):
    b = Builder(doc)
    line = b.line((0, 0), (10, 0))
    b.add("Horizontal", line, name="level")
    b.add("Vertical", line, name="upright")
    (group,) = ibb.diagnose(b.done(solve=False), None).conflicts
    assert group.names == ["level", "upright"]


def test_a_collapsed_line_is_degenerate(doc):
    b = Builder(doc)
    b.circle((0, 0), 500)
    line = b.line((0, 0), (1e-6, 0))
    b.add("Horizontal", line)
    found = ibb.diagnose(b.done(solve=False), None)
    assert (found.verdict, found.conflicts, found.certified) == ("degenerate", [], False)
    assert "Edge2" in found.degenerate[0].summary


def test_only_wholly_redundant_constraints_may_go(doc):
    b = Builder(doc)
    first, second = b.line((0, 0), (10, 0)), b.line((10, 0), (10, 5))
    b.add("Coincident", first, END, second, START, name="joined")
    level = b.add("Horizontal", first, END, second, START, name="level")
    (group,) = ibb.diagnose(b.done(solve=False)).redundant
    assert (group.names, group.removable) == (["joined", "level"], (level,))


def test_geometry_is_coloured_by_part(doc):
    b = Builder(doc)
    lines = rectangle(b)
    b.add("Coincident", lines[0], START, *b.origin)
    b.add("DistanceX", lines[0], START, lines[0], END, 30)
    circle = b.circle((50, 0), 5)
    b.fix(circle, CENTRE, (50, 0))
    b.add("Radius", circle, 5)
    b.add("Diameter", circle, 10)
    found = ibb.diagnose(b.done(solve=False))
    assert list(found.parts.values()) == ["well", "under", "under", "under", "over"]
    assert (found.dof, found.moving) == (1, ["Edge2", "Edge3", "Edge4"])


@pytest.mark.parametrize("seed", range(12))
def test_any_member_of_a_group_can_go_and_no_other_constraint(doc, seed):
    """Points on a line with one distance too many, which agrees for even seeds."""
    chance, b = random.Random(seed), Builder(doc)
    places = chance.sample(range(1, 99), 7)
    points = [b.point((x, 0)) for x in places]
    pairs = [(chance.randrange(k), k) for k in range(1, 7)] + [tuple(chance.sample(range(7), 2))]
    for count, (i, j) in enumerate(pairs):
        error = 0.5 * (seed % 2) * (count == 6)
        b.add("DistanceX", points[i], START, points[j], START, places[j] - places[i] + error)
    sketch = b.done(solve=False)
    found = ibb.diagnose(sketch, None)
    (group,) = found.conflicts + found.redundant
    assert (bool(found.conflicts), group.mismatch) == (seed % 2, pytest.approx(0.5 * (seed % 2)))
    for index in range(7):
        rest = diagnose_model(found.model.without([index]), None)
        assert bool(rest.conflicts or rest.redundant) != (index in group.constraints)


def test_the_plan_is_a_picture_in_the_users_names(doc):
    sketch = sketches.triangle(doc)
    sketch.renameConstraint(len(sketch.Constraints) - 1, "left")
    sketch.Label = "<b>&"
    found = ibb.diagnose(sketch)
    base, apex = found.blocks
    assert (base.unknowns, [each.name for each in base.sources]) == (("Vertex2.x",), ["d"])
    assert (apex.title, apex.parents) == ("Vertex4 x y", (0,))
    texts = [each.text for each in ElementTree.fromstring(found.plan_svg()).iter()]
    assert {"Vertex4 x y", "right, left", "d"} <= set(texts)


def test_each_flip_is_another_shape_that_freecad_keeps(doc):
    sketch = sketches.groove(doc)
    flips = ibb.diagnose(sketch, None).flips
    assert (flips.count, flips.complete) == (4, True)
    assert [[each.name for each in flip.sources] for flip in flips] == [["back"], ["width"]]
    ibb.apply(sketch, flips[1].solution)
    assert [each.X for each in sketch.Geometry] == pytest.approx([50, 47, 49])
    assert sketch.solve() == 0


@pytest.mark.parametrize("layout", ["chain", "star", "staircase"])
def test_millions_of_shapes_are_counted_without_a_list(doc, layout):
    b = Builder(doc)
    if layout == "staircase":
        corners = [((k + 1) // 2 * 3, k // 2 * 2) for k in range(25)]
        lines = b.polygon(*corners, closed=False)
        b.add("Coincident", lines[0], START, *b.origin)
        for line in lines:
            b.add("Vertical" if line % 2 else "Horizontal", line)
            b.add("Distance", line, 2 if line % 2 else 3)
    else:
        points = [b.point((k * k, 0)) for k in range(25)]
        b.add("Coincident", points[0], START, *b.origin)
        for k in range(1, 25):
            other = k - 1 if layout == "chain" else int(k > 1)
            b.add("Horizontal", points[0], START, points[k], START)
            b.add("Distance", points[other], START, points[k], START, k * k - other * other)
    flips = ibb.diagnose(b.done(solve=False), None).flips
    assert (len(flips), flips.count, flips.complete) == (24, 2**24, True)
    assert flips.summary == "16,777,216 shapes in all."


def test_a_strip_of_triangles_is_counted_without_a_list(doc):
    flips = ibb.diagnose(generated.triangle_chain(doc, 150), None).flips
    assert len(flips) > 25
    assert (flips.count, flips.complete) == (2 ** len(flips), True)


def test_inputs_are_picked_one_by_one_and_never_taken_back(doc):
    b = Builder(doc)
    lines = rectangle(b)
    b.add("Distance", lines[0], 30)
    sketch = b.done()
    for seed in range(5):
        picks, chance = [], random.Random(seed)
        while allowed := [
            option.name
            for option in ibb.diagnose(sketch, inputs=picks).input_options
            if option.is_allowed and not option.is_picked
        ]:
            picks.append(chance.choice(allowed))
        found = ibb.diagnose(sketch, inputs=picks)
        assert found.certified
        assert sorted(found.inputs) == sorted(picks)
        assert len(picks) == found.dof == 3
    with pytest.raises(ibb.Error, match="cannot be held"):
        ibb.diagnose(sketch, inputs=["Vertex1.x", "Vertex3.x"])
    with pytest.raises(ibb.Error, match="no free coordinate named 'Vertex99"):
        ibb.diagnose(sketch, inputs="Vertex99.x")


def test_an_input_that_is_singular_here_is_not_offered(doc):
    b = Builder(doc)
    line = b.line((0, 0), (0, 5))
    b.add("Coincident", line, START, *b.origin)
    b.add("Distance", line, 5)
    found = ibb.diagnose(b.done())
    assert [option.name for option in found.input_options if option.is_allowed] == ["Vertex2.x"]


@pytest.mark.parametrize("method", ["exact", "hill-climbing"])
def test_inputs_are_chosen_for_small_blocks(doc, method):
    sketch = sketches.four_bar(doc, driven=False)
    found = ibb.diagnose(sketch, None, choose=method)
    assert (found.certified, len(found.inputs), found.is_optimal) == (True, 1, method == "exact")
    assert max(len(block.unknowns) for block in found.blocks) == 2
    assert ibb.solve(sketch, timeout=None, inputs=found.inputs).held == found.inputs


def test_checks_are_picked_like_inputs(doc):
    sketch = sketches.collinear(doc, total=30)
    assert [each.name for each in ibb.diagnose(sketch).check_options] == ["AB", "BC", "AC"]
    found = ibb.diagnose(sketch, checks=["AB"])
    assert (found.checks, found.certified) == (["AB"], True)
    assert [each.is_allowed for each in found.check_options] == [True, False, False]
    with pytest.raises(ibb.Error, match="cannot be a check"):
        ibb.diagnose(sketch, checks=["AB", "BC"])


def test_an_unknown_constraint_is_named_and_limits_every_claim(doc):
    model = objects.read(sketches.point_on_circle(doc))
    problem = Problem("Group (constraint 9) is not supported", Source(8, "Group"))
    found = diagnose_model(dataclasses.replace(model, unsupported=[problem]))
    assert (found.verdict, found.certified, found.singular) == ("unsupported", False, [])
    assert (found.flips.count, found.flips.complete) == (0, False)
    assert "constraint 9" in str(found)


def test_an_empty_sketch_and_wrong_arguments(doc):
    sketch = Builder(doc).done()
    for arguments in ({"timeout": math.nan}, {"choose": "best"}, {"inputs": 3}):
        with pytest.raises(ibb.Error):
            ibb.diagnose(sketches.triangle(doc), **arguments)
    with pytest.raises(ibb.Error, match=r"empty|no geometry"):
        ibb.diagnose(sketch)


def test_real_sketches_have_the_freedom_that_freecad_gives_them(shared):
    compared = 0
    for row, sketch in corpus.sketches(shared, sample=6, where=corpus.is_clean):
        if sketch.ExternalGeometry or not sketch.Geometry:
            continue
        found = ibb.diagnose(sketch, None)
        assert (found.dof, found.conflicts) == (int(row["dof"]), []), row["file"]
        compared += 1
    assert compared
