"""Modes, travel and tolerances of mechanisms, against their closed forms."""

import itertools
import math
import re

import numpy as np
import pytest
from FreeCAD import Placement, Rotation, Vector

import assemblies
import freecad_ibb as ibb
from assemblies import Builder, X, Y, Z, angle, drift_on_solve, frame, meet, polar, pose, travel
from freecad_ibb import objects

pytestmark = pytest.mark.freecad1

ASKEW = Placement(Vector(7, -4, 3), Rotation(25, -35, 50))


def modes(assembly, name, **options):
    """One joint's position in every mode. All must be certified, and the list complete."""
    result = ibb.solve(assembly, timeout=None, **options)
    assert result.complete
    assert all(each.certified for each in result.solutions)
    return [each[name].midpoint for each in result.solutions]


def same_angles(found, expected):
    return sorted(np.mod(found, 360)) == pytest.approx(sorted(np.mod(expected, 360)), abs=1e-8)


def rocker_angle(crank_angle, side=1, crank=40.0, rocker=20.0):
    x, y, _ = meet(polar(crank, crank_angle), 35, (50, 0), rocker, side)
    return math.degrees(math.atan2(y, x - 50))


@pytest.mark.parametrize("tilt", [None, ASKEW])
def test_four_bar(doc, tilt):
    assembly = assemblies.four_bar(doc, tilt=tilt)
    assert same_angles(modes(assembly, "Output"), [rocker_angle(58, side) for side in (1, -1)])

    reach = ibb.safe_range(assembly, "Input")
    ends = [math.degrees(math.acos((50**2 + 40**2 - span**2) / 4000)) for span in (15, 55)]
    assert ends[0] <= reach.lower <= ends[0] + 1e-3
    assert ends[1] - 1e-3 <= reach.upper <= ends[1]
    assert "locks" in reach.upper_reason
    assert not reach.turns_fully

    before = pose(assembly)
    with pytest.raises(ibb.Error, match=r"74\.41"):
        ibb.set_dimension(assembly, "Input", 80)
    assert (pose(assembly) == before).all()


def test_the_four_bar_has_no_pose_at_80_degrees(doc):
    assembly = assemblies.four_bar(doc)
    doc.Crank.Placement = frame(turn=80)
    result = ibb.solve(assembly)
    assert (result.solutions, result.complete) == ([], True)


def test_a_mode_is_applied_in_one_undo_step_and_kept_by_edits(doc):
    assembly = assemblies.four_bar(doc, tilt=ASKEW)
    before, steps = pose(assembly), doc.UndoCount
    ibb.apply(assembly, ibb.solve(assembly).solutions[1])
    assert doc.UndoCount == steps + 1
    assert drift_on_solve(assembly) < 1e-7
    for degrees in (15, 74, 30):
        ibb.set_dimension(assembly, "Input", degrees)
        assert angle(doc.Input) == pytest.approx(degrees)
        assert same_angles([angle(doc.Output)], [rocker_angle(degrees, -1)])
    for _ in range(4):
        doc.undo()
    assert np.abs(pose(assembly) - before).max() < 1e-9


def test_the_user_picks_the_drivers(doc):
    assembly = assemblies.crank_slider(doc)
    assert ibb.drivers(assembly) == ["Input"]
    height, run = 15 * math.sin(math.radians(40)), 15 * math.cos(math.radians(40))
    along = math.sqrt(50**2 - height**2)
    assert modes(assembly, "Stroke") == pytest.approx([run + along, run - along])
    assert same_angles(modes(assembly, "Input", drive="Stroke"), [40, -40])
    assert ibb.drivers(assembly) == ["Input"]

    ibb.set_drivers(assembly, [doc.Stroke])
    doc.Stroke.Label = "Ram"
    assert same_angles(modes(assembly, "Input"), [40, -40])
    with pytest.raises(ibb.Error, match="Pin cannot drive together with Ram"):
        ibb.set_drivers(assembly, ["Ram", "Pin"])
    with pytest.raises(ibb.Error, match="only a joint that turns or slides"):
        ibb.set_drivers(assembly, "Pin.X1")
    with pytest.raises(ibb.Error, match="no joint 'Motor'"):
        ibb.set_drivers(assembly, "Motor")
    assert ibb.drivers(assembly) == ["Ram"]
    ibb.set_drivers(assembly, [])
    assert ibb.drivers(assembly) == ["Input"]
    ibb.set_dimension(assembly, "Ram", "2 in")
    assert (travel(doc.Stroke), ibb.drivers(assembly)) == (pytest.approx(50.8), ["Ram"])


