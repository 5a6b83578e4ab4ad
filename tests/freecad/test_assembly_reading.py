"""Links, sub-assemblies, the format of FreeCAD 1.1, and what is said about broken assemblies."""

import math

import FreeCAD
import numpy as np
import Part
import pytest
from FreeCAD import Placement, Rotation, Vector

import assemblies
import freecad_ibb as ibb
from assemblies import Builder, X, drift_on_solve, frame, pose
from freecad_ibb import objects
from freecad_ibb.assembly.picks import picked_points

pytestmark = pytest.mark.freecad1

ASKEW = Placement(Vector(7, -4, 3), Rotation(25, -35, 50))


def messages(assembly):
    assert not ibb.certify(assembly).certified
    assert not ibb.solve(assembly).complete
    return " ".join(map(str, objects.read(assembly).unsupported))


def middle(point):
    return [each.midpoint for each in point]


def test_reading_changes_nothing_and_survives_saving(doc, tmp_path):
    assembly = assemblies.four_bar(doc, tilt=ASKEW)
    doc.recompute()
    before, fingerprint = pose(assembly), objects.read(assembly).fingerprint
    ibb.solve(assembly)
    assert (pose(assembly) == before).all()
    assert not any("Touched" in each.State for each in doc.Objects)
    doc.saveAs(str(tmp_path / "saved.FCStd"))
    FreeCAD.closeDocument(doc.Name)
    reopened = FreeCAD.openDocument(str(tmp_path / "saved.FCStd")).Assembly
    assert objects.read(reopened).fingerprint == fingerprint


def test_offsets_and_a_link_to_a_container(doc):
    box = doc.addObject("Part::Box", "Box")
    box.Placement = frame((3, 4, 5), X)
    container = doc.addObject("App::Part", "Container")
    container.addObject(box)
    container.Placement = frame((90, 0, 0))
    b = Builder(doc)
    b.part("Base", ASKEW, grounded=True)
    link = b.assembly.newObject("App::Link", "Lid")
    link.LinkedObject = container
    doc.recompute()
    joint = b.attached("Revolute", "Hinge", "Base.Face6", "Lid.Box.Face2")
    joint.Offset1, joint.Offset2 = frame((1, 0, 2), (0, 1, 3)), frame((0, 0, 1.5), turn=30)
    assert b.assembly.solve() == 0
    solution = ibb.certify(b.assembly)
    assert solution.certified
    assert solution["Hinge"].midpoint == pytest.approx(assemblies.angle(joint), abs=1e-9)
    corner = link.Placement.multVec(box.Shape.Vertex7.Point)
    assert middle(solution.point("Lid.Box.Vertex7")) == pytest.approx(list(corner))

    def picked(path):
        points = picked_points(solution.model, b.assembly, path)
        return np.array([middle(solution.point(each.name)) for each in points])

    shape = Part.getShape(link)
    assert picked("Lid.Box.Vertex7") == pytest.approx(np.array([corner]))
    assert picked("Lid.Box.Edge3") == pytest.approx(
        np.array([v.Point for v in shape.Edge3.Vertexes])
    )
    assert picked("Lid.Box.Face3") == pytest.approx(np.array([shape.Face3.CenterOfMass]))
    assert picked("Lid.") == pytest.approx(np.array([link.Placement.Base]))
    assert picked("Joints.Hinge.") == pytest.approx(np.array([middle(solution.point("Hinge"))]))
    assert not picked("Origin.").size


