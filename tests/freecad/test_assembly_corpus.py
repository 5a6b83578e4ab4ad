"""Public assemblies, and the one that FreeCAD installs."""

import numpy as np
import pytest

import assemblies
import freecad_ibb as ibb
from assemblies import angle, drift_on_solve, frame, relative, travel

pytestmark = pytest.mark.freecad1


def opened(shared, name):
    return assemblies.corpus_document(shared, name).Assembly


@pytest.mark.parametrize(
    ("name", "mobility", "idle_spins"),
    [
        ("3axis_robot.FCStd", 4, 0),  # three axes, and a gear shaft that no joint meshes
        ("3axis_robot_forced_simplified.FCStd", 0, 0),  # three axes held by a ball
        ("spreadsheet-example-deltarobot.FCStd", 0, 6),  # its platform is grounded
    ],
)
def test_certified_as_it_stands(shared, name, mobility, idle_spins):
    assembly = opened(shared, name)
    diagnosis = ibb.diagnose(assembly)
    assert ibb.certify(assembly).certified
    assert (diagnosis.dof, len(diagnosis.idle_spins)) == (mobility, idle_spins)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("CAD/assembly.FCStd", "has no grounded part"),
        ("*Vacuum-Bed/Assembly.FCStd", "has no active joints"),
        ("*backpack/assembly.FCStd", "links to the file pingpong.FCStd, which is missing"),
    ],
)
def test_the_others_get_a_message(shared, name, message):
    assert message in ibb.certify(opened(shared, name)).reason


def test_the_crank_slider_hides_a_conflict_and_has_two_modes_once_that_is_mended(shared):
    assembly = opened(shared, "crank_and_slider_assembly.FCStd")
    document = assembly.Document
    assert assembly.solve() == 0
    assert np.cos(np.radians(1.2)) > relative(document.Joint).toMatrix().A33
    (conflict,) = ibb.diagnose(assembly).conflicts
    assert "Off by 2 mm" in str(conflict)

    document.Joint.Offset2 = frame((0, 0, 2))
    result = ibb.solve(assembly, timeout=None)
    assert result.complete
    strokes = []
    for solution in result.solutions:
        ibb.apply(assembly, solution)
        assert solution.certified
        assert drift_on_solve(assembly) < 1e-7
        assert pytest.approx(1, abs=1e-12) == relative(document.Joint).toMatrix().A33
        strokes.append(travel(document.Joint001))
    pin = document.Crank.Placement * document.Joint002.Placement2.Base
    assert abs(strokes[0] - strokes[1]) == pytest.approx(2 * np.sqrt(50**2 - pin.y**2))


def test_the_delta_robot(shared):
    assembly = opened(shared, "deltarobot-example.FCStd")
    diagnosis = ibb.diagnose(assembly)
    assert (diagnosis.dof, len(diagnosis.idle_spins)) == (3, 6)
    ibb.set_dimension(assembly, "Revolute", -70)
    assert angle(assembly.Document.Revolute) == pytest.approx(-70)
    result = ibb.solve(assembly, timeout=None)
    assert result.complete
    assert all(each.certified for each in result.solutions)

    found = np.array([[c.midpoint for c in each.point("plate")] for each in result.solutions])
    for position in assemblies.level_delta_positions(assembly):
        assert np.linalg.norm(found - position, axis=1).min() < 1e-8
    # In the other modes the platform is tilted.
    ibb.apply(assembly, result.solutions[-1])
    balls = [each for each in assembly.Document.Objects if each.Name.startswith("Ball")]
    assert max(relative(ball).Base.Length for ball in balls) < 1e-8


@pytest.mark.parametrize(
    ("ram", "hinge", "ends"),
    [("Slider", "Revolute001", (-45, 45)), ("Slider002", "Revolute005", (-145, -145))],
)
def test_the_rams_of_the_excavator_end_at_the_limits_of_hinges(ram, hinge, ends):
    assembly = opened(None, "AssemblyExample.FCStd")
    states = [each.State for each in assembly.Document.Objects]
    assert ibb.certify(assembly).certified
    assert [each.State for each in assembly.Document.Objects] == states
    assert ibb.drivers(assembly) == ["Slider", "Slider001", "Slider002", "Revolute"]
    reach = ibb.safe_range(assembly, ram)
    for value, limit in zip((reach.lower, reach.upper), ends, strict=True):
        ibb.set_dimension(assembly, ram, value)
        assert travel(assembly.Document.getObject(ram)) == pytest.approx(value)
        assert angle(assembly.Document.getObject(hinge)) == pytest.approx(limit, abs=1e-3)