def test_a_label_that_is_the_name_of_another_joint(doc):
    assembly = assemblies.arm(doc)
    doc.Elbow.Label, doc.Shoulder.Label = "Wrist", "Elbow"
    ibb.set_dimension(assembly, "Elbow", 10)
    ibb.set_dimension(assembly, "Wrist", 20)
    assert (angle(doc.Shoulder), angle(doc.Elbow)) == pytest.approx((10, 20))


def test_a_joint_at_a_dead_position_cannot_drive(doc):
    assembly = assemblies.crank_slider(doc, crank_angle=0)
    with pytest.raises(ibb.Error, match="dead position"):
        ibb.safe_range(assembly, "Stroke")
    assert ibb.safe_range(assembly, "Input").turns_fully


def test_limits_end_travel_and_rule_out_modes(doc):
    assembly = assemblies.crank_slider(doc, tilt=ASKEW, LengthMin=45.0)
    assert len(modes(assembly, "Stroke")) == 1
    reach = ibb.safe_range(assembly, "Input")
    end = math.degrees(math.acos((15**2 + 45**2 - 50**2) / (2 * 15 * 45)))
    assert end - 1e-3 <= reach.upper <= end
    assert "'Stroke' reaches its lower limit of 45 mm" in reach.upper_reason
    with pytest.raises(ibb.Error, match="lower limit"):
        ibb.set_dimension(assembly, "Stroke", 44.9)
    ibb.set_dimension(assembly, "Stroke", 45)
    assert all(ibb.certify(assembly, drive=each).certified for each in ("Stroke", "Input"))


@pytest.mark.parametrize(
    ("limits", "is_met"),
    [
        ({"AngleMax": 50.0}, False),
        ({"AngleMin": 60.0}, False),
        ({"AngleMax": 60.0}, True),
        ({"AngleMin": 60.0, "AngleMax": 400.0}, False),
        ({"AngleMin": 400.0, "AngleMax": 420.0}, True),
        ({"AngleMin": 70.0, "AngleMax": 50.0}, True),
    ],
)
def test_a_broken_limit_is_not_certified(doc, limits, is_met):
    assembly = assemblies.four_bar(doc, **limits)
    assert ibb.certify(assembly).certified == is_met
    assert len(ibb.solve(assembly).solutions) == 2 * is_met


def test_a_mode_is_found_whichever_turn_its_limits_are_written_in(doc):
    assembly = assemblies.four_bar(doc)
    doc.Output.EnableAngleMin = doc.Output.EnableAngleMax = True
    doc.Output.AngleMin, doc.Output.AngleMax = -300, -120
    assert same_angles(modes(assembly, "Output"), [rocker_angle(58, side) for side in (1, -1)])


def test_a_spatial_four_bar(doc):
    assembly = assemblies.spatial_four_bar(doc, ASKEW)
    diagnosis = ibb.diagnose(assembly)
    assert (diagnosis.dof, list(diagnosis.idle_spins)) == (1, ["Link"])
    for degrees in (70, 200):
        ibb.set_dimension(assembly, "Input", degrees)
        # |centre - ball + 25 (0, cos t, sin t)|² is the link's 1700 mm².
        apart = np.subtract((30, 5, 20), polar(10, degrees))
        cosine = (1700 - apart @ apart - 25**2) / (50 * math.hypot(*apart[1:]))
        roots = [math.atan2(apart[2], apart[1]) + side * math.acos(cosine) for side in (1, -1)]
        assert same_angles(modes(assembly, "Output"), np.degrees(roots))
        assert drift_on_solve(assembly) < 1e-7