def test_a_body_stands_for_its_features(doc):
    b = Builder(doc)
    b.part("Base", ASKEW, grounded=True)
    body = b.assembly.newObject("PartDesign::Body", "Body")
    pin = body.newObject("PartDesign::AdditiveCylinder", "Pin")
    pin.Placement = frame((5, 6, 7), X)
    doc.recompute()
    b.attached("Cylindrical", "Bore", "Base.Face6", "Body.Pin.Edge3")
    ibb.apply(b.assembly, ibb.solve(b.assembly).solutions[0])
    assert drift_on_solve(b.assembly) < 1e-7
    solution = ibb.certify(b.assembly)
    assert solution.certified
    centre = list(body.Shape.Edge3.Curve.Center)
    assert middle(solution.point("Body.Pin.Edge3")) == pytest.approx(centre)
    assert middle(solution.point((body, "Edge3"))) == pytest.approx(centre)


def test_the_assembly_may_itself_be_placed(doc):
    assembly = assemblies.four_bar(doc)
    assembly.Placement = ASKEW
    assert objects.read(assembly).placement.ravel() == pytest.approx(ASKEW.toMatrix().A)
    ibb.apply(assembly, ibb.solve(assembly).solutions[1])
    assert drift_on_solve(assembly) < 1e-7


def test_elements_of_a_link_array_move_one_by_one(doc):
    box = doc.addObject("Part::Box", "Box")
    b = Builder(doc)
    base, array = b.part("Base", grounded=True), b.assembly.newObject("App::Link", "Row")
    array.LinkedObject, array.ElementCount = box, 2
    doc.recompute()
    for index, each in enumerate(array.ElementList):
        paths = "Base.", f"Row.{each.Name}."
        b.joint("Revolute", f"Hinge{index}", base, each, frame((9 * index, 0, 0)), paths=paths)
    assert ibb.certify(b.assembly).certified
    assert ibb.drivers(b.assembly) == ["Hinge0", "Hinge1"]


def with_sub_assembly(doc, folder, is_rigid):
    """A two-link arm from another file, whose base slides on the frame of this assembly."""
    library = FreeCAD.newDocument("Library")
    inner = assemblies.arm(library)
    library.recompute()
    for each in (library, doc):
        each.saveAs(str(folder / f"{each.Name}.FCStd"))
    b = Builder(doc, "Outer")
    frame_part = b.part("Base", grounded=True)
    link = b.assembly.newObject("Assembly::AssemblyLink", "Arm")
    link.LinkedObject, link.Rigid = inner, is_rigid
    doc.recompute()
    base = next(each for each in link.Group if getattr(each, "LinkedObject", None) is library.Base)
    paths = "Base.", f"Arm.{base.Name}."
    b.joint("Slider", "Rail", frame_part, base, frame(axis=X), paths=paths)
    doc.recompute()
    return b.assembly


@pytest.mark.parametrize(("is_rigid", "mobility"), [(True, 1), (False, 3)])
def test_sub_assemblies(doc, tmp_path, is_rigid, mobility):
    assembly = with_sub_assembly(doc, tmp_path, is_rigid)
    assert ibb.certify(assembly).certified
    model = objects.read(assembly)
    assert len(model.preferred_inputs) == mobility
    values = model.drawn + 0.3
    with objects.undo_step(doc, "Move"):
        objects.write(assembly, model, values)
    assert objects.read(assembly).drawn == pytest.approx(values)
    assert drift_on_solve(assembly) < 1e-7


def test_a_deactivated_joint_holds_nothing(doc):
    assembly = assemblies.four_bar(doc)
    doc.Knee.Activated = False
    assert len(ibb.drivers(assembly)) == 3


def test_deactivated_distance_and_angle_joints_measure(doc):
    assembly = assemblies.four_bar(doc)
    b = Builder(doc)
    b.attached("Distance", "Reach", "Base.Vertex2", "Coupler.Vertex2", Activated=False)
    rays = frame(axis=X), frame(axis=assemblies.polar(1, 58))
    b.joint("Angle", "Lean", doc.Base, doc.Crank, *rays, Activated=False)
    solution = ibb.certify(assembly)
    assert (solution["Reach"].midpoint, solution["Lean"].midpoint) == pytest.approx((40, 58))


