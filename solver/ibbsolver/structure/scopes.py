"""Inter-block filtering: which later blocks are filtered with a block, and what that reads."""

from __future__ import annotations

from collections.abc import Sequence

import networkx as nx

from .plan import Block, Plan, Scope


def own_scopes(plan: Plan) -> list[Scope]:
    """No filtering beyond the block itself."""
    return [_scope(plan, position, ()) for position in range(len(plan.blocks))]


def whole_scopes(plan: Plan) -> list[Scope]:
    """IBF: every later block."""
    count = len(plan.blocks)
    return [_scope(plan, position, range(position + 1, count)) for position in range(count)]


def friend_scopes(plan: Plan) -> list[Scope]:
    """IBF+: the later blocks that are connected to it by way of later blocks only."""
    readers: list[list[int]] = [[] for _ in plan.blocks]
    for position, scope in enumerate(own_scopes(plan)):
        for cause in scope.causes:
            readers[cause].append(position)
    later, scopes = nx.Graph(), []
    for position in reversed(range(len(plan.blocks))):
        nx.add_star(later, [position, *readers[position]])
        friends = sorted(nx.node_connected_component(later, position) - {position})
        scopes.append(_scope(plan, position, friends))
    return scopes[::-1]


def _rows(block: Block) -> tuple[int, ...]:
    return block.equations + block.conditions + block.hints


def _scope(plan: Plan, position: int, friends: Sequence[int]) -> Scope:
    rows = [row for friend in friends for row in _rows(plan.blocks[friend])]
    read = {
        plan.block_of.get(symbol, position)
        for row in (*_rows(plan.blocks[position]), *rows)
        for symbol in plan.symbols_by_row[row]
    }
    unknowns = [unknown for friend in friends for unknown in plan.blocks[friend].unknowns]
    return Scope([block for block in read if block < position], unknowns, rows)
