"""System -> matching -> strongly connected components -> blocks in solving order."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import networkx as nx

from ..model.system import System
from ..model.tape import compile_tape, symbols_by_row
from .matching import Part, dulmage_mendelsohn, maximum_matching
from .plan import Block, Plan

# How closely a surplus equation must hold, relative to its scale.
CHECK_TOLERANCE = 1e-9


def decompose(system: System) -> Plan:
    """The finest blocks. Surplus equations become checks; surplus unknowns make wide blocks."""
    tape = compile_tape(system)
    symbols = symbols_by_row(tape)
    is_unknown = [not symbol.is_parameter for symbol in system.symbols]
    reads = [[symbol for symbol in row if is_unknown[symbol]] for row in symbols]
    pattern = {row: reads[row] for row in system.equations}
    equation_of = maximum_matching(pattern)

    matched = set(equation_of.values())
    conditions = [row for row in range(len(reads)) if row not in matched]
    if len(matched) < len(pattern):
        system = system.copy(
            each.as_check(CHECK_TOLERANCE) if row in pattern and row not in matched else each
            for row, each in enumerate(system.constraints)
        )
    loose: list[int] = []
    if len(equation_of) < sum(is_unknown):
        loose = dulmage_mendelsohn(pattern, system.unknowns, equation_of).under.unknowns
    groups = _strong_components(reads, equation_of, set(loose)) + _components(reads, loose)
    parts = [
        Part(sorted(equation_of[u] for u in group if u in equation_of), group) for group in groups
    ]
    return Plan(system, _ordered_blocks(parts, conditions, reads), tape, symbols)


def _strong_components(
    reads: Sequence[Sequence[int]], equation_of: Mapping[int, int], loose: set[int]
) -> list[list[int]]:
    graph = nx.DiGraph()
    graph.add_nodes_from(unknown for unknown in equation_of if unknown not in loose)
    graph.add_edges_from(
        [(own, other) for own in graph for other in reads[equation_of[own]] if other != own]
    )
    return sorted(sorted(component) for component in nx.strongly_connected_components(graph))


def _components(reads: Sequence[Sequence[int]], loose: Sequence[int]) -> list[list[int]]:
    if not loose:
        return []
    graph = nx.empty_graph(loose)
    for row in reads:
        nx.add_path(graph, [unknown for unknown in row if unknown in graph])
    return sorted(sorted(component) for component in nx.connected_components(graph))


def _ordered_blocks(
    parts: Sequence[Part], conditions: Iterable[int], reads: Sequence[Sequence[int]]
) -> list[Block]:
    part_of = {unknown: index for index, part in enumerate(parts) for unknown in part.unknowns}
    parents = [
        sorted({part_of[u] for row in part.equations for u in reads[row]} - {index})
        for index, part in enumerate(parts)
    ]
    order = _ancestors_first(parents)
    completed: dict[int, list[int]] = {}
    position = {index: place for place, index in enumerate(order)}
    for row in conditions:
        last = max((position[part_of[unknown]] for unknown in reads[row]), default=-1)
        completed.setdefault(last, []).append(row)
    # Conditions on parameters alone get a block of their own, and there is always one block.
    blocks = [Block((), (), tuple(completed.get(-1, ())))] if -1 in completed or not parts else []
    shift = len(blocks)
    for place, index in enumerate(order):
        equations, unknowns = parts[index]
        earlier = tuple(sorted(position[parent] + shift for parent in parents[index]))
        blocks.append(
            Block(tuple(unknowns), tuple(equations), tuple(completed.get(place, ())), earlier)
        )
    return blocks


def _ancestors_first(parents: Sequence[Sequence[int]]) -> list[int]:
    """Depth first, so that a block follows soon after those that can make it fail."""
    order: list[int] = []
    is_seen = [False] * len(parents)
    path = [(-1, iter(range(len(parents))))]
    while path:
        node, candidates = path[-1]
        parent = next((each for each in candidates if not is_seen[each]), None)
        if parent is None:
            order.append(node)
            path.pop()
        else:
            is_seen[parent] = True
            path.append((parent, iter(parents[parent])))
    return order[:-1]
