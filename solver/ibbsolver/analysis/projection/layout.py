"""A system as blocks in which the axes are given, and the kernel's arrays for some of them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...errors import Error
from ...kernel.layout import Floats
from ...kernel.paving_layout import Problem
from ...model.system import Box, System
from ...model.tape import build_network
from ...structure.decomposition import decompose
from ...structure.plan import Block, Scope, pack

LARGEST_BLOCK = 1000
MOST_BLOCKS = 10_000
_WIDEST_EXTENT = 8.0  # in scales: a vast domain says nothing about where the solutions are
_NEGLIGIBLE = 1e-3  # in precisions: a narrower range is only rounding


class Layout:
    """`window` has the range of each axis."""

    def __init__(self, system: System, axes: Sequence[int], window: Floats) -> None:
        system = decompose(system).system
        self.tolerance = max((row.upper for row in system.constraints if row.is_check), default=0.0)
        ranges = zip(axes, map(tuple, window.tolist()), strict=True)
        self.system = system.with_parameters(dict(ranges))
        self.axes = list(axes)
        # An axis that nothing reads, for questions that have no cells to split.
        self.no_axis = self.system.parameter("\0", 0.0).symbol
        self.plan = decompose(self.system)
        if self.plan.largest_block > LARGEST_BLOCK or len(self.plan.blocks) > MOST_BLOCKS:
            raise Error(
                f"The system is too large to project: the limits are {MOST_BLOCKS} blocks, "
                f"of {LARGEST_BLOCK} unknowns each."
            )
        # Equations left over once the axes are given stay exact: they confine the axes to a
        # curve or a surface, which a tolerance would thicken.
        self.network = build_network(self.system, self.plan.tape, self.plan.precision)
        rows = [row for block in self.plan.blocks for row in block.conditions]
        self.is_thin = any(self.system.constraints[row].is_equation for row in rows)

    def reads(self, block: Block) -> set[int]:
        """The symbols in its equations and conditions."""
        rows = block.equations + block.conditions
        return {symbol for row in rows for symbol in self.plan.symbols_by_row[row]}

    def has_range(self, domain: Box, symbol: int) -> bool:
        lower, upper = domain[symbol]
        return bool(upper - lower > _NEGLIGIBLE * self.plan.precision[symbol])

    def problem(self, blocks: Sequence[Block], domain: Box, axes: Sequence[int]) -> Problem:
        """Whatever these blocks read and do not solve for is given, with its range in `domain`."""
        blocks = blocks or [Block((), ())]
        unknowns = [symbol for block in blocks for symbol in block.unknowns]
        given = set().union(*map(self.reads, blocks)).difference(unknowns, axes)
        spread = [*axes, *(symbol for symbol in sorted(given) if self.has_range(domain, symbol))]
        widths, scales = domain[:, 1] - domain[:, 0], self.system.scales()
        return Problem(
            self.plan.tape,
            self.network,
            pack(blocks, [Scope()] * len(blocks)),
            np.array(axes, dtype=np.int64),
            np.array([*axes, *unknowns], dtype=np.int64),
            np.array(spread, dtype=np.int64),
            domain.copy(),
            np.clip(widths, self.plan.precision, _WIDEST_EXTENT * scales),
            self.causes(blocks),
            np.zeros(len(blocks), dtype=np.int64),
        )

    def causes(self, blocks: Sequence[Block]) -> np.ndarray:
        """For each block, itself and all that it reads from, near or far; then a row of all."""
        owner = {symbol: k for k, block in enumerate(blocks) for symbol in block.unknowns}
        causes = np.eye(len(blocks) + 1, len(blocks), dtype=bool)
        for k, block in enumerate(blocks):
            for parent in {owner[symbol] for symbol in self.reads(block) if symbol in owner}:
                causes[k] |= causes[parent]
        causes[-1] = True
        return causes
