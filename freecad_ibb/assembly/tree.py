"""Which joints carry a part, and which close a loop.

The tree grows by the shortest loop that starts and ends on parts already placed. That is how one
solves a linkage by hand, dyad after dyad, and it keeps the blocks of equations small.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import networkx as nx
import numpy as np

from ..model import Source
from . import frames, pairs
from .mechanism import COUPLINGS, WORLD, Connector, Joint, Mechanism, Pair

# Balls nearer than this, relative to the mechanism's size, give a strut no direction.
_SHORTEST_STRUT = 1e-6


class Strut(NamedTuple):
    """Parts held by two ball joints alone. They spin idly, and only their length matters."""

    parts: tuple[str, ...]
    balls: tuple[Joint, Joint]

    def inner(self, end: int) -> Connector:
        ball = self.balls[end]
        return ball.first if ball.first.part in self.parts else ball.second

    def outer(self, end: int) -> Connector:
        ball = self.balls[end]
        return ball.second if ball.first.part in self.parts else ball.first


@dataclass
class Tree:
    roots: list[str]  # the world, the spare parts, and a part of each strut
    branches: dict[str, Joint] = field(default_factory=dict)  # by the part carried; parents first
    cuts: list[Joint] = field(default_factory=list)
    struts: list[Strut] = field(default_factory=list)

    def path(self, part: str) -> list[Joint]:
        """The joints from a root to the part."""
        joints = []
        while part in self.branches:
            joints.append(self.branches[part])
            part = joints[-1].other(part)
        return joints[::-1]

    def between(self, first: str, second: str) -> list[Joint]:
        ways = self.path(first), self.path(second)
        return [each for each in ways[0] + ways[1] if (each in ways[0]) != (each in ways[1])]


def grow(mechanism: Mechanism, driven: Collection[str] = ()) -> Tree:
    """`driven` has the key of a joint once for each of its coordinates that drives."""
    struts = _struts(mechanism)
    balls = {ball for strut in struts for ball in strut.balls}
    joints = [each for each in mechanism.joints if each.pair not in COUPLINGS and each not in balls]
    tree = Tree(
        [WORLD, *mechanism.spare, *(strut.inner(0).part for strut in struts)], struts=struts
    )
    growth = _Growth(tree, [joint for joint in joints if joint.pair in pairs.CHAINS], driven)
    while True:
        growth.exhaust()
        loose = next((part for part in mechanism.parts if part not in growth.placed), None)
        if loose is None:
            break
        # Of a floating group, the part with the most joints is the best reference.
        group = growth.reachable(loose)
        hub = max(group, key=lambda part: sum(part in joint.parts for joint in mechanism.joints))
        growth.attach(hub, _free_joint(mechanism, hub))
    used = set(tree.branches.values())
    tree.cuts = [joint for joint in joints if joint not in used]
    return tree


def cut_everywhere(mechanism: Mechanism) -> Tree:
    """Every part floats, so that each equation belongs to one joint."""
    moving = (part for part in mechanism.parts if part not in mechanism.spare)
    branches = {part: _free_joint(mechanism, part) for part in moving}
    cuts = [joint for joint in mechanism.joints if joint.pair not in COUPLINGS]
    return Tree([WORLD, *mechanism.spare], branches, cuts)


def connected(joints: Iterable[Joint]) -> set[str]:
    """The parts that joints hold to the ground."""
    graph = nx.Graph([joint.parts for joint in joints if joint.pair not in COUPLINGS])
    graph.add_node(WORLD)
    return set(nx.node_connected_component(graph, WORLD))


class _Way(NamedTuple):
    """The cheapest route from the placed parts to another."""

    cost: float
    joints: tuple[Joint, ...]
    parts: tuple[str, ...]  # from the placed one on


class _Growth:
    def __init__(self, tree: Tree, joints: list[Joint], driven: Collection[str]) -> None:
        self.tree = tree
        self.placed = dict.fromkeys(tree.roots)
        self._joints = joints
        self._unknowns = {
            joint: pairs.freedoms(joint.pair) - sum(key == joint.key for key in driven)
            for joint in joints
        }
        self._joints_of: dict[str, list[Joint]] = {}
        for joint in joints:
            for part in joint.parts:
                self._joints_of.setdefault(part, []).append(joint)

    def attach(self, part: str, joint: Joint) -> None:
        self.tree.branches[part] = joint
        self.placed[part] = None

    def reachable(self, part: str) -> list[str]:
        return list(self._ways([part]))

    def exhaust(self) -> None:
        """Place every part that a chain of joints leads to."""
        while True:
            ways = self._ways(self.placed)
            fresh = [part for part in ways if part not in self.placed]
            if not fresh:
                return
            known = [part for part in fresh if not ways[part].cost]
            loop = None if known else self._shortest_loop(ways)
            if loop is not None:
                self._close(loop)
                continue
            for part in known or fresh[:1]:
                self.attach(part, ways[part].joints[-1])

    def _ways(self, starts: Iterable[str]) -> dict[str, _Way]:
        """Dijkstra's search. Nearer parts come first, and the ground's joints before all others."""
        ways = {part: _Way(0.0, (), (part,)) for part in starts}
        order = itertools.count()
        queue = [(0.0, next(order), way) for way in ways.values()]
        while queue:
            _, _, way = heapq.heappop(queue)
            part = way.parts[-1]
            if ways.setdefault(part, way) is not way:
                continue
            for joint in self._joints_of.get(part, ()):
                if joint.other(part) not in ways:
                    cost = way.cost + self._unknowns[joint]
                    longer = _Way(cost, (*way.joints, joint), (*way.parts, joint.other(part)))
                    heapq.heappush(queue, (cost, next(order), longer))
        return ways

    def _shortest_loop(self, ways: Mapping[str, _Way]) -> _Way | None:
        loops = []
        for joint in self._joints:
            out, back = (ways.get(part) for part in joint.parts)
            if out is None or back is None or joint in out.joints + back.joints:
                continue
            # Two ways that start alike make a loop that hangs on a stalk. Its turn comes later.
            if out.joints[:1] != back.joints[:1]:
                joints = (*out.joints, joint, *back.joints[::-1])
                cost = out.cost + self._unknowns[joint] + back.cost
                loops.append(_Way(cost, joints, out.parts + back.parts[::-1]))
        return min(loops, key=lambda loop: loop.cost, default=None)

    def _close(self, loop: _Way) -> None:
        """Cut the loop where that saves the most unknowns, and place its parts from both ends."""
        unknowns = [self._unknowns[joint] for joint in loop.joints]

        def merit(index: int) -> tuple[int, bool, int]:
            imbalance = abs(sum(unknowns[:index]) - sum(unknowns[index + 1 :]))
            return unknowns[index], loop.joints[index].pair is not Pair.SLIDER, -imbalance

        cut = max(range(len(unknowns)), key=merit)
        for index in range(cut):
            self.attach(loop.parts[index + 1], loop.joints[index])
        for index in range(len(unknowns) - 1, cut, -1):
            self.attach(loop.parts[index], loop.joints[index])


def _struts(mechanism: Mechanism) -> list[Strut]:
    balls = [joint for joint in mechanism.joints if joint.pair is Pair.BALL]
    others = [joint for joint in mechanism.joints if joint.pair is not Pair.BALL]
    graph = nx.Graph([joint.parts for joint in others])
    graph.add_nodes_from(mechanism.parts)
    held = nx.Graph([joint.parts for joint in others if joint.pair in pairs.CHAINS])
    held.add_nodes_from(mechanism.parts)
    struts: list[Strut] = []
    for group in nx.connected_components(graph):
        ends = [ball for ball in balls if any(part in group for part in ball.parts)]
        if WORLD in group or len(ends) != 2 or not nx.is_connected(held.subgraph(group)):
            continue
        strut = Strut(tuple(part for part in mechanism.parts if part in group), (ends[0], ends[1]))
        is_own = not any(ball in other.balls for ball in ends for other in struts)
        is_held_outside = all(strut.outer(end).part not in group for end in (0, 1))
        first, second = (
            (mechanism.placements[side.part] @ side.frame)[:3, 3]
            for side in (strut.inner(0), strut.inner(1))
        )
        is_long = frames.length(second - first) > _SHORTEST_STRUT * mechanism.size
        if is_own and is_held_outside and is_long:
            struts.append(strut)
    return struts


def _free_joint(mechanism: Mechanism, name: str) -> Joint:
    """No constraint, from the world to the middle of the part's joints."""
    part = mechanism.parts[name]
    centres = [
        side.frame[:3, 3]
        for joint in mechanism.joints
        for side in (joint.first, joint.second)
        if side.part == name
    ]
    middle = frames.frame(origin=np.mean(centres, axis=0) if centres else np.zeros(3))
    source = Source(name, part.label, part.label)
    return Joint(source, Pair.FREE, Connector(WORLD, frames.frame()), Connector(name, middle))
