"""Recognise a block as a framework in the plane: points, and bars that fix their distances."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import networkx as nx

from ..kernel import opcodes as op
from ..model.expression import Expr
from ..model.graph import Graph
from ..model.system import System
from .plan import Block

# The nodes of a point's two coordinates.
Point = tuple[int, int]
# The two nodes that are subtracted; only the second may be a given value.
_Difference = tuple[int, int]
_MOST_TERMS = 16


class Bar(NamedTuple):
    first: Point
    second: Point
    squared_length: Expr


class Framework(NamedTuple):
    bars: list[Bar]
    joints: list[Point]  # the points whose coordinates are the block's unknowns


def framework_of(system: System, block: Block) -> Framework | None:
    """None unless every equation reads (xa - xb)^2 + (ya - yb)^2 = a given value."""
    graph = system.graph
    unknowns = {graph.symbol(unknown) for unknown in block.unknowns}
    roots = [system.constraints[row].expression.node for row in block.equations]
    varying = set(unknowns)
    for node in graph.below(roots):
        if not varying.isdisjoint(graph.operands(node)):
            varying.add(node)
    distances = []
    for root in roots:
        distance = _read_distance(graph, root, varying)
        if distance is None:
            return None
        distances.append(distance)

    axes = nx.empty_graph(unknowns)
    rows_of: dict[int, list[int]] = defaultdict(list)
    for row, (differences, _) in enumerate(distances):
        for difference in differences:
            nx.add_path(axes, unknowns.intersection(difference))
            for node in unknowns.intersection(difference):
                rows_of[node].append(row)
    xs = nx.node_connected_component(axes, min(unknowns))
    # The coordinates of a point occur in the same equations.
    y_by_rows = {tuple(rows_of[y]): y for y in unknowns - xs}
    y_of = {x: y_by_rows.get(tuple(rows_of[x]), -1) for x in sorted(xs)}
    if sorted(y_of.values()) != sorted(unknowns - xs):
        return None

    bars = []
    for (first, second), squared_length in distances:
        (xa, xb), (ya, yb) = (first, second) if first[0] in xs else (second, first)
        ya, yb = (ya, yb) if ya == y_of.get(xa) else (yb, ya)
        if y_of.get(xa) != ya or (y_of[xb] != yb if xb in xs else {xb, yb} & unknowns):
            return None
        bars.append(Bar((xa, ya), (xb, yb), squared_length))
    return Framework(bars, list(y_of.items()))


def _read_distance(
    graph: Graph, root: int, varying: set[int]
) -> tuple[list[_Difference], Expr] | None:
    terms, rest = _split_sum(graph, root, varying)
    signs = {sign for sign, _ in terms}
    if len(terms) != 2 or len(signs) != 1 or any(graph.nodes[t][0] != op.SQR for _, t in terms):
        return None
    differences = []
    for _, term in terms:
        ends, offset = _split_sum(graph, graph.nodes[term][1], varying)
        if not ends or any(graph.nodes[node][0] != op.SYMBOL for _, node in ends):
            return None
        if len(ends) == 1:
            differences.append((ends[0][1], _negated(graph, offset, ends[0][0])))
        elif len(ends) == 2 and ends[0][0] != ends[1][0] and graph.value(offset) == (0, 0):
            differences.append((ends[0][1], ends[1][1]))
        else:
            return None
    return differences, Expr(graph, _negated(graph, rest, signs.pop()))


def _split_sum(graph: Graph, root: int, varying: set[int]) -> tuple[list[tuple[int, int]], int]:
    """The signed terms that hold unknowns, and the sum of the others. No terms if too many."""
    terms, rest, pending = [], graph.constant((0.0, 0.0)), [(1, root)]
    for sign, node in pending:
        code, first, second = graph.nodes[node]
        if len(pending) > _MOST_TERMS:
            return [], rest
        if node not in varying:
            rest = graph.binary(op.ADD if sign > 0 else op.SUB, rest, node)
        elif code in (op.ADD, op.SUB):
            pending += [(sign, first), (sign if code == op.ADD else -sign, second)]
        elif code == op.NEG:
            pending.append((-sign, first))
        else:
            terms.append((sign, node))
    return terms, rest


def _negated(graph: Graph, node: int, sign: int) -> int:
    """What a term of this sign must equal, if it and the node add up to zero."""
    return graph.unary(op.NEG, node) if sign > 0 else node
