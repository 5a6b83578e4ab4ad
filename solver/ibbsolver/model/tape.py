"""Compile expressions to the flat tape that the kernel reads."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np

from ..errors import Error
from ..kernel import flatten
from ..kernel.layout import FIRST, LEAVES_END, ROW_COLUMNS, START, Floats, Integers, Network, Tape
from .expression import Expr
from .system import System

# Shared subexpressions are repeated in each row, so a tape can be far longer than its graph.
LONGEST_TAPE = 50_000_000


def compile_tape(system: System, expressions: Sequence[Expr] | None = None) -> Tape:
    """A row for each expression; by default, for each constraint."""
    if expressions is None:
        expressions = [constraint.expression for constraint in system.constraints]
    graph = system.graph
    if any(expression.graph is not graph for expression in expressions):
        raise Error("An expression is about the variables of another system.")
    roots = np.array([expression.node for expression in expressions], dtype=np.int64)
    nodes = graph.node_array()
    rows = np.empty((len(roots), ROW_COLUMNS), dtype=np.int64)
    room, length = 0, min(2 * len(nodes), 64 * len(roots)) + 1
    while length > room:
        if length > LONGEST_TAPE:
            raise Error(f"The system has more than {LONGEST_TAPE:,} operations.")
        room, steps = length, np.empty((length, 3), dtype=np.uint32)
        scratch = np.zeros((flatten.SCRATCH_ROWS, len(nodes)), dtype=np.int64)
        length = flatten.flatten(nodes, roots, scratch, steps, rows)
    tape = Tape(steps[:length], rows, np.array(graph.constants, dtype=float).reshape(-1, 2))
    # Compiled code checks no index.
    if tape.steps[leaves(tape)[1], FIRST].max(initial=0) >= max(len(system.symbols), 1):
        raise Error("An expression uses a variable that only a copy of this system has.")
    return tape


def leaves(tape: Tape) -> tuple[Integers, Integers]:
    """The row and the step of each occurrence of a symbol, by row."""
    counts = tape.rows[:, LEAVES_END] - tape.rows[:, START]
    rows = np.repeat(np.arange(len(counts), dtype=np.int64), counts)
    shifts = tape.rows[:, START] - (np.cumsum(counts) - counts)
    return rows, np.arange(len(rows), dtype=np.int64) + shifts[rows]


def symbols_by_row(tape: Tape) -> list[list[int]]:
    symbols = tape.steps[leaves(tape)[1], FIRST].tolist()
    ends = np.cumsum(tape.rows[:, LEAVES_END] - tape.rows[:, START]).tolist()
    return [symbols[start:end] for start, end in itertools.pairwise([0, *ends])]


def build_network(system: System, tape: Tape, precision: Floats) -> Network:
    """For a tape of the system's constraints."""
    rows, steps = leaves(tape)
    symbols = tape.steps[steps, FIRST].astype(np.int64)
    user_start = np.zeros(len(system.symbols) + 1, dtype=np.int64)
    np.cumsum(np.bincount(symbols, minlength=len(system.symbols)), out=user_start[1:])
    bounds = np.array([(each.lower, each.upper) for each in system.constraints], dtype=float)
    users = rows[np.argsort(symbols, kind="stable")]
    return Network(bounds.reshape(-1, 2), user_start, users, precision)
