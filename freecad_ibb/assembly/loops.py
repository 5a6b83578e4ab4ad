"""The equations of the joints that close loops. Residuals are lengths or angles."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ibbsolver.model.expression import Expr
from ibbsolver.model.functions import cos, sin, sqrt

from . import frames, motions, pairs
from .algebra import Scalar, Triple, dot, minus
from .frames import AXES, Frame, Vector, X, Z
from .kinematics import Kinematics
from .mechanism import Connector, Joint, Pair
from .motions import Spin, Turn, Word
from .pairs import Step
from .tree import Strut

_ON_AXIS = (Pair.SLIDER, Pair.CYLINDRICAL, Pair.POINT_ON_AXIS)
_AT_POINT = (Pair.GROUND, Pair.FIXED, Pair.REVOLUTE, Pair.BALL)
_AT_HEIGHT = (Pair.PLANAR, Pair.LINE_IN_PLANE, Pair.POINT_IN_PLANE)
_AT_RADIUS = (Pair.AXES_APART, Pair.POINT_FROM_AXIS)
_UNTURNED = (Pair.GROUND, Pair.FIXED, Pair.SLIDER)
# Through more turns, a direction is enclosed more tightly by meeting it half way.
_LONGEST_CHAIN = 3
# Below this FreeCAD reads a distance as none, and an angle as parallel.
SMALLEST_VALUE = 1e-7


class Span:
    """The second of two connectors as seen from the first, through the tree."""

    def __init__(
        self,
        kinematics: Kinematics,
        first: tuple[Joint, Connector],
        second: tuple[Joint, Connector],
        *,
        has_axis: bool = True,
    ) -> None:
        self.algebra = kinematics.algebra
        near, far = motions.apart(kinematics.word(*first), kinematics.word(*second))
        start = kinematics.frame(first[1])
        view = frames.frame(_axes(near + far, start[:3, Z] if has_axis else None), start[:3, 3])
        self.view = view
        self.is_on_frame = len(near) == len(kinematics.word(*first))  # no motion carries both
        self.near, self.far = motions.seen(near, view), motions.seen(far, view)
        self.word = motions.undone(self.near) + self.far
        # Both frames in the reference position. The first is at the origin, and has its z axis.
        self.first = frames.inverse(view) @ start
        self.second = frames.inverse(view) @ kinematics.frame(second[1])

    @classmethod
    def of(cls, kinematics: Kinematics, joint: Joint, *, has_axis: bool = True) -> Span:
        return cls(kinematics, (joint, joint.first), (joint, joint.second), has_axis=has_axis)

    def origins(self) -> tuple[Triple, Triple]:
        """Both, in the view. Each takes only its half of the loop."""
        start = self.algebra.point(self.near, self.first[:3, 3])
        return start, self.algebra.point(self.far, self.second[:3, 3])

    def separation(self) -> Triple:
        return minus(*reversed(self.origins()))

    def offset(self) -> Triple:
        """The separation in a frame that has the first connector's z axis."""
        if motions.turn_about(self.near, AXES[Z]) is not None:
            return self.separation()
        return self.algebra.point(self.word, self.second[:3, 3])

    def direction(self, direction: Vector) -> Triple:
        """One that is fixed to the second connector, in a frame that has the first's z axis."""
        word = self.word
        while word and motions.turn_about(word[:1], AXES[Z]) is not None:
            word = word[1:]
        if sum(isinstance(motion, Turn) for motion in word) <= _LONGEST_CHAIN:
            return self.algebra.direction(word, direction)
        half = len(word) // 2
        carried = self.algebra.direction(word[half:], direction)
        back = motions.undone(word[:half])
        return [dot(self.algebra.direction(back, axis), carried) for axis in AXES]

    def bearing(self, direction: Vector) -> tuple[Scalar, Scalar]:
        """Its x and y in the first connector's own frame."""
        word = motions.seen(self.word, self.first)
        x, y, _ = self.algebra.direction(word, self.first[:3, :3].T @ direction)
        return x, y

    def norm(self, components: Triple) -> Expr:
        return sqrt(self.algebra.expression(dot(components, components)))


def close(kinematics: Kinematics, joint: Joint) -> None:
    """Add the equations of a joint that is not in the tree."""
    _Closure(kinematics, joint).add_all()


def hold_strut(kinematics: Kinematics, strut: Strut) -> None:
    """The balls are as far apart on the strut as on the parts that carry them."""
    lengths, joints = [], list(strut.balls)
    for side in (strut.outer, strut.inner):
        ends = [(ball, side(end)) for end, ball in enumerate(strut.balls)]
        span = Span(kinematics, ends[0], ends[1], has_axis=False)
        lengths.append(span.norm(span.separation()))
        joints += kinematics.tree.between(side(0).part, side(1).part)
    label = kinematics.mechanism.parts[strut.parts[0]].label
    name = f"{label} spans its two balls"
    kinematics.add(lengths[0] == lengths[1], name, joints, kinematics.mechanism.size)


def keep_kind(kinematics: Kinematics, joint: Joint) -> None:
    """At a distance of zero, or with parallel axes, FreeCAD makes another joint of it."""
    if not joint.has_value:
        return
    value, drawn = kinematics.algebra.expression(kinematics.value(joint)), joint.value + joint.radii
    if joint.pair is Pair.ANGLE:
        margin = math.copysign(1.0, math.sin(drawn)) * sin(value)
        name, scale = f"the axes of {joint.source.label} become parallel", 1.0
    elif joint.pair in (*_AT_RADIUS, Pair.POINTS_APART):
        margin = math.copysign(1.0, drawn) * value
        name, scale = f"the centres of {joint.source.label} meet", kinematics.mechanism.size
    else:
        return
    kinematics.add(margin >= 0.5 * SMALLEST_VALUE, name, (joint,), scale)