def test_two_grounded_parts(doc):
    assembly = assemblies.four_bar(doc)
    Builder(doc).ground(doc.Crank)
    assert ibb.drivers(assembly) == []
    assert [each.certified for each in ibb.solve(assembly).solutions] == [True, True]


def test_the_format_of_1_1(doc):
    """Its properties, as FreeCAD's source has them, on plain features of this FreeCAD."""
    assembly = assemblies.four_bar(doc)
    expected = objects.read(assembly).drawn
    b = Builder(doc)
    rays = frame(axis=X), frame(axis=assemblies.polar(1, 58))
    b.joint("Angle", "Lean", doc.Base, doc.Crank, *rays, Distance=7.0)
    for joint in b.group.Group:
        joint.Proxy = None
        if hasattr(joint, "ObjectToGround"):
            joint.removeProperty("Placement")
            continue
        for name in ("Reference1", "Reference2"):
            part = doc.getObject(getattr(joint, name)[1][0].rstrip("."))
            setattr(joint, name, (part, ["", ""]))
        for name in ("Activated", "Distance", "AngleMin", "AngleMax"):
            joint.removeProperty(name)
        joint.addProperty("App::PropertyBool", "Suppressed")
        joint.addProperty("App::PropertyLength", "Distance")
        for name in ("Angle", "AngleMin", "AngleMax"):
            joint.addProperty("App::PropertyAngle", name)
    doc.Lean.Angle = 58
    assert ibb.certify(assembly).certified
    assert ibb.drivers(assembly) == []
    doc.Lean.Suppressed = True
    assert objects.read(assembly).drawn == pytest.approx(expected)
    doc.Input.EnableAngleMax, doc.Input.AngleMax = True, 70
    doc.Input.EnableAngleMin, doc.Input.AngleMin = True, 60
    assert "lower limit of 60°" in ibb.certify(assembly).reason


def test_no_ground(doc):
    assembly = assemblies.four_bar(doc)
    doc.removeObject("GroundedJoint")
    assert "no grounded part" in messages(assembly)


def test_nothing_at_all(doc):
    assert "has no parts" in messages(Builder(doc).assembly)


def test_a_part_without_joints_is_named_and_stays(doc):
    assembly = assemblies.four_bar(doc)
    spare = Builder(doc).part("Spanner")
    result = ibb.solve(assembly)
    assert result.complete
    assert "Spanner is not connected to ground" in result.domain
    spare.Placement = ASKEW
    ibb.apply(assembly, result.solutions[1])
    assert spare.Placement.isSame(ASKEW, 1e-12)


def test_joints_that_do_not_reach_the_ground(doc):
    assembly = assemblies.four_bar(doc)
    b = Builder(doc)
    b.joint("Revolute", "Pivot", b.part("Blade"), b.part("Handle"), frame())
    assert "Blade, Handle are not connected to ground" in messages(assembly)


def test_broken_references(doc):
    b = Builder(doc)
    b.part("Base", grounded=True)
    lid = b.part("Lid")
    joint = b.attached("Revolute", "Hinge", "Base.Face6", "Lid.Face5")
    lid.Shape = Part.makeSphere(1)
    assert "'Hinge' refers to Face5 of Lid, which no longer exists" in messages(b.assembly)
    doc.removeObject("Lid")
    assert "'Hinge' refers to Lid, which no longer exists" in messages(b.assembly)
    joint.Reference2 = None
    assert "'Hinge' has lost its reference 2" in messages(b.assembly)


def test_a_missing_linked_file(doc, tmp_path):
    library = FreeCAD.newDocument("Library")
    box = library.addObject("Part::Box", "Box")
    library.recompute()
    library.saveAs(str(tmp_path / "library.FCStd"))
    doc.saveAs(str(tmp_path / "main.FCStd"))
    b = Builder(doc)
    base, link = b.part("Base", grounded=True), b.assembly.newObject("App::Link", "Lid")
    link.LinkedObject = box
    b.joint("Revolute", "Hinge", base, link, frame())
    doc.save()
    for each in (doc, library):
        FreeCAD.closeDocument(each.Name)
    (tmp_path / "library.FCStd").unlink()
    reopened = FreeCAD.openDocument(str(tmp_path / "main.FCStd"))
    assert "links to the file library.FCStd, which is missing" in messages(reopened.Assembly)


