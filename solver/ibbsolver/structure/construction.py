"""Break up large blocks by solving each rigid cluster once, in a frame of its own.

Auxiliary blocks of one or two unknowns construct the points, and hints hand them to the original
block. Every solution has such a construction, so none is lost; and the original equations still
give the certificate.
"""

from __future__ import annotations

import math

from ..kernel import opcodes as op
from ..model.expression import Expr, Relation
from ..model.functions import sqrt
from ..model.interval import Interval
from ..model.system import Box, System
from ..model.tape import compile_tape, symbols_by_row
from .bars import Point, framework_of
from .clusters import Cluster, Triangle, assemble
from .plan import Block, Plan

Position = tuple[Expr, Expr]

# Below it a search is as quick; above it the construction could recurse too deeply.
_SMALLEST_BLOCK, _LARGEST_BLOCK = 6, 400


def with_constructions(plan: Plan, domain: Box) -> Plan:
    """The plan, with auxiliary blocks before each block that rigid clusters break up."""
    builder = _Builder(plan.system.copy(), domain)
    for block in plan.blocks:
        size = len(block.unknowns)
        is_candidate = _SMALLEST_BLOCK <= size <= _LARGEST_BLOCK and size == len(block.equations)
        framework = framework_of(plan.system, block) if is_candidate else None
        whole = assemble(framework) if framework else None
        hints = builder.construct(whole, framework.joints) if framework and whole else ()
        builder.blocks.append(block._replace(hints=hints) if hints else block)
    if len(builder.blocks) == len(plan.blocks):
        return plan
    tape = compile_tape(builder.system)
    symbols = symbols_by_row(tape)
    block_of = Plan(builder.system, builder.blocks, tape, symbols).block_of
    blocks = []
    for position, block in enumerate(builder.blocks):
        read = {block_of.get(s, position) for row in block.equations for s in symbols[row]}
        blocks.append(block._replace(parents=tuple(sorted(read - {position}))))
    return Plan(builder.system, blocks, tape, symbols)


