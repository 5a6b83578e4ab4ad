"""Builds assemblies in real FreeCAD, and measures their joints without the workbench."""

import math
from pathlib import Path

import FreeCAD
import numpy as np
import Part
from FreeCAD import Placement, Rotation, Vector

X, Y, Z = (1, 0, 0), (0, 1, 0), (0, 0, 1)


def frame(origin=(0, 0, 0), axis=Z, turn=0.0):
    """A placement with its z along `axis`, turned about that by so many degrees."""
    rotation = Rotation(Vector(*Z), Vector(*axis)) * Rotation(Vector(*Z), turn)
    return Placement(Vector(*origin), rotation)


class Builder:
    """Joints are given where they are in the assembly, so that it starts out assembled.

    With `tilt`, a placement, the whole mechanism is built askew.
    """

    def __init__(self, doc, name="Assembly", tilt=None):
        """If the document has an assembly of this name, the builder adds to it."""
        import JointObject

        self._module = JointObject
        self.doc, self.tilt = doc, tilt or Placement()
        self.assembly = doc.getObject(name)
        if self.assembly is None:
            self.assembly = doc.addObject("Assembly::AssemblyObject", name)
            self.assembly.Type = "Assembly"
            self.assembly.newObject("Assembly::JointGroup", "Joints")
        self.group = self.assembly.Group[0]

    def part(self, name, placement=None, shape=None, *, grounded=False):
        part = self.assembly.newObject("Part::Feature", name)
        part.Shape = shape or Part.makeBox(4, 3, 2)
        part.Placement = self.tilt * (placement or Placement())
        if grounded:
            self.ground(part)
        return part

    def ground(self, part):
        feature = self.group.newObject("App::FeaturePython", "GroundedJoint")
        self._module.GroundedJoint(feature, part)
        return feature

    def joint(self, kind, name, first, second, at, other=None, paths=None, **properties):
        """`other` is the second frame, if it differs. `paths` lead to parts in containers."""
        feature = self._feature(kind, name, properties)
        feature.Detach1 = feature.Detach2 = True
        for number, part, where in ((1, first, at), (2, second, other or at)):
            path = paths[number - 1] if paths else f"{part.Name}."
            setattr(feature, f"Reference{number}", (self.assembly, [path, path]))
            setattr(feature, f"Placement{number}", part.Placement.inverse() * self.tilt * where)
        return feature

    def attached(self, kind, name, first, second, **properties):
        """A joint on elements such as "Box.Face1", as FreeCAD's dialog makes it."""
        feature = self._feature(kind, name, properties)
        for number, path in enumerate((first, second), 1):
            setattr(feature, f"Reference{number}", (self.assembly, [path, path]))
        feature.Proxy.updateJCSPlacements(feature)
        return feature

    def _feature(self, kind, name, properties):
        feature = self.group.newObject("App::FeaturePython", name)
        self._module.Joint(feature, self._module.JointTypes.index(kind))
        for key, value in properties.items():
            setattr(feature, key, value)
            if key.endswith(("Min", "Max")):
                setattr(feature, f"Enable{key}", True)
        return feature


def relative(joint):
    """The joint's second frame seen from its first, by FreeCAD's own functions."""
    import UtilsAssembly

    first = UtilsAssembly.getJcsGlobalPlc(joint.Placement1, joint.Reference1)
    return first.inverse() * UtilsAssembly.getJcsGlobalPlc(joint.Placement2, joint.Reference2)


def angle(joint):
    matrix = relative(joint).toMatrix()
    return math.degrees(math.atan2(matrix.A21, matrix.A11))


def travel(joint):
    return relative(joint).Base.z


def pose(assembly):
    """The placement of every part, as one array."""
    parts = sorted(
        (each for each in assembly.OutListRecursive if hasattr(each, "Shape")),
        key=lambda each: each.Name,
    )
    return np.array([each.Placement.toMatrix().A for each in parts if hasattr(each, "Placement")])


