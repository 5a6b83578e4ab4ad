"""Gears, belts, screws and racks. Their phases are not stored, so they are taken as drawn."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ibbsolver.model.expression import Expr

from . import frames, motions, settings
from .algebra import Scalar
from .frames import AXES, X, Y, Z
from .kinematics import TURN, Kinematics
from .loops import Span, add_bearing
from .mechanism import Connector, Joint, Pair
from .motions import Slide, Turn, Word
from .slopes import independent_rows, jacobian

# Gears that take more turns than this to come back into phase are taken never to.
_MOST_TURNS = 100


def couple(kinematics: Kinematics, joints: Sequence[Joint]) -> dict[int, float]:
    """Add the couplings. Returns, for the angles that lead others, when the poses repeat."""
    if not joints:
        return {}
    rows = []
    for joint in joints:
        residual = kinematics.algebra.expression(_residual(kinematics, joint))
        loop = [joint, *kinematics.tree.between(*joint.parts)]
        scale = max(abs(joint.value), abs(joint.second_value), 1e-3 * kinematics.mechanism.size)
        kinematics.add(residual == 0.0, f"the mesh of {joint.source.label}", loop, scale)
        rows.append(len(kinematics.origins) - 1)
    kinematics.assumptions.append("Gears, belts, screws and racks keep the phases as drawn.")
    return _count_turns(kinematics, rows)


def _residual(kinematics: Kinematics, joint: Joint) -> Scalar:
    value = kinematics.value(joint)
    if joint.pair in (Pair.GEARS, Pair.BELT):
        sense = 1.0 if joint.pair is Pair.GEARS else -1.0
        first = _orbit(kinematics, joint, joint.first, joint.second)
        second = _orbit(kinematics, joint, joint.second, joint.first)
        return (
            value * first + sense * kinematics.parameter(settings.second_value_of(joint)) * second
        )
    span = Span.of(kinematics, joint)
    travel = span.offset()[Z] - float(span.second[Z, 3])
    if joint.pair is Pair.SCREW:
        return travel - value * _twist(kinematics, joint, span.word, span.first, span.second) / TURN
    pinion = frames.frame(frames.basis(span.second[:3, Z], AXES[Z]))
    return travel + value * _twist(kinematics, joint, span.word, pinion, span.second)


def _twist(
    kinematics: Kinematics, joint: Joint, word: Word, first: frames.Frame, second: frames.Frame
) -> Scalar:
    """How far the second frame has turned about the first one's z axis."""
    amount = motions.turn_about(word, first[:3, Z])
    if amount is not None:
        return kinematics.algebra.amount(amount)
    drawn = first[:3, :3].T @ second[:3, X]
    x, y, _ = kinematics.algebra.direction(motions.seen(word, first), drawn)
    name = f"{joint.source.name} (turn)"
    return _unwound(kinematics, name, (x, y), math.atan2(drawn[Y], drawn[X]), 1.0)


def _orbit(kinematics: Kinematics, joint: Joint, own: Connector, other: Connector) -> Scalar:
    """How far the other wheel's centre has gone round this one, as this one sees it."""
    span = Span(kinematics, (joint, own), (joint, other))
    centre, word = span.second[:3, 3], span.word
    near = 1e3 * kinematics.algebra.noise
    while word and isinstance(word[-1], Turn) and _distance(word[-1], centre) <= near:
        word = word[:-1]
    amount = motions.turn_about(word, AXES[Z])
    is_coaxial = all(
        motions.is_parallel(each.axis, AXES[Z])
        if isinstance(each, Slide)
        else isinstance(each, Turn) and _distance(each, np.zeros(3)) <= near
        for each in word
    )
    if amount is not None and is_coaxial:
        return kinematics.algebra.amount(amount)
    x, y, _ = kinematics.algebra.point(span.word, centre)
    name, drawn = f"{joint.source.name} (orbit {own.number})", math.atan2(centre[Y], centre[X])
    return _unwound(kinematics, name, (x, y), drawn, kinematics.mechanism.size)


def _distance(turn: Turn, point: frames.Vector) -> float:
    return frames.length(np.cross(turn.axis, point - turn.centre))


