"""Ellipses, hyperbolas and parabolas, each in the frame of its own axis."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ibbsolver.model.functions import sqrt

from .drawing import CENTRE, ELLIPSES, END, START, Curve, Form, Spot
from .ledger import Origin

if TYPE_CHECKING:
    from ibbsolver.model.expression import Expr

    from .plane import Vector
    from .scene import Scene


class Frame(NamedTuple):
    centre: Vector
    axis: Vector
    major: Expr  # of a parabola, the focal length
    minor: Expr

    def local(self, point: Vector) -> tuple[Expr, Expr]:
        offset = point - self.centre
        return self.axis.dot(offset), self.axis.cross(offset)


def put_on(scene: Scene, spot: Spot, conic: Curve, origin: Origin) -> None:
    ledger, frame = scene.ledger, scene.frame(conic)
    along, across = frame.local(scene.point(spot))
    if conic.form is Form.PARABOLA:
        ledger.equate_squares(across * across, 4.0 * frame.major * along, origin)
        return
    along, across = along / frame.major, across / frame.minor
    scale = ledger.size / max(min(ledger.value(frame.minor), ledger.size), ledger.shortest)
    if conic.form is Form.HYPERBOLA:
        # FreeCAD knows only the branch on which the arc lies.
        ledger.equate(along - sqrt(1.0 + across * across), origin, scale)
    else:
        ledger.equate(along * along + across * across - 1.0, origin, scale)


def tangent(scene: Scene, spot: Spot, conic: Curve) -> Vector:
    """A length along the curve, at a point on it, in the direction from start to end."""
    frame = scene.frame(conic)
    along, across = frame.local(scene.point(spot))
    if conic.form is Form.PARABOLA:
        return frame.axis.rotated(across, 2.0 * frame.major)
    ratio = frame.major / frame.minor
    return frame.axis.rotated(across * (-ratio if conic.form in ELLIPSES else ratio), along / ratio)


def touch_ellipse(scene: Scene, line: Curve, ellipse: Curve, origin: Origin) -> None:
    frame, offset = scene.frame(ellipse), scene.offset(ellipse.spot(CENTRE), line)
    direction = scene.axis_of(line)
    wide, narrow = (
        frame.major * direction.cross(frame.axis),
        frame.minor * direction.dot(frame.axis),
    )
    scene.ledger.equate_squares(offset * offset, wide * wide + narrow * narrow, origin)


def keep_sound(scene: Scene, conic: Curve) -> None:
    """The conditions that keep it a curve of its kind."""
    ledger, frame, name = scene.ledger, scene.frame(conic), scene.drawing.name_of(conic)
    if conic.form in ELLIPSES:
        excess = frame.major - frame.minor
        # FreeCAD can hold an ellipse that is drawn round, but cannot reach one.
        least = ledger.shortest if ledger.value(excess) > 2 * ledger.shortest else -ledger.shortest
        ledger.require(excess, least, Origin(f"{name} becomes a circle"))
    else:
        start, end = (frame.local(scene.point(conic.spot(pos)))[1] for pos in (START, END))
        run = end - start if ledger.value(end - start) >= 0.0 else start - end
        ledger.require(run, ledger.shortest, Origin(f"the ends of {name} meet"))
