"""The diagnosis of mechanisms whose mobility is known."""

import pytest

import freecad_ibb as ibb

pytestmark = pytest.mark.freecad1


@pytest.fixture
def assemblies():
    import assemblies

    return assemblies


def test_a_planar_loop_has_surplus_equations_but_no_joint_to_delete(doc, assemblies):
    found = ibb.diagnose(assemblies.four_bar(doc), None)
    assert (found.verdict, found.dof, found.certified) == ("under-constrained", 1, True)
    (group,) = found.redundant
    assert (len(group.constraints), group.surplus, group.removable) == (4, 3, ())
    assert (found.flips.count, found.flips.complete, len(found.flips)) == (2, True, 1)


def test_an_idle_spin_is_no_mobility(doc, assemblies):
    found = ibb.diagnose(assemblies.spatial_four_bar(doc), None)
    assert (found.dof, len(found.idle_spins), found.redundant) == (1, 1, [])


def hinged_door(assemblies, doc, gap):
    b = assemblies.Builder(doc)
    wall, door, handle = b.part("Wall", grounded=True), b.part("Door"), b.part("Handle")
    b.joint("Revolute", "Lower", wall, door, assemblies.frame())
    b.joint("Revolute", "Knob", door, handle, assemblies.frame((30, 0, 20)))
    top, other = assemblies.frame((0, 0, 40)), assemblies.frame((0, 0, 40 + gap))
    b.joint("Revolute", "Upper", wall, door, top, other)
    return b.assembly


def test_either_of_two_hinges_on_one_axis_can_go(doc, assemblies):
    found = ibb.diagnose(hinged_door(assemblies, doc, 0), None)
    assert (found.verdict, found.dof) == ("redundant", 2)
    assert [sorted(group.removable) for group in found.redundant] == [["Lower", "Upper"]]


def test_hinges_that_do_not_fit_conflict_by_their_gap(doc, assemblies):
    found = ibb.diagnose(hinged_door(assemblies, doc, 2), None)
    (group,) = found.conflicts
    assert (found.verdict, sorted(group.constraints)) == ("conflict", ["Lower", "Upper"])
    assert (group.mismatch, group.kind.value) == (pytest.approx(2, rel=1e-3), "mm")


def test_a_loop_that_closes_at_no_angle_conflicts_by_its_least_gap(doc, assemblies):
    assembly = assemblies.four_bar(doc)
    joint = doc.getObject("Output")
    joint.Placement1 = assemblies.frame((110, 0, 0))
    found = ibb.diagnose(assembly, None)
    (group,) = found.conflicts
    assert len(group.constraints) == 4
    assert group.mismatch == pytest.approx(110 - 95, rel=1e-3)


def test_a_joint_beyond_its_limit_is_no_conflict(doc, assemblies):
    assembly = assemblies.four_bar(doc, AngleMax=40)
    found = ibb.diagnose(assembly, None)
    assert (found.verdict, found.conflicts, found.certified) == ("past a limit", [], False)
    assert found.degenerate[0].constraints == ["Input"]


def test_joints_drive_and_coordinates_do_not(doc, assemblies):
    assembly = assemblies.four_bar(doc)
    assert ibb.diagnose(assembly, drive="Output").inputs == ["Output"]
    assert ibb.diagnose(assembly, choose="exact").certified