def drift_on_solve(assembly):
    """How far FreeCAD's own solver moves the parts from where they are."""
    before = pose(assembly)
    assert assembly.solve() == 0
    return float(np.abs(pose(assembly) - before).max())


def meet(first, first_radius, second, second_radius, side=1):
    """Where two circles in the xy plane cross, left of the line between their centres."""
    start, chord = complex(*first[:2]), complex(*second[:2]) - complex(*first[:2])
    along = (first_radius**2 - second_radius**2 + abs(chord) ** 2) / (2 * abs(chord))
    point = start + complex(along, side * math.sqrt(first_radius**2 - along**2)) * chord / abs(
        chord
    )
    return point.real, point.imag, 0.0


def polar(radius, degrees, z=0.0):
    return radius * math.cos(math.radians(degrees)), radius * math.sin(math.radians(degrees)), z


def four_bar(doc, crank_angle=58.0, lengths=(50, 40, 35, 20), tilt=None, **input_limits):
    """Ground, crank, coupler and rocker. The joint Input reads the crank's angle."""
    ground, crank, coupler, rocker = lengths
    pin, pivot = polar(crank, crank_angle), (ground, 0, 0)
    knee = meet(pin, coupler, pivot, rocker)
    rocker_angle = math.degrees(math.atan2(knee[1], knee[0] - ground))
    b = Builder(doc, tilt=tilt)
    base = b.part("Base", grounded=True)
    first = b.part("Crank", frame(turn=crank_angle))
    second = b.part("Coupler", frame(pin))
    third = b.part("Rocker", frame(pivot, turn=rocker_angle))
    b.joint("Revolute", "Input", base, first, frame(), frame(turn=crank_angle), **input_limits)
    b.joint("Revolute", "Pin", first, second, frame(pin))
    b.joint("Revolute", "Knee", second, third, frame(knee))
    b.joint("Revolute", "Output", base, third, frame(pivot), frame(pivot, turn=rocker_angle))
    return b.assembly


def crank_slider(doc, crank_angle=40.0, crank=15.0, rod=50.0, tilt=None, **slider_limits):
    """The joint Stroke reads the x of the piston."""
    pin = polar(crank, crank_angle)
    wrist = (pin[0] + math.sqrt(rod**2 - pin[1] ** 2), 0, 0)
    b = Builder(doc, tilt=tilt)
    base = b.part("Base", grounded=True)
    first = b.part("Crank", frame(turn=crank_angle))
    second, piston = b.part("Rod", frame(pin)), b.part("Piston", frame(wrist))
    b.joint("Revolute", "Input", base, first, frame(), frame(turn=crank_angle))
    b.joint("Revolute", "Pin", first, second, frame(pin))
    b.joint("Revolute", "Wrist", second, piston, frame(wrist))
    guide = frame(axis=X, turn=25), frame(wrist, X, turn=25)
    b.joint("Slider", "Stroke", base, piston, *guide, **slider_limits)
    return b.assembly


def spatial_four_bar(doc, tilt=None):
    """A crank of 10 about z, and one of 25 about x at (30, 5, 20), with a link between balls."""
    b = Builder(doc, tilt=tilt)
    base = b.part("Base", grounded=True)
    crank, rocker = b.part("Crank"), b.part("Rocker", frame((30, 5, 20)))
    link = b.part("Link", frame((10, 0, 0)))
    b.joint("Revolute", "Input", base, crank, frame())
    b.joint("Ball", "First", crank, link, frame((10, 0, 0)))
    b.joint("Ball", "Second", link, rocker, frame((30, 30, 20)))
    b.joint("Revolute", "Output", base, rocker, frame((30, 5, 20), X))
    return b.assembly