class _Builder:
    """Points are constructed when first needed, so a dead end shows as early as it can."""

    def __init__(self, system: System, domain: Box) -> None:
        self.system = system
        self.blocks: list[Block] = []
        self._domain = domain
        self._positions: dict[tuple[Cluster, Point], Position] = {}
        self._distances: dict[tuple[Cluster, Point, Point], Expr] = {}
        self._scale = 1.0

    def construct(self, whole: Cluster, joints: list[Point]) -> tuple[int, ...]:
        """Add the blocks that construct the joints, and return the hints."""
        graph = self.system.graph
        self._scale = self.system.symbols[Expr(graph, joints[0][0]).symbol].scale
        if whole.triangle:
            self._position(whole, whole.triangle.apex)
        return tuple(
            self.system.add(Expr(graph, node) == coordinate)
            for joint in joints
            for node, coordinate in zip(joint, self._position(whole, joint), strict=True)
        )

    def _position(self, cluster: Cluster, point: Point) -> Position:
        """In the cluster's frame, which differs from the system's by a turn and a shift."""
        while cluster.triangle and point in cluster.triangle.base.points:
            cluster = cluster.triangle.base
        if (cluster, point) not in self._positions:
            self._positions[cluster, point] = self._construct_position(cluster, point)
        return self._positions[cluster, point]

    def _construct_position(self, cluster: Cluster, point: Point) -> Position:
        triangle = cluster.triangle
        if cluster.bar:
            zero = self.system.constant(0.0)
            return (zero if point == cluster.bar.first else sqrt(cluster.bar.squared_length)), zero
        if triangle is None:
            return Expr(self.system.graph, point[0]), Expr(self.system.graph, point[1])
        if point == triangle.apex:
            return self._intersect(cluster, triangle)
        return self._carry(cluster, triangle, point)

    def _intersect(self, cluster: Cluster, triangle: Triangle) -> Position:
        hinges = [self._position(cluster, hinge) for hinge in triangle.hinges]
        reaches = [
            self._squared_distance(arm, hinge, triangle.apex)
            for arm, hinge in zip(triangle.arms, triangle.hinges, strict=True)
        ]
        apex = self._new_position(cluster, triangle.apex)
        arms = [_minus(apex, hinge) for hinge in hinges]
        circles = [
            arm[0] ** 2 + arm[1] ** 2 == reach for arm, reach in zip(arms, reaches, strict=True)
        ]
        # Narrow domains often decide on which side the apex lies, and that holds in any frame.
        ranges = [
            [self._range(node) for node in each] for each in (*triangle.hinges, triangle.apex)
        ]
        (ax, ay), (bx, by), (x, y) = ranges
        area = (bx - ax) * (y - ay) - (by - ay) * (x - ax)
        side = Relation(_cross(_minus(hinges[1], hinges[0]), arms[0]), area.lower, area.upper)
        self._add_block(apex, circles, [] if 0.0 in area else [side])
        return apex

    def _carry(self, cluster: Cluster, triangle: Triangle, point: Point) -> Position:
        """Move a point of an arm to where the arm's hinge and the apex have come to lie."""
        side = 0 if point in triangle.arms[0].points else 1
        arm, hinge = triangle.arms[side], triangle.hinges[side]
        origin = self._position(cluster, hinge)
        axis = _minus(self._position(cluster, triangle.apex), origin)
        own_origin = self._position(arm, hinge)
        own_axis = _minus(self._position(arm, triangle.apex), own_origin)
        offset = _minus(self._position(arm, point), own_origin)
        along, across = own_axis[0] * offset[0] + own_axis[1] * offset[1], _cross(own_axis, offset)
        turned = (along * axis[0] - across * axis[1], along * axis[1] + across * axis[0])
        span = self._squared_distance(arm, hinge, triangle.apex)
        reach = self._squared_distance(arm, hinge, point)
        position = self._new_position(cluster, point)
        for coordinate, start, shift in zip(position, origin, turned, strict=True):
            # Where the hinge meets the apex the arm can spin, and only its reach bounds the point.
            moved = coordinate - start
            self._add_block((coordinate,), [span * moved == shift], [moved**2 <= reach])
        return position

    def _squared_distance(self, cluster: Cluster, first: Point, second: Point) -> Expr:
        if cluster.bar:
            return cluster.bar.squared_length
        if (cluster, first, second) not in self._distances:
            x, y = _minus(self._position(cluster, first), self._position(cluster, second))
            self._distances[cluster, first, second] = x**2 + y**2
        return self._distances[cluster, first, second]

    def _new_position(self, cluster: Cluster, point: Point) -> Position:
        coordinates = []
        for node in point:
            domain = self._range(node) if cluster.is_grounded else Interval(-math.inf, math.inf)
            name = f"construction {len(self.system.symbols)}"
            coordinates.append(
                self.system.variable(name, domain.lower, domain.upper, scale=self._scale)
            )
        return coordinates[0], coordinates[1]

    def _range(self, node: int) -> Interval:
        code, symbol, _ = self.system.graph.nodes[node]
        if code == op.SYMBOL:
            return Interval(*self._domain[symbol])
        return Interval(*(self.system.graph.value(node) or (-math.inf, math.inf)))

    def _add_block(
        self, unknowns: tuple[Expr, ...], equations: list[Relation], conditions: list[Relation]
    ) -> None:
        rows = [tuple(map(self.system.add, relations)) for relations in (equations, conditions)]
        symbols = tuple(unknown.symbol for unknown in unknowns)
        self.blocks.append(Block(symbols, rows[0], rows[1], is_auxiliary=True))


def _minus(first: Position, second: Position) -> Position:
    return first[0] - second[0], first[1] - second[1]


def _cross(first: Position, second: Position) -> Expr:
    return first[0] * second[1] - first[1] * second[0]
