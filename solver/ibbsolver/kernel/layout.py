"""The arrays that the kernel reads and works in.

A box has a row [lower, upper] for every symbol. Compiled code allocates nothing, so each thread
brings its own `Work` and `Linear`.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .arithmetic import Pair
from .jit import inlined, pasted

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

# Columns of Tape.steps, and of Tape.rows.
CODE, FIRST, SECOND = range(3)
START, LEAVES_END, END, HAS_REPEATS = range(4)
ROW_COLUMNS = 4


class Tape(NamedTuple):
    """One row of steps for each constraint: its symbols first, and its value last.

    The operands of a step are positions within its own row. A row has repeats if it uses some
    step twice; one sweep of HC4 may then leave more to gain.
    """

    steps: NDArray[np.uint32]
    rows: Integers
    constants: Floats


class Network(NamedTuple):
    """What propagation needs beside the tape."""

    bounds: Floats  # the values that each row is allowed
    user_start: Integers  # users[user_start[s] : user_start[s + 1]] are the rows with symbol s
    users: Integers
    precision: Floats  # for each symbol, the width that is not worth narrowing further


class Work(NamedTuple):
    values: Floats  # of the steps of one row
    adjoints: Floats
    narrowed: NDArray[np.bool_]
    column: Integers  # of each symbol among the unknowns in scope; -1 for a given value
    row_state: Integers
    queue: Integers
    effort: Integers  # one counter, of steps evaluated


class Linear(NamedTuple):
    """A sparse interval Jacobian, its preconditioner, and vectors by column."""

    slope_start: Integers
    slope_column: Integers
    slopes: Floats
    matrix: Floats
    inverse: Floats
    residual: Floats
    offset: Floats  # the box, seen from `centre`
    centre: Floats
    product: Floats  # one row of inverse x Jacobian, as midpoints and radii
    saved: Floats


def new_work(tape: Tape, symbols: int) -> Work:
    rows = len(tape.rows)
    longest = int((tape.rows[:, END] - tape.rows[:, START]).max(initial=1))
    return Work(
        values=np.empty((longest, 2)),
        adjoints=np.empty((longest, 2)),
        narrowed=np.zeros(longest, dtype=np.bool_),
        column=np.full(symbols, -1, dtype=np.int64),
        row_state=np.zeros(rows, dtype=np.int64),
        queue=np.empty(rows + 1, dtype=np.int64),
        effort=np.zeros(1, dtype=np.int64),
    )


def new_linear(tape: Tape, size: int) -> Linear:
    """Room for blocks of up to `size` equations in as many unknowns."""
    leaves = int((tape.rows[:, LEAVES_END] - tape.rows[:, START]).sum())
    entries = min(leaves, size * size)
    return Linear(
        slope_start=np.empty(size + 1, dtype=np.int64),
        slope_column=np.empty(entries, dtype=np.int64),
        slopes=np.empty((entries, 2)),
        matrix=np.empty((size, size)),
        inverse=np.empty((size, size)),
        residual=np.empty((size, 2)),
        offset=np.empty((size, 2)),
        centre=np.empty(size),
        product=np.empty((size, 2)),
        saved=np.empty((size, 2)),
    )


@inlined
def get(intervals: Floats, index: Any) -> Pair:
    return intervals[index, 0], intervals[index, 1]


@inlined
def put(intervals: Floats, index: Any, value: Pair) -> None:
    intervals[index, 0] = value[0]
    intervals[index, 1] = value[1]


@inlined
def width(intervals: Floats, index: Any) -> float:
    return intervals[index, 1] - intervals[index, 0]  # type: ignore[no-any-return]


@inlined
def gather(box: Floats, symbols: Integers, packed: Floats) -> None:
    for k in range(len(symbols)):
        put(packed, k, get(box, symbols[k]))


@inlined
def scatter(packed: Floats, symbols: Integers, box: Floats) -> None:
    for k in range(len(symbols)):
        put(box, symbols[k], get(packed, k))


@inlined
def open_columns(column: Integers, unknowns: Integers) -> None:
    """Contractors change only the symbols that have a column."""
    for k in range(len(unknowns)):
        column[unknowns[k]] = k


@inlined
def close_columns(column: Integers, unknowns: Integers) -> None:
    for symbol in unknowns:
        column[symbol] = -1


# Columns of Blocks.table. A block's unknowns are followed by those of its friends, the later
# blocks that are filtered with it. Its rows are its equations, its conditions (inequalities,
# which a certificate must prove), its hints (implied, so only used to narrow), and its friends'.
UNKNOWNS_START, UNKNOWNS_END, FRIENDS_END = range(3)
ROWS_START, EQUATIONS_END, CONDITIONS_END, HINTS_END, ROWS_END = range(3, 8)
CAUSES_START, CAUSES_END, IS_AUXILIARY = range(8, 11)
BLOCK_COLUMNS = 11


class Blocks(NamedTuple):
    """The blocks in solving order. Each row of `table` points into `items`."""

    table: Integers
    items: Integers  # symbols, tape rows, and the earlier blocks whose values a block depends on


@pasted
def span(blocks: Blocks, block: int, first: int, last: int) -> Integers:
    """The items of a block between two columns of the table."""
    return blocks.items[blocks.table[block, first] : blocks.table[block, last]]
