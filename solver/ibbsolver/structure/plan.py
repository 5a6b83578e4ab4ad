"""A plan: a system as an ordered DAG of blocks, with the arrays that the kernel needs for it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..errors import Error
from ..kernel import layout
from ..kernel.layout import Blocks, Floats, Linear, Tape, Work
from ..model.system import System

# The width below which a box is not split, relative to each symbol's scale.
PRECISION = 1e-8
# Newton keeps two dense matrices for a block.
LARGEST_BLOCK = 4000


class Block(NamedTuple):
    """Unknowns and constraints by index; `parents` are positions of earlier blocks."""

    unknowns: tuple[int, ...]
    equations: tuple[int, ...]
    conditions: tuple[int, ...] = ()  # the inequalities and checks that this block completes
    parents: tuple[int, ...] = ()  # the blocks whose unknowns its equations read
    hints: tuple[int, ...] = ()  # constraints that every solution meets anyway
    is_auxiliary: bool = False  # it only serves hints, so its verdict does not count


class Scope(NamedTuple):
    """What a block is filtered with beside itself, and the blocks whose values that reads."""

    causes: Sequence[int] = ()
    friend_unknowns: Sequence[int] = ()
    friend_rows: Sequence[int] = ()


@dataclass(frozen=True, eq=False)
class Plan:
    """It holds for any values of the parameters: functions take those from a box.

    Row i of `tape` is constraint i of `system`, in which surplus equations have become checks.
    """

    system: System
    blocks: Sequence[Block]
    tape: Tape
    symbols_by_row: Sequence[Sequence[int]]

    @cached_property
    def table(self) -> Blocks:
        return pack(self.blocks, [Scope()] * len(self.blocks))

    @cached_property
    def precision(self) -> Floats:
        return PRECISION * self.system.scales()

    @cached_property
    def block_of(self) -> dict[int, int]:
        """The position of each unknown's block."""
        return {u: position for position, block in enumerate(self.blocks) for u in block.unknowns}

    @cached_property
    def last_reader(self) -> dict[int, int]:
        """For each symbol in use, the position of the last block whose constraints read it."""
        return {
            symbol: position
            for position, block in enumerate(self.blocks)
            for row in block.equations + block.conditions
            for symbol in self.symbols_by_row[row]
        }

    @cached_property
    def largest_block(self) -> int:
        return max((len(block.unknowns) for block in self.blocks), default=0)

    @cached_property
    def tolerance(self) -> float:
        """The largest residual that a check accepts; 0 without checks."""
        return max((each.upper for each in self.system.constraints if each.is_check), default=0.0)

    def only(self, positions: Sequence[int]) -> Plan:
        """These blocks alone, in this order; the unknowns of all others count as given."""
        new = {old: position for position, old in enumerate(positions)}
        blocks = [
            block._replace(parents=tuple(new[parent] for parent in block.parents if parent in new))
            for block in (self.blocks[position] for position in positions)
        ]
        part = Plan(self.system, blocks, self.tape, self.symbols_by_row)
        part.__dict__.update(precision=self.precision, tolerance=self.tolerance)
        return part

    def ancestors(self, symbols: Sequence[int]) -> list[int]:
        """The positions of the blocks whose equations decide these symbols, in order."""
        found = {self.block_of[symbol] for symbol in symbols if symbol in self.block_of}
        for position in range(max(found, default=-1), -1, -1):
            if position in found:
                found.update(self.blocks[position].parents)
        return sorted(found)

    def workspace(self) -> tuple[Work, Linear]:
        """New scratch arrays, for one thread."""
        if self.largest_block > LARGEST_BLOCK:
            raise Error(
                f"{self.largest_block} unknowns can only be solved for together; "
                f"the limit is {LARGEST_BLOCK}."
            )
        work = layout.new_work(self.tape, len(self.system.symbols))
        return work, layout.new_linear(self.tape, max(self.largest_block, 1))


def pack(blocks: Sequence[Block], scopes: Sequence[Scope]) -> Blocks:
    items: list[int] = []
    table: list[int] = []
    for block, scope in zip(blocks, scopes, strict=True):
        for group in (
            (block.unknowns, scope.friend_unknowns),
            (block.equations, block.conditions, block.hints, scope.friend_rows),
            (scope.causes,),
        ):
            table.append(len(items))
            for members in group:
                items.extend(members)
                table.append(len(items))
        table.append(block.is_auxiliary)
    rows = np.array(table, dtype=np.int64).reshape(-1, layout.BLOCK_COLUMNS)
    return Blocks(rows, np.array(items, dtype=np.int64))