def test_hookes_joint(doc):
    assembly = assemblies.cardan(doc, bend=30)
    ibb.set_dimension(assembly, "Input", 50)
    expected = math.degrees(math.atan(math.tan(math.radians(50)) * math.cos(math.radians(30))))
    assert angle(doc.Output) == pytest.approx(expected)
    assert same_angles(modes(assembly, "Output"), [expected, expected + 180])


def test_a_six_axis_arm_reaches_a_pose_in_eight_ways(doc):
    b, wrist = Builder(doc), (70, 0, 70)
    parts = [b.part(f"Link{index}", grounded=index in (0, 6)) for index in range(7)]
    origins = (0, 0, 0), (10, 0, 30), (20, 0, 80), wrist, wrist, wrist
    for index, at in enumerate(map(frame, origins, (Z, Y, Y, X, Y, (1, 0, -1)))):
        b.joint("Revolute", f"Axis{index}", parts[index], parts[index + 1], at)
    assert same_angles(np.add(modes(b.assembly, "Axis0"), 1), [1] * 4 + [181] * 4)
    for solution in ibb.solve(b.assembly).solutions:
        ibb.apply(b.assembly, solution)
        assert max(assemblies.relative(each).Base.Length for each in b.group.Group[2:]) < 1e-9


def test_a_hexapod(doc):
    assembly = assemblies.hexapod(doc)
    assert sorted(ibb.drivers(assembly)) == [f"Ram{leg}" for leg in range(6)]
    ibb.set_dimension(assembly, "Ram2", 125)
    result = ibb.solve(assembly, timeout=None)
    heights = sorted(each.point("Table")[2].midpoint for each in result.solutions)
    assert result.complete
    assert heights == pytest.approx([-each for each in reversed(heights)])
    lengths = [travel(doc.getObject(f"Ram{leg}")) for leg in range(6)]
    for solution in result.solutions:
        ibb.apply(assembly, solution)
        hips = (doc.Table.Placement * Vector(x, y, 0) for x, y, _ in assemblies.HEXAPOD_HIPS)
        assert list(map(math.dist, hips, assemblies.HEXAPOD_FEET)) == pytest.approx(lengths)


def test_gears_count_turns(doc):
    assembly = assemblies.wheels(doc, tilt=ASKEW)
    assert ibb.safe_range(assembly, "Input").turns_fully
    ibb.set_dimension(assembly, "Input", 390)
    assert (angle(doc.Input), angle(doc.Output)) == pytest.approx((30, -130))
    assert drift_on_solve(assembly) < 1e-7


def test_a_limit_behind_gears_lies_more_than_a_turn_away(doc):
    reach = ibb.safe_range(assemblies.wheels(doc, AngleMin=-100.0, AngleMax=150.0), "Input")
    assert (reach.lower, reach.upper) == pytest.approx((-450, 300), abs=1e-3)
    assert not reach.turns_fully


def test_a_planet_rolls_round_its_sun(doc):
    ibb.set_dimension(assemblies.planetary(doc, sun=10, planet=15), "Input", 60)
    assert angle(doc.Output) == pytest.approx(60 * 10 / 15)


def test_a_screw_ends_at_the_limits_of_its_nut(doc):
    reach = ibb.safe_range(assemblies.screw(doc, LengthMin=-10.0, LengthMax=6.0), "Input")
    assert (reach.lower, reach.upper) == pytest.approx((-540, 900), abs=1e-3)


def test_a_pinion_ends_at_the_limits_of_its_rack(doc):
    reach = ibb.safe_range(assemblies.rack(doc, LengthMin=-50.0, LengthMax=100.0), "Input")
    assert (reach.lower, reach.upper) == pytest.approx(np.degrees([-5, 10]), abs=1e-3)


