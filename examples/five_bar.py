"""Five-bar plotter: an assembly with two motors, two modes and a workspace.

Each motor turns a crank, and two links join the cranks at the pen. For given motor angles the
pen has two places, one on each side of the line between the elbows.
"""

import cmath
import math

import FreeCAD
import JointObject
import Part
from FreeCAD import Placement, Rotation, Vector

import freecad_ibb as ibb
from freecad_ibb import palette

NEEDS_ASSEMBLY = True

SPACING, SHORT, LONG = 90.0, 50.0, 80.0
LEFT_ANGLE, RIGHT_ANGLE = math.radians(80), math.radians(50)
WIDTH, THICKNESS, BORE = 14.0, 4.0, 3.0


def build(document):
    assembly = document.addObject("Assembly::AssemblyObject", "Plotter")
    assembly.Type = "Assembly"
    joints = assembly.newObject("Assembly::JointGroup", "Joints")
    left, right = cmath.rect(LONG, LEFT_ANGLE), SPACING + cmath.rect(SHORT, RIGHT_ANGLE)
    pen = apex(left, SHORT, right, LONG)
    base = bar(assembly, "Base", 0, SPACING, 0, palette.GREY)
    left_crank = bar(assembly, "LeftCrank", 0, left, 1, palette.BLUE)
    left_link = bar(assembly, "LeftLink", left, pen, 2, palette.SKY)
    right_crank = bar(assembly, "RightCrank", SPACING, right, 1, palette.BLUE)
    right_link = bar(assembly, "RightLink", right, pen, 2, palette.SKY, lift=THICKNESS)
    document.recompute()

    ground = joints.newObject("App::FeaturePython", "GroundedJoint")
    JointObject.GroundedJoint(ground, base)
    if FreeCAD.GuiUp:
        JointObject.ViewProviderGroundedJoint(ground.ViewObject)
    hinge(assembly, joints, "LeftMotor", base, left_crank, 0, 1)
    hinge(assembly, joints, "RightMotor", base, right_crank, SPACING, 1)
    hinge(assembly, joints, "LeftElbow", left_crank, left_link, left, 2)
    hinge(assembly, joints, "RightElbow", right_crank, right_link, right, 2)
    hinge(assembly, joints, "Pen", left_link, right_link, pen, 3)
    document.recompute()

    study = ibb.study(assembly)
    for motor in ("LeftMotor", "RightMotor"):
        study.set_tolerance(motor, "±0.1")
    for position in ("LeftElbow.X1", "RightElbow.X1", "Pen.X1", "Pen.X2"):
        study.set_tolerance(position, "±0.05")
    study.watch("x(Pen)")
    study.watch("y(Pen)")
    return assembly


def apex(first, first_length, second, second_length):
    """The corner of a triangle over two points, which are complex numbers."""
    chord = second - first
    cosine = (first_length**2 + abs(chord) ** 2 - second_length**2) / (
        2 * first_length * abs(chord)
    )
    return first + cmath.rect(first_length, cmath.phase(chord) + math.acos(cosine))


def bar(assembly, name, start, end, layer, colour, lift=0.0):
    """A bar with a hole at each end. With a `lift`, its start stands on a spacer that high."""
    length = abs(end - start)
    shape = Part.makeBox(length, WIDTH, THICKNESS, Vector(0, -WIDTH / 2, lift))
    for x, bottom in ((0, 0), (length, lift)):
        height = THICKNESS + lift - bottom
        shape = shape.fuse(Part.makeCylinder(WIDTH / 2, height, Vector(x, 0, bottom)))
    shape = shape.removeSplitter()
    for x in (0, length):
        shape = shape.cut(Part.makeCylinder(BORE, 2 * THICKNESS, Vector(x, 0, 0)))
    part = assembly.newObject("Part::Feature", name)
    part.Shape = shape.Solids[0]
    turn = Rotation(Vector(0, 0, 1), math.degrees(cmath.phase(end - start)))
    part.Placement = Placement(Vector(start.real, start.imag, layer * THICKNESS), turn)
    if FreeCAD.GuiUp:
        matt = FreeCAD.Material(DiffuseColor=palette.rgb(colour), SpecularColor=(0.0, 0.0, 0.0))
        part.ViewObject.ShapeAppearance = (matt,)
    return part


def hinge(assembly, joints, name, first, second, centre, layer):
    """A Revolute joint between the rims of two holes, where they touch."""
    joint = joints.newObject("App::FeaturePython", name)
    JointObject.Joint(joint, JointObject.JointTypes.index("Revolute"))
    if FreeCAD.GuiUp:
        JointObject.ViewProviderJoint(joint.ViewObject)
        joint.Visibility = False
    where = Vector(centre.real, centre.imag, layer * THICKNESS)
    for number, part in enumerate((first, second), 1):
        setattr(joint, f"Reference{number}", reference(assembly, part, where))
    joint.Proxy.updateJCSPlacements(joint)


def reference(assembly, part, centre):
    edge = next(
        f"Edge{index}"
        for index, each in enumerate(part.Shape.Edges, 1)
        if math.isclose(each.Length, 2 * math.pi * BORE) and each.CenterOfMass.isEqual(centre, 1e-6)
    )
    # FreeCAD 1.1 starts a reference at the part, and 1.0 at the assembly.
    if tuple(map(int, FreeCAD.Version()[:2])) >= (1, 1):
        return part, [edge, edge]
    return assembly, [f"{part.Name}.{edge}"] * 2