def _unwound(
    kinematics: Kinematics, name: str, vector: tuple[Scalar, Scalar], drawn: float, scale: float
) -> Expr:
    angle = kinematics.angle(name, drawn)
    add_bearing(kinematics, angle, *vector, name, scale)
    return angle - drawn


def _count_turns(kinematics: Kinematics, rows: list[int]) -> dict[int, float]:
    """A coupled angle counts turns, so one turn is no longer all of its domain.

    Some coordinates lead and keep a bounded domain. The others follow in proportion.
    """
    system = kinematics.system
    meshes = [system.constraints[row].expression for row in rows]
    coupled = sorted({symbol for mesh in meshes for symbol in mesh.symbols} & {*system.unknowns})
    elsewhere = {
        symbol
        for row, constraint in enumerate(system.constraints)
        if row not in rows
        for symbol in constraint.expression.symbols
    }
    drivers = [kinematics.symbols.get(key) for key in kinematics.choices.drivers]
    coupled.sort(key=lambda s: (s not in drivers, s not in elsewhere, s in kinematics.periods))
    leaders, rates = _leaders(kinematics, meshes, coupled)
    angles = {symbol for symbol in coupled if kinematics.periods.pop(symbol, None)}
    domains, repeats = {}, {}
    for leader, column in zip(leaders, rates.T, strict=True):
        moved = {s: rate for s, rate in zip(coupled, column, strict=True) if abs(rate) > 1e-9}
        whole = _turns_to_repeat(moved, angles)
        if leader in angles:
            felt = {s: rate for s, rate in moved.items() if s in elsewhere or s == leader}
            repeats[leader] = TURN * _turns_to_repeat(felt, angles)
        if leader in drivers:
            domains[leader] = _sweep(kinematics, leader, moved, whole if leader in angles else 0)
        if leader in angles and (leader not in drivers or not whole):
            lower, upper = domains.get(leader, system.symbols[leader][1:3])
            kinematics.assumptions.append(
                f"{system.symbols[leader].name} stays between {math.degrees(lower):.0f}° and "
                f"{math.degrees(upper):.0f}°; further turns are not examined."
            )
    domains |= {symbol: (-math.inf, math.inf) for symbol in coupled if symbol not in leaders}
    system.symbols[:] = system.with_variables(domains).symbols
    return dict.fromkeys(angles, 0.0) | repeats


def _leaders(
    kinematics: Kinematics, meshes: list[Expr], coupled: list[int]
) -> tuple[list[int], frames.Frame]:
    """The first independent coordinates, and how fast every coordinate moves with each."""
    scales = kinematics.system.scales()[coupled]
    slopes = jacobian(meshes, np.array(kinematics.drawn))[:, coupled] * scales
    _, strengths, directions = np.linalg.svd(slopes)
    motion = directions[int((strengths > 1e-9 * strengths.max(initial=0.0)).sum()) :].T
    chosen = independent_rows(motion, [(row, 1e-9) for row in range(len(coupled))])
    motion = motion * scales[:, None]
    return [coupled[row] for row in chosen], motion @ np.linalg.pinv(motion[chosen])


def _turns_to_repeat(rates: dict[int, float], angles: set[int]) -> int:
    """After how many turns of the leader all these have made whole turns; 0 for never."""
    turns = 1
    for symbol, rate in rates.items():
        ratio = Fraction(rate).limit_denominator(_MOST_TURNS)
        if symbol not in angles or abs(ratio - rate) > 1e-12 * max(1.0, abs(rate)):
            return 0
        turns = math.lcm(turns, ratio.denominator)
    return turns if turns <= _MOST_TURNS else 0


def _sweep(
    kinematics: Kinematics, driver: int, rates: dict[int, float], turns: int
) -> tuple[float, float]:
    """A domain for a driver in which everything that it moves covers its own."""
    symbols, drawn = kinematics.system.symbols, kinematics.drawn
    reaches = [
        max(drawn[s] - symbols[s].lower, symbols[s].upper - drawn[s]) / abs(rate)
        for s, rate in rates.items()
    ]
    reach = max(math.pi * turns, *reaches)
    lower, upper = kinematics.limits[driver]
    return (
        min(lower, drawn[driver]) if math.isfinite(lower) else drawn[driver] - reach,
        max(upper, drawn[driver]) if math.isfinite(upper) else drawn[driver] + reach,
    )