def test_a_slight_misalignment_is_checked_not_refused(doc):
    assembly = assemblies.four_bar(doc, lengths=(50, 15, 45, 40))
    doc.Knee.Placement1 *= Placement(Vector(0, 0, 1e-7), Rotation(Vector(1, 1, 0), 5e-6))
    assert len(modes(assembly, "Output")) == 2
    assert ibb.safe_range(assembly, "Input").turns_fully
    doc.Knee.Placement1 *= frame((0, 0, 0.01))
    assert not ibb.certify(assembly).certified
    gap = re.search(r"Off by (\S+) mm", str(ibb.diagnose(assembly)))
    assert float(gap[1]) == pytest.approx(0.01, rel=1e-3)


def test_contradictory_joints_that_freecad_calls_solved(doc):
    b = Builder(doc)
    base, lid = b.part("Base", grounded=True), b.part("Lid")
    b.joint("Fixed", "Left", base, lid, frame())
    b.joint("Fixed", "Right", base, lid, frame((5, 0, 0)), frame((8, 0, 0)))
    assert b.assembly.solve() == 0
    (conflict,) = ibb.diagnose(b.assembly).conflicts
    assert len(conflict.constraints) == 2
    assert "Left and Right cannot all hold. Off by 3 mm" in str(conflict)


def test_a_second_hinge_is_redundant(doc):
    assembly = assemblies.arm(doc)
    Builder(doc).joint("Revolute", "Again", doc.Base, doc.UpperArm, frame((0, 0, 5)))
    diagnosis = ibb.diagnose(assembly)
    (group,) = diagnosis.redundant
    assert (diagnosis.dof, len(diagnosis.conflicts)) == (2, 0)
    assert "Shoulder and Again" in str(group)


def test_tolerances_on_a_driver_and_on_where_joints_sit(doc):
    study = ibb.study(assemblies.four_bar(doc, tilt=ASKEW))
    for name, tolerance in {"Input": "±0.5", "Pin.X1": "±0.1", "Knee.X2": "+0.2/-0.1"}.items():
        study.set_tolerance(name, tolerance)
    study.watch("Output")
    study.watch("distance(Pin, Output)", name="span")
    study.watch("angle(Crank, Crank.XAxis, Rocker, Rocker.XAxis)", name="between")
    found = study.analyse(samples=0)
    corners = list(itertools.product((57.5, 58.5), (39.9, 40.1), (19.9, 20.2)))
    expected = {
        "Output": [rocker_angle(turn, 1, *lengths) for turn, *lengths in corners],
        "span": [math.dist(polar(crank, turn), (50, 0, 0)) for turn, crank, _ in corners],
        "between": [rocker_angle(turn, 1, *lengths) - turn for turn, *lengths in corners],
    }
    for name, values in expected.items():
        worst = found[name].worst_case
        assert (worst.lower, worst.upper) == pytest.approx((min(values), max(values)), abs=1e-8)


def stack(doc):
    """A block 10 mm over the base, and an arm fixed to it that leans by 30°."""
    b = Builder(doc)
    base, block = b.part("Base", grounded=True), b.part("Block", frame((0, 0, 10)))
    lever, cap = b.part("Lever", frame((0, 0, 10), polar(1, 0, 3**0.5))), b.part("Cap")
    b.joint("Slider", "Guide", base, block, frame())
    b.joint("Distance", "Height", base, block, frame(), frame((0, 0, 10)), Distance=10.0)
    b.joint("Revolute", "Hinge", block, lever, frame((0, 0, 10), Y))
    b.joint("Angle", "Lean", base, lever, frame(), lever.Placement, Distance=30.0)
    b.joint("Fixed", "Glue", lever, cap, lever.Placement * frame((0, 0, 50)))
    return b.assembly