def add_bearing(
    kinematics: Kinematics, angle: Expr, x: Scalar, y: Scalar, name: str, scale: float = 1.0
) -> None:
    """Make a variable the direction of a vector, with no jump at a half turn."""
    kinematics.add(y * cos(angle) == x * sin(angle), name, (), scale)
    kinematics.add(x * cos(angle) + y * sin(angle) >= 0.0, f"{name} is undefined", (), scale)


class _Closure:
    def __init__(self, kinematics: Kinematics, joint: Joint) -> None:
        self.kinematics, self.joint = kinematics, joint
        has_axis = joint.pair not in (Pair.BALL, Pair.POINTS_APART)
        self.span = Span.of(kinematics, joint, has_axis=has_axis)
        self.loop = [joint, *kinematics.tree.between(*joint.parts)]
        self.drawn = joint.relative(kinematics.mechanism.placements)
        # With the flip taken out, the frames of a closed joint point the same way.
        self.second = self.span.second @ pairs.flip(joint, self.drawn)

    def add_all(self) -> None:
        self._hold_position()
        self._hold_orientation()
        self._measure_coordinates()

    def _hold_position(self) -> None:
        pair, span, value = self.joint.pair, self.span, self.kinematics.value(self.joint)
        residuals: Sequence[Scalar] = ()
        sign = math.copysign(1.0, self.joint.value + self.joint.radii)
        if pair in (Pair.REVOLUTE, Pair.BALL) and self.kinematics.choices.has_pins:
            residuals = self._pin() if span.is_on_frame else span.separation()
        elif pair in _AT_POINT:
            residuals = span.separation()
        elif pair in _ON_AXIS:
            residuals = span.offset()[:Z]
        elif pair in _AT_HEIGHT:
            residuals = [span.offset()[Z] - value]
        elif pair in _AT_RADIUS:
            residuals = [span.norm(span.offset()[:Z]) - sign * value]
        elif pair is Pair.POINTS_APART:
            residuals = [span.norm(span.separation()) - value]
        for residual in residuals:
            self._equate(residual, "position", self.kinematics.mechanism.size)

    def _pin(self) -> Triple:
        """With the centre given, as a workspace gives it, the two sides are solved apart."""
        kinematics, centre, residuals = self.kinematics, [], []
        size, name = kinematics.mechanism.size, self.joint.source.name
        for axis, first, second in zip("xyz", *self.span.origins(), strict=True):
            if isinstance(first, Expr) and isinstance(second, Expr):
                pin = kinematics.variable(f"{name} ({axis})", 0.0, -math.inf, math.inf, size)
                kinematics.add(pin == first, f"the centre of {name}", (), size)
                first = pin
            centre.append(first)
            residuals.append(second - first)
        rows = frames.cleaned(self.span.view[:3, :3]).tolist()
        origin = self.span.view[:3, 3].tolist()
        kinematics.pins[self.joint] = [
            dot(r, centre) + o for r, o in zip(rows, origin, strict=True)
        ]
        return residuals

    def _hold_orientation(self) -> None:
        pair, span = self.joint.pair, self.span
        x, y, z = span.direction(self.second[:3, Z])
        if pair is Pair.ANGLE:
            angle = span.algebra.expression(self.kinematics.value(self.joint))
            self._equate((z - cos(angle)) / abs(math.sin(self.joint.value)), "angle")
        elif pair is Pair.LINE_IN_PLANE:
            self._equate(z, "angle")
        elif pair in pairs.ALIGNED or pair in (Pair.GROUND, Pair.OPPOSED):
            self._equate(x, "alignment")
            self._equate(y, "alignment")
            self._keep_sense(z)
        if pair in _UNTURNED:
            # The view's x axis, which suits the loop, as the second frame carries it.
            carried = self.second[:3, :3] @ span.first[:3, :3].T @ AXES[X]
            x, y, _ = span.algebra.direction(span.word, carried)
            self._equate(y, "rotation")
            self._keep_sense(x)

    def _measure_coordinates(self) -> None:
        kinematics, joint, span = self.kinematics, self.joint, self.span
        name = f"the position of {joint.source.label}"
        for step, drawn, _ in (
            pairs.fit(joint, self.drawn).steps if pairs.coordinates(joint) else ()
        ):
            variable = kinematics.coordinate(joint, step, drawn)
            if step is Step.TURN:
                add_bearing(kinematics, variable, *span.bearing(span.second[:3, X]), name)
            else:
                kinematics.add(variable == span.offset()[Z], name, (), kinematics.mechanism.size)

    def _equate(self, residual: Scalar, what: str, scale: float = 1.0) -> None:
        relation = self.span.algebra.expression(residual) == 0.0
        self.kinematics.add(relation, f"the {what} of {self.joint.source.label}", self.loop, scale)

    def _keep_sense(self, cosine: Scalar) -> None:
        if isinstance(cosine, Expr) or cosine < 0.0:
            relation = self.span.algebra.expression(cosine) >= 0.0
            self.kinematics.add(relation, f"{self.joint.source.label} flips over", self.loop, 1.0)


def _axes(word: Word, z: Vector | None) -> Frame:
    """Axes with this z in which the loop's hinges are as simple as can be."""
    hinges = [motion.axis for motion in word if isinstance(motion, Turn)]
    if z is None:
        if not hinges or any(isinstance(motion, Spin) for motion in word):
            return AXES
        z = hinges[0]
    across = (axis for axis in hinges if frames.length(frames.cross_matrix(z) @ axis) > 1e-3)
    return frames.basis(z, next(across, None))
