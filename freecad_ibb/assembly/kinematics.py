"""The variables of a mechanism, and the pose of each part in terms of them."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ibbsolver.model.expression import Expr, Relation
from ibbsolver.model.system import System, Values

from ..model import Kind, Source
from . import frames, limits, motions, pairs, settings
from .algebra import Algebra, Scalar, Triple, dot
from .frames import Frame, Vector
from .mechanism import NO_LIMITS, Connector, Joint, Mechanism, Pair
from .motions import Amount, Motion, Slide, Spin, Turn, Word
from .pairs import Step
from .settings import Role, Setting
from .tree import Strut, Tree

TURN = math.tau
# Symmetric mechanisms have modes exactly half a turn apart. Neither should lie on the seam.
_SEAM = 0.0271828


@dataclass(frozen=True)
class Choices:
    """What decides how a mechanism is written as equations."""

    drivers: tuple[str, ...] = ()  # keys of coordinates
    varied: frozenset[str] = frozenset()  # keys of the offsets and positions that get a symbol
    settled: Collection[str] = ()  # keys of joints whose spin follows from the drivers
    has_pins: bool = False  # the centre of a hinge or ball that closes a loop gets variables
    level: Collection[str] = ()  # keys of free parts that are taken not to turn
    twins: Collection[Strut] = ()  # struts that then repeat another


class Kinematics:
    """It declares the symbols. The loops and couplings add their equations through it."""

    def __init__(self, mechanism: Mechanism, tree: Tree, choices: Choices) -> None:
        self.mechanism, self.tree, self.choices = mechanism, tree, choices
        self.system = System()
        self.algebra = Algebra(self.system, mechanism.size)
        self.origins: list[tuple[Source, ...]] = []
        self.drawn: list[float] = []
        self.symbols: dict[str, int] = {}  # by the key of a Setting
        self.periods: dict[int, float] = {}
        self.limits: dict[int, tuple[float, float]] = {}
        self.spins: dict[str, list[int]] = {}  # the variables of each joint's free rotation
        self.pins: dict[Joint, Triple] = {}  # such centres, in the assembly's coordinates
        self.assumptions: list[str] = []
        self.reach = _reach(mechanism)
        self.open_slides: list[int] = []  # those whose domain ends where no limit does
        self._connector_words: dict[Connector, Word] = {}
        # Where the parts are when the tree's joints are met exactly, and how they move from there.
        self.reference = {root: mechanism.placements[root] for root in tree.roots}
        self.words: dict[str, Word] = dict.fromkeys(tree.roots, ())
        for part, joint in tree.branches.items():
            self._carry(part, joint)

    def frame(self, connector: Connector) -> Frame:
        """Where the connector is in the reference position."""
        return self.reference[connector.part] @ connector.frame

    def word(self, joint: Joint, connector: Connector) -> Word:
        return self.words[connector.part] + self._connector_word(joint, connector)

    def placements(self, values: Values) -> dict[str, Frame]:
        poses = {
            part: motions.matrix(word, values) @ self.reference[part]
            for part, word in self.words.items()
        }
        for strut in self.tree.struts:
            swing = self._strut_swing(strut, values)
            poses.update({part: swing @ poses[part] for part in strut.parts})
        return poses

    def variable(self, name: str, drawn: float, lower: float, upper: float, scale: float) -> Expr:
        self.drawn.append(drawn)
        return self.system.variable(self._unused(name), lower, upper, scale=scale)

    def angle(self, name: str, drawn: float, bounds: tuple[float, float] = NO_LIMITS) -> Expr:
        """Its domain is one turn, placed so that it has every pose that the limits allow."""
        lower, upper = bounds
        if upper - lower < TURN:
            start = 0.5 * (lower + upper) - math.pi
        else:
            start = max(lower, min(drawn - math.pi + _SEAM, upper - TURN))
        variable = self.variable(name, drawn, start, math.nextafter(start + TURN, math.inf), 1.0)
        self.periods[variable.symbol] = TURN
        return variable

    def slide(self, name: str, drawn: float, bounds: tuple[float, float] = NO_LIMITS) -> Expr:
        size = self.mechanism.size
        lower = bounds[0] - 1e-3 * size if bounds[0] > -math.inf else drawn - self.reach
        upper = bounds[1] + 1e-3 * size if bounds[1] < math.inf else drawn + self.reach
        variable = self.variable(name, drawn, min(lower, drawn), max(upper, drawn), size)
        if math.isinf(bounds[1] - bounds[0]):
            self.open_slides.append(variable.symbol)
        return variable

    def coordinate(self, joint: Joint, step: Step, drawn: float) -> Expr:
        """The variable for how far a joint is turned or slid, with its limits."""
        setting = settings.coordinate(joint, step)
        is_angle = setting.kind is Kind.ANGLE
        scale = 1.0 if is_angle else self.mechanism.size
        ends = limits.of_joint(joint, setting.kind)
        drawn = limits.reading(drawn, ends, setting.kind, scale)
        lower, upper = (end.value for end in ends)
        is_driver = setting.key in self.choices.drivers
        # Only a driver is exactly where it is said to be. Others get room to rest on a limit.
        slack = 0.0 if is_driver else 2.0 * limits.RESTING * scale
        bounds = lower - slack * (drawn == lower), upper + slack * (drawn == upper)
        variable = (self.angle if is_angle else self.slide)(setting.name, drawn, bounds)
        self.symbols[setting.key] = variable.symbol
        self.limits[variable.symbol] = lower, upper
        for end, sides in zip(ends, ((bounds[0], math.inf), (-math.inf, bounds[1])), strict=True):
            if math.isfinite(end.value):
                self.add(Relation(variable, *sides), end.event, (joint,), scale)
        return variable

    def parameter(self, setting: Setting) -> Expr:
        if setting.key not in self.symbols:
            scale = 1.0 if setting.kind is Kind.ANGLE else self.mechanism.size
            self.drawn.append(setting.value)
            symbol = self.system.parameter(self._unused(setting.name), setting.value, scale=scale)
            self.symbols[setting.key] = symbol.symbol
        return self.system[self.symbols[setting.key]]

    def value(self, joint: Joint) -> Scalar:
        """The distance between the joint's frames, or the angle."""
        given = self.parameter(settings.value_of(joint)) if joint.has_value else joint.value
        return given + joint.radii

    def add(self, relation: Relation, name: str, joints: Collection[Joint], scale: float) -> None:
        self.system.add(relation, name, scale=scale)
        self.origins.append(tuple(each.source for each in joints if each.pair is not Pair.FREE))

    def _carry(self, part: str, joint: Joint) -> None:
        fit = pairs.fit(joint, joint.relative(self.mechanism.placements))
        is_forward = part == joint.second.part
        near, far = (joint.first, joint.second) if is_forward else (joint.second, joint.first)
        across = fit.end if is_forward else frames.inverse(fit.end)
        self.reference[part] = self.frame(near) @ across @ frames.inverse(far.frame)
        start = self.frame(joint.first)
        chain = tuple(
            motion
            for step, value, frame in fit.steps
            for motion in self._motions(joint, step, value, start @ frame, part)
        )
        self.words[part] = (
            self.word(joint, near)
            + (chain if is_forward else motions.undone(chain))
            + motions.undone(self._connector_word(joint, far))
        )

    def _motions(self, joint: Joint, step: Step, value: float, frame: Frame, part: str) -> Word:
        name = f"{joint.source.name} ({'z' if step is Step.SLIDE_Z else step.value.lower()})"
        if step is Step.SPIN:
            return self._spin(joint, frame[:3, 3], part)
        if step in pairs.GIVEN:
            if step is Step.SQUARE or not joint.has_value:
                return ()
            symbol = self.parameter(settings.value_of(joint))
        elif step in pairs.coordinates(joint):
            symbol = self.coordinate(joint, step, value)
        else:
            symbol = self.slide(name, value) if step in pairs.SLIDES else self.angle(name, value)
        amount = self._change(symbol)
        if step in pairs.SLIDES:
            return (Slide(frame[:3, pairs.SLIDES[step]], amount),)
        return (Turn(frame[:3, pairs.TURNS[step]], frame[:3, 3], amount),)

    def _spin(self, joint: Joint, centre: Vector, part: str) -> Word:
        name = joint.source.name
        if joint.key in self.choices.level:
            self.assumptions.append(f"{name} stays level, as its parallelograms hold it now.")
            return ()
        if joint.key not in self.choices.settled:
            # Angles can be held one by one, which the components of a vector cannot.
            yaw, roll = self.angle(f"{name} (yaw)", 0.0), self.angle(f"{name} (roll)", 0.0)
            pitch = self.variable(f"{name} (pitch)", 0.0, -math.pi / 2, math.pi / 2, 1.0)
            self.spins[joint.key] = [each.symbol for each in (yaw, pitch, roll)]
            return tuple(
                Turn(axis, centre, self._change(angle))
                for axis, angle in zip(frames.AXES[::-1], (yaw, pitch, roll), strict=True)
            )
        plane = self._plane_of_joints(part, centre)
        u, v = (
            [
                self.variable(f"{name} ({letter}{axis})", float(drawn), -1.001, 1.001, 1.0)
                for axis, drawn in zip("xyz", plane[:, column], strict=True)
            ]
            for column, letter in enumerate("uv")
        )
        for first, second, product in ((u, u, 1.0), (v, v, 1.0), (u, v, 0.0)):
            rigid = self.algebra.expression(dot(first, second)) == product
            self.add(rigid, f"{self.mechanism.parts[part].label} is rigid", (), 1.0)
        self.spins[joint.key] = [each.symbol for each in u + v]
        return (Spin(centre, self.spins[joint.key], frames.AXES, plane.T),)

    def _plane_of_joints(self, part: str, centre: Vector) -> Frame:
        """Axes in which the part's joints, if they lie in a plane, do not need u × v."""
        arms = [
            self.frame(side)[:3, 3] - centre
            for joint in self.mechanism.joints
            for side in (joint.first, joint.second)
            if side.part == part
        ]
        _, _, directions = np.linalg.svd(np.array([*arms, np.zeros(3)]))
        return frames.basis(directions[2], directions[0])

    def _connector_word(self, joint: Joint, connector: Connector) -> Word:
        if connector not in self._connector_words:
            word: list[Motion] = []
            for setting in settings.of_connector(joint, connector):
                if setting.key in self.choices.varied:
                    axis = self.reference[connector.part][:3, :3] @ setting.direction
                    amount = self._change(self.parameter(setting))
                    if setting.role is Role.ROTATION:
                        word.append(Turn(axis, self.frame(connector)[:3, 3], amount))
                    else:
                        word.append(Slide(axis, amount))
            self._connector_words[connector] = tuple(word)
        return self._connector_words[connector]

    def _strut_swing(self, strut: Strut, values: Values) -> Frame:
        """The least motion that puts the strut between its balls."""
        (start, end), (target, goal) = (
            [
                (motions.matrix(self.word(ball, side(index)), values) @ self.frame(side(index)))
                for index, ball in enumerate(strut.balls)
            ]
            for side in (strut.inner, strut.outer)
        )
        own, wanted = (end - start)[:3, 3], (goal - target)[:3, 3]
        is_directed = frames.length(own) > 0.0 and frames.length(wanted) > 0.0
        turn = frames.shortest_turn(own, wanted) if is_directed else frames.AXES
        return frames.frame(turn, target[:3, 3] - turn @ start[:3, 3])

    def _change(self, symbol: Expr) -> Amount:
        return Amount.change(symbol.symbol, self.drawn[symbol.symbol])

    def _unused(self, name: str) -> str:
        """Labels need not be unique."""
        taken = {symbol.name for symbol in self.system.symbols}
        while name in taken:
            name += "'"
        return name


def _reach(mechanism: Mechanism) -> float:
    """How far a slide without limits is searched: twice what all links laid end to end span."""
    centres: dict[str, list[Vector]] = {}
    distances = 0.0
    for joint in mechanism.joints:
        if joint.pair is not Pair.GROUND:
            strokes = [abs(limit) for limit in joint.slide_limits if math.isfinite(limit)]
            distances += abs(joint.value + joint.radii) + sum(strokes)
            for side in (joint.first, joint.second):
                centres.setdefault(side.part, []).append(side.frame[:3, 3])
    links = sum(frames.length(np.ptp(each, axis=0)) for each in centres.values())
    return 2.0 * (links + distances + mechanism.size)