def test_tolerances_on_a_distance_an_angle_and_an_offset(doc):
    study = ibb.study(stack(doc))
    for name, tolerance in {"Height": "±0.1", "Lean": "±1", "Glue.Offset": "±0.2"}.items():
        study.set_tolerance(name, tolerance)
    tip = 50 * 0.5, 0, 10 + 50 * math.cos(math.radians(30))
    study.watch(f"z(<<Cap.{tip}>>)", limits=(52, 54.1), name="top")
    finding = study.analyse(samples=0)["top"]
    ends = 9.9 + 49.8 * math.cos(math.radians(31)), 10.1 + 50.2 * math.cos(math.radians(29))
    assert (finding.worst_case.lower, finding.worst_case.upper) == pytest.approx(ends, abs=1e-8)


def test_every_kind_of_value_can_be_set(doc):
    assembly = stack(doc)
    before = pose(assembly)
    values = {"Height": 14, "Lean": 55, "Glue.Offset": 2, "Glue.Rotation": 20, "Hinge.X1": 3}
    for name, value in values.items():
        ibb.set_dimension(assembly, name, value)
        assert drift_on_solve(assembly) < 1e-7
        assert ibb.certify(assembly).certified
    assert (doc.Height.Distance, doc.Lean.Distance) == (14, 55)
    assert doc.Glue.Offset2.isSame(frame((0, 0, 2), turn=20), 1e-9)
    assert list(doc.Lever.Placement.Base) == pytest.approx([3, 0, 14])
    for _ in values:
        doc.undo()
    assert np.abs(pose(assembly) - before).max() < 1e-7
    doc.Height.setExpression("Distance", "4 + 6")
    with pytest.raises(ibb.Error, match="expression"):
        ibb.set_dimension(assembly, "Height", 12)


def test_the_example(doc):
    plotter = ibb.open_example("five_bar")
    left, right = polar(80, 80), np.add((90, 0, 0), polar(50, 50))
    pens = [[each.midpoint for each in mode.point("Pen")] for mode in ibb.solve(plotter).solutions]
    expected = [(*meet(left, 50, right, 80, side)[:2], 12) for side in (1, -1)]
    assert np.array(pens) == pytest.approx(np.array(expected))
    ibb.set_dimension(plotter, "LeftElbow.X1", 81)
    assert drift_on_solve(plotter) < 1e-7


def test_the_workspace_of_an_arm_keeps_its_limits(doc):
    assembly = assemblies.arm(doc, AngleMin=0.0, AngleMax=90.0)
    found = ibb.workspace(assembly, ("Forearm", (25, 0, 0)), timeout=None, limit=3000, workers=1)
    area = math.pi * (65**2 - 40**2 - 25**2)
    assert 0.7 * area < found.inner_volume < area < found.outer_volume < 1.3 * area


def test_a_delta_robot_is_mapped_as_three_spheres(doc):
    assembly = assemblies.delta(doc)
    assert "level" not in " ".join(objects.read(assembly).assumptions)
    region = (-20, 20), (-20, 20), (-200, -80)
    found = ibb.workspace(assembly, "Plate", timeout=None, region=region, limit=1500, workers=1)
    assert "Plate stays level" in " ".join(found.notes)
    assert 0 < found.inner_volume < found.outer_volume < 40 * 40 * 120
    for boxes, is_reached in ((found.inner, True), (found.excluded, False)):
        assert {assemblies.delta_reaches(box.mean(axis=1)) for box in boxes} == {is_reached}

    doc.Hip0a.Placement2 = frame((0, 0.01, 0)) * doc.Hip0a.Placement2
    doc.Hip1a.Placement2 = frame((0, 0.01, 0)) * doc.Hip1a.Placement2
    assert "level" not in " ".join(objects.read(assembly).for_workspaces().assumptions)


@pytest.mark.parametrize("degrees", [170, 190, 195])
def test_a_regular_position_is_certified_whatever_the_rounding(doc, degrees):
    assert ibb.certify(assemblies.crank_slider(doc, degrees)).certified