def test_joints_that_freecad_cannot_use(doc):
    assembly = assemblies.screw(doc)
    doc.Output.JointType = "Cylindrical"
    assert "'Mesh' needs a Slider joint" in messages(assembly)
    doc.Mesh.JointType = "Gears"
    assert "second radius of zero" in messages(assembly)
    doc.Mesh.Distance2 = 3.0
    assert "on the axis of the other" in messages(assembly)
    doc.Mesh.Distance = math.nan
    assert "not a finite number" in messages(assembly)
    doc.Mesh.Distance, doc.Mesh.JointType = (
        1.0,
        [*doc.Mesh.getEnumerationsOfProperty("JointType"), "Cam"],
    )
    doc.Mesh.JointType = "Cam"
    assert "Cam joint 'Mesh' is of a type that is not supported" in messages(assembly)


def test_a_part_moved_off_its_joints_is_not_certified_until_a_mode_is_applied(doc):
    assembly = assemblies.arm(doc)
    before = pose(assembly)
    doc.Forearm.Placement = frame((0, 0, 0.25)) * doc.Forearm.Placement
    assert "'Elbow' is open by 0.25 mm" in ibb.certify(assembly).reason
    (solution,) = ibb.solve(assembly).solutions
    assert solution.certified
    assert not solution.is_drawn
    ibb.apply(assembly, solution)
    assert np.abs(pose(assembly) - before).max() < 1e-9


def test_a_quarter_turn_of_a_fixed_joint_counts_only_outside_loops(doc):
    b = Builder(doc)
    base, cap = b.part("Base", grounded=True), b.part("Cap")
    b.joint("Fixed", "Glue", base, cap, frame(), frame(turn=90))
    assert drift_on_solve(b.assembly) < 1e-9
    assert "'Glue' is a quarter turn from its frames" in ibb.solve(b.assembly).domain
    b.joint("Fixed", "Screw", base, cap, frame())
    assert "'Glue' is open by 90°" in ibb.certify(b.assembly).reason


def test_a_result_is_refused_once_the_joints_have_changed(doc):
    assembly = assemblies.four_bar(doc)
    other = ibb.solve(assembly).solutions[1]
    doc.Knee.Placement1 = frame((1, 0, 0)) * doc.Knee.Placement1
    before = pose(assembly)
    with pytest.raises(ibb.Error, match="changed"):
        ibb.apply(assembly, other)
    assert (pose(assembly) == before).all()


def test_names_of_points(doc):
    assembly = assemblies.spatial_four_bar(doc)
    doc.Rocker.Label = "Rocker no. 2"
    solution = ibb.certify(assembly)
    keys = (
        "Rocker no. 2.Vertex1",
        "Rocker.Vertex1",
        (doc.Rocker, Vector(0, 0, 2)),
        "Rocker.(0, 0, 2)",
    )
    for key in keys:
        assert middle(solution.point(key)) == pytest.approx([30, 5, 22])
    assert middle(solution.point("Second")) == pytest.approx([30, 30, 20])
    assert middle(solution.point(("Link", (10, 15, 10)))) == pytest.approx([20, 15, 10])
    for key, message in [
        ("Link.Vertex7", "spins idly"),
        ("Rocker.Vertex99", "no vertex"),
        (("Rocker", (1, math.nan, 0)), "three numbers"),
        (("Rocker", None), "three numbers"),
        ("Nothing", "no point"),
    ]:
        with pytest.raises(ibb.Error, match=message):
            solution.point(key)