def cardan(doc, bend=30.0):
    """Hooke's joint: four hinges whose axes meet in a point."""
    shaft = (math.sin(math.radians(bend)), 0, math.cos(math.radians(bend)))
    across = (shaft[2], 0, -shaft[0])
    b = Builder(doc)
    base = b.part("Base", grounded=True)
    first, cross, second = b.part("Driving"), b.part("Cross"), b.part("Driven")
    b.joint("Revolute", "Input", base, first, frame((0, 0, -20)))
    b.joint("Revolute", "Fork", first, cross, frame((0, 8, 0), Y))
    b.joint("Revolute", "Yoke", cross, second, frame(tuple(8 * v for v in across), across))
    b.joint("Revolute", "Output", base, second, frame(tuple(20 * v for v in shaft), shaft))
    return b.assembly


def wheels(doc, kind="Gears", radii=(10.0, 30.0), tilt=None, **output_limits):
    b = Builder(doc, tilt=tilt)
    base, centre = b.part("Base", grounded=True), frame((sum(radii), 0, 0))
    pinion, wheel = b.part("Pinion"), b.part("Wheel", centre)
    b.joint("Revolute", "Input", base, pinion, frame())
    b.joint("Revolute", "Output", base, wheel, centre, **output_limits)
    b.joint(kind, "Mesh", pinion, wheel, frame(), centre, Distance=radii[0], Distance2=radii[1])
    return b.assembly


def screw(doc, pitch=4.0, **nut_limits):
    b = Builder(doc)
    base, spindle, nut = b.part("Base", grounded=True), b.part("Spindle"), b.part("Nut")
    b.joint("Revolute", "Input", base, spindle, frame())
    b.joint("Slider", "Output", base, nut, frame(), **nut_limits)
    b.joint("Screw", "Mesh", spindle, nut, frame(), Distance=pitch)
    return b.assembly


def rack(doc, radius=10.0, **rack_limits):
    b = Builder(doc)
    base, pinion, bar = b.part("Base", grounded=True), b.part("Pinion"), b.part("Rack")
    guide = frame((0, -radius, 0), X)
    b.joint("Revolute", "Input", base, pinion, frame())
    b.joint("Slider", "Output", base, bar, guide, **rack_limits)
    b.joint("RackPinion", "Mesh", pinion, bar, frame(), guide, Distance=radius)
    return b.assembly


def arm(doc, lengths=(40.0, 25.0), elbow_axis=Z, **elbow_limits):
    """Two links from the origin. The tip is (lengths[1], 0, 0) of Forearm."""
    b = Builder(doc)
    base, elbow = b.part("Base", grounded=True), (lengths[0], 0, 0)
    upper, lower = b.part("UpperArm"), b.part("Forearm", frame(elbow, elbow_axis, 60))
    b.joint("Revolute", "Shoulder", base, upper, frame())
    bend = frame(elbow, elbow_axis), frame(elbow, elbow_axis, 60)
    b.joint("Revolute", "Elbow", upper, lower, *bend, **elbow_limits)
    return b.assembly


def planetary(doc, sun=10.0, planet=15.0):
    """The sun stands still, and the planet rolls round it on the carrier."""
    b = Builder(doc)
    base, centre = b.part("Base", grounded=True), frame((sun + planet, 0, 0))
    carrier, wheel = b.part("Carrier"), b.part("Planet", centre)
    b.joint("Revolute", "Input", base, carrier, frame())
    b.joint("Revolute", "Output", carrier, wheel, centre)
    b.joint("Gears", "Mesh", base, wheel, frame(), centre, Distance=sun, Distance2=planet)
    return b.assembly


def linkage(doc, points, bars):
    """A planar linkage. `bars` names the points of each part, the grounded one first."""
    b, holders = Builder(doc), {}
    for index, (name, corners) in enumerate(bars.items()):
        part = b.part(name, frame((*points[corners[0]], 0)), grounded=not index)
        for corner in corners:
            if holders.setdefault(corner, part) is not part:
                at = frame((*points[corner], 0))
                b.joint("Revolute", f"{corner}_{name}", holders[corner], part, at)
    return b.assembly


