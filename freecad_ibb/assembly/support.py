"""Whether the parts of a mechanism are held, and what to tell the user if they are not."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Iterator, Sequence

import networkx as nx

from ..model import Problem
from . import pairs, tree
from .mechanism import Joint, Mechanism, Pair

_LABELS_IN_A_MESSAGE = 6
# FreeCAD's solver stays on a quarter turn only if it is this exact, in radians.
_EXACT = 1e-6
_ASKEW = math.radians(15)


def reviewed(mechanism: Mechanism) -> Mechanism:
    """With its spare parts found, and with the problems and notes about how it is held."""
    joined = {part for joint in mechanism.joints for part in joint.parts}
    spare = tuple(part for part in mechanism.parts if part not in joined)
    joints = tuple(_as_freecad_keeps(mechanism, joint) for joint in mechanism.joints)
    notes = [
        Problem(f"{joint.source.label} {joint.remark}", joint.source)
        for joint in joints
        if joint.remark
    ]
    problems = (*mechanism.problems, *_problems(mechanism, spare))
    if spare and not problems:
        stay = "it is left where it is" if len(spare) == 1 else "they are left where they are"
        notes.append(Problem(f"{_not_connected(mechanism, spare)} by any joint, so {stay}"))
    return dataclasses.replace(
        mechanism, joints=joints, spare=spare, problems=problems, notes=tuple(notes)
    )


def misfits(mechanism: Mechanism, tolerance: float) -> Iterator[Problem]:
    """FreeCAD's solver reports success with joints unmet, so each one is measured here."""
    for joint in mechanism.joints:
        gap = pairs.gap(joint, joint.relative(mechanism.placements))
        amounts = []
        if gap.length > tolerance * mechanism.size:
            amounts.append(f"{gap.length:.4g} mm")
        if gap.angle > tolerance:
            amounts.append(f"{math.degrees(gap.angle):.4g}°")
        if amounts:
            what = "is off" if joint.pair is Pair.GROUND else "is open"
            message = f"{joint.source.label} {what} by {' and '.join(amounts)} as the parts stand"
            yield Problem(message, joint.source)


def wide_open(mechanism: Mechanism) -> list[Joint]:
    """The joints whose frames are too far askew to show which way their axes are meant to point."""
    return [
        joint
        for joint in mechanism.joints
        if joint.pair in pairs.ALIGNED
        and pairs.gap(joint, joint.relative(mechanism.placements)).angle > _ASKEW
    ]


def with_other_senses(mechanism: Mechanism) -> Iterator[Mechanism]:
    """The mechanism for each other way in which those joints could close."""
    doubtful = wide_open(mechanism)
    options = [
        list(itertools.product((1, -1), (1, -1) if j.pair in (Pair.FIXED, Pair.SLIDER) else (1,)))
        for j in doubtful
    ]
    for choice in itertools.islice(itertools.product(*options), 1, None):
        senses = {joint.key: each for joint, each in zip(doubtful, choice, strict=True)}
        joints = tuple(
            dataclasses.replace(joint, other_senses=senses.get(joint.key, (1, 1)))
            for joint in mechanism.joints
        )
        yield dataclasses.replace(mechanism, joints=joints)


def _problems(mechanism: Mechanism, spare: Sequence[str]) -> Iterator[Problem]:
    label = mechanism.label
    grounds = sum(joint.pair is Pair.GROUND for joint in mechanism.joints)
    if not mechanism.parts:
        yield Problem(f"{label} has no parts")
        return
    if not grounds:
        yield Problem(f"{label} has no grounded part: ground the one that should stay still")
    if any(problem.source for problem in mechanism.problems):
        return  # the joint that could not be read may be the one that holds the rest
    held = tree.connected(mechanism.joints)
    floating = [part for part in mechanism.parts if part not in held and part not in spare]
    if spare and grounds == len(mechanism.joints):
        loose = f", and {_not_connected(mechanism, spare)}" if grounds else ""
        yield Problem(f"{label} has no active joints between its parts{loose}")
    elif floating and grounds:
        yield Problem(f"{_not_connected(mechanism, floating)}, so FreeCAD ignores the joints there")


def _not_connected(mechanism: Mechanism, parts: Sequence[str]) -> str:
    labels = [mechanism.parts[part].label for part in parts[:_LABELS_IN_A_MESSAGE]]
    more = f" and {len(parts) - len(labels)} more" if len(parts) > len(labels) else ""
    return f"{', '.join(labels)}{more} {'is' if len(parts) == 1 else 'are'} not connected to ground"


def _as_freecad_keeps(mechanism: Mechanism, joint: Joint) -> Joint:
    """At right angles, FreeCAD's equation for a Fixed joint's turn has no slope, and is dropped.

    The parts are still fixed to each other. Only where no loop runs through the joint can that
    contradict nothing else.
    """
    if joint.pair is not Pair.FIXED:
        return joint
    remark = "is a quarter turn from its frames; FreeCAD leaves it so, and it is taken as drawn"
    turned = dataclasses.replace(joint, is_quarter_turned=True, remark=remark)
    if pairs.gap(turned, joint.relative(mechanism.placements)).angle > _EXACT:
        return joint
    graph = nx.Graph([other.parts for other in mechanism.joints if other is not joint])
    graph.add_nodes_from(joint.parts)
    return joint if nx.has_path(graph, *joint.parts) else turned
