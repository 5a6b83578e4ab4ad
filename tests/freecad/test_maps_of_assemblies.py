"""The same maps for mechanisms built from joints."""

import cmath
import math

import numpy as np
import pytest
from FreeCAD import Placement, Rotation, Vector

import assemblies
import freecad_ibb as ibb
import sketches
from assemblies import Builder, frame
from ibbsolver import Feasibility
from projections import samples

pytestmark = pytest.mark.freecad1("assemblies")
QUICK = {"timeout": None, "limit": 3000, "workers": 1}
TILT = Placement(Vector(1, 2, 3), Rotation(10, 20, 30))
TIP = ("Forearm", (25, 0, 0))


def test_an_arm_within_its_joint_limits(doc):
    arm = assemblies.arm(doc, AngleMin=30, AngleMax=120)
    found = ibb.workspace(arm, TIP, **QUICK)
    far, near = (abs(40 + cmath.rect(25, math.radians(bend))) for bend in (30, 120))
    radii = np.hypot(*samples(found.inner, 2000)), np.hypot(*samples(found.excluded, 2000))
    assert ((near <= radii[0]) & (radii[0] <= far)).all()
    assert ((radii[1] < near) | (far < radii[1])).all()
    assert 0.8 < found.inner_volume / (math.pi * (far**2 - near**2)) < 1
    assert "limit of 120°" in found.explain(25, 0)
    ibb.apply_map_point(arm, found, -30, -40)
    assert assemblies.drift_on_solve(arm) < 1e-6
    assert tuple(doc.Forearm.Placement * Vector(25, 0, 0)) == pytest.approx((-30, -40, 0))


def test_a_solid_workspace(doc):
    b = Builder(doc)
    base, mast, boom = b.part("Base", grounded=True), b.part("Mast"), b.part("Boom")
    b.joint("Cylindrical", "Column", base, mast, frame(), LengthMin=-5, LengthMax=10)
    b.joint("Slider", "Reach", mast, boom, frame(axis=(1, 0, 0)), LengthMin=-4, LengthMax=10)
    found = ibb.workspace(b.assembly, ("Boom", (10, 0, 0)), None, limit=20_000)

    def margin(x, y, z):
        return np.minimum(7 - abs(np.hypot(x, y) - 13), 7.5 - abs(z - 2.5))

    assert (margin(*samples(found.inner, 2000)) >= 0).all()
    assert (margin(*samples(found.excluded, 2000)) < 0).all()
    assert 0.6 < found.inner_volume / (math.pi * (400 - 36) * 15) < 1


def test_a_surface_is_enclosed(doc):
    found = ibb.workspace(assemblies.arm(doc, elbow_axis=(0, 1, 0)), TIP, **QUICK)
    assert found.variables == ("x", "y", "z") and found.inner_volume == 0
    for turn, bend in np.random.default_rng(0).uniform(0, 7, (200, 2)):
        place = cmath.rect(40 + 25 * math.cos(bend), turn)
        assert found.at(place.real, place.imag, 25 * math.sin(bend)) is Feasibility.UNDECIDED
    assert found.at(0, 0, 0) is Feasibility.INFEASIBLE


def test_a_tilted_linkage_is_mapped_in_its_own_plane(doc):
    found = ibb.workspace(assemblies.four_bar(doc, tilt=TILT), "Knee", None, limit=1200)
    origin, *directions = np.array(found.chart.frame)
    for degrees in np.linspace(15, 74, 30):
        knee = sketches.meet(cmath.rect(40, math.radians(degrees)), 35, 50 + 0j, 20)
        place = np.array(TILT * Vector(knee.real, knee.imag, 0))
        across = directions @ (place - origin)
        assert origin + across @ directions == pytest.approx(place)
        assert found.at(*across) is Feasibility.UNDECIDED
    assert found.outer_volume < 100


def test_the_travel_of_a_crank(doc):
    linkage = assemblies.four_bar(doc, tilt=TILT)
    found = ibb.feasibility_map(linkage, {"Input": (0, 180)}, **QUICK)
    assert (found.inner.min(), found.inner.max()) == pytest.approx((14.3615, 74.4101), abs=1e-4)
    ibb.apply_map_point(linkage, found, 30)
    assert assemblies.angle(doc.Input) == pytest.approx(30)
    assert assemblies.drift_on_solve(linkage) < 1e-6


def test_the_drawn_mode_runs_on_past_a_turn(doc):
    engine = assemblies.crank_slider(doc, LengthMax=62)
    found = ibb.feasibility_map(engine, {"Input": (0, 720)}, shape="drawn", **QUICK)
    stop = math.degrees(math.acos((15**2 + 62**2 - 50**2) / (2 * 15 * 62)))
    assert found.inner_volume == pytest.approx(720 - 4 * stop, abs=0.01)