def seven_hinges(doc, seed=1):
    """A loop of seven hinges in general position: the hardest single loop."""
    b, random = Builder(doc), np.random.default_rng(seed)
    parts = [b.part(f"Link{index}", grounded=not index) for index in range(7)]
    for index in range(7):
        at = frame(tuple(random.uniform(-30, 30, 3)), tuple(random.normal(size=3)))
        b.joint("Revolute", f"Hinge{index}", parts[index], parts[(index + 1) % 7], at)
    return b.assembly


HEXAPOD_FEET = [polar(100, 120 * leg + side) for leg in range(3) for side in (-15, 15)]
HEXAPOD_HIPS = [polar(60, 120 * leg + side, 110) for leg in range(3) for side in (-45, 45)]


def hexapod(doc):
    """A Stewart platform: six rams, each between two balls."""
    b = Builder(doc)
    base, table = b.part("Base", grounded=True), b.part("Table", frame((0, 0, 110)))
    for leg, (foot, hip) in enumerate(zip(HEXAPOD_FEET, HEXAPOD_HIPS, strict=True)):
        axis = tuple(np.subtract(hip, foot))
        low, high = frame(foot, axis), frame(hip, axis)
        tube, rod = b.part(f"Tube{leg}", low), b.part(f"Rod{leg}", high)
        b.joint("Ball", f"Foot{leg}", base, tube, low)
        b.joint("Slider", f"Ram{leg}", tube, rod, low, high)
        b.joint("Ball", f"Hip{leg}", rod, table, high)
    return b.assembly


def delta(doc):
    """Motors 40 from the axis, arms of 50, rods of 130 in pairs, and hips 40 from the middle."""
    b = Builder(doc)
    base, plate = b.part("Base", grounded=True), b.part("Plate", frame((0, 0, -120)))
    for leg in range(3):
        turn, upper = frame(turn=120 * leg), b.part(f"Arm{leg}")
        b.joint("Revolute", f"Motor{leg}", base, upper, turn * frame((40, 0, 0), Y))
        for letter, side in (("a", -12), ("b", 12)):
            rod = b.part(f"Rod{leg}{letter}")
            b.joint("Ball", f"Knee{leg}{letter}", upper, rod, turn * frame((90, side, 0)))
            b.joint("Ball", f"Hip{leg}{letter}", rod, plate, turn * frame((40, side, -120)))
    return b.assembly


def delta_reaches(point):
    """Each rod's length must lie between the nearest and the farthest place of its knee."""
    for leg in range(3):
        x, y, z = frame(turn=-120 * leg) * Vector(*point)
        radial = math.hypot(x, z)
        if not math.hypot(radial - 50, y) <= 130 <= math.hypot(radial + 50, y):
            return False
    return True


def corpus_document(shared, name):
    """A corpus file by the end of its path, or the example that FreeCAD installs."""
    folder = (
        Path(FreeCAD.getResourceDir(), "examples")
        if name == "AssemblyExample.FCStd"
        else shared / "corpus"
    )
    return FreeCAD.openDocument(str(next(folder.rglob(name))))


def level_delta_positions(assembly):
    """Where three spheres put the corpus robot's platform, if it keeps its orientation."""
    import UtilsAssembly

    document, ends = assembly.Document, {}
    for ball in (each for each in document.Objects if each.Name.startswith("Ball")):
        parts = [each[1][0].partition(".")[0] for each in (ball.Reference1, ball.Reference2)]
        link, other = sorted(parts, key=lambda name: not name.startswith("link"))
        centre = UtilsAssembly.getJcsGlobalPlc(ball.Placement1, ball.Reference1).Base
        ends.setdefault(link, {})[other == "plate"] = np.array(tuple(centre))
    origin = np.array(tuple(document.plate.Placement.Base))
    rods = [ends[link][False] - ends[link][True] for link in ("link", "link002", "link004")]
    # The spheres all pass through the origin, so they meet again in its mirror image.
    normal = np.cross(rods[1] - rods[0], rods[2] - rods[0])
    return origin, origin + 2 * normal * (rods[0] @ normal) / (normal @ normal)
