"""Tables of cells: a row (cell, verdict) for each, which together tile the window.

`kernel.paving_layout` says how a cell is numbered.
"""

from __future__ import annotations

import zlib
from collections.abc import Sequence

import numpy as np

from ...errors import Error
from ...kernel.layout import Floats, Integers
from ...kernel.paving_layout import DEEPEST, FEASIBLE, UNDECIDED

CELL, VERDICT = range(2)
_POWERS = np.int64(1) << np.arange(DEEPEST + 2, dtype=np.int64)
_VERDICTS = FEASIBLE + 1
_LONGEST_TABLE = 50_000_000


def table_of(cells: Integers | Sequence[int], verdict: int = UNDECIDED) -> Integers:
    column = np.asarray(cells, dtype=np.int64)
    return np.column_stack([column, np.full_like(column, verdict)])


def joined(tables: Sequence[Integers]) -> Integers:
    return np.concatenate([table_of([]), *tables])


def depths(cells: Integers) -> Integers:
    return (np.searchsorted(_POWERS, cells, side="right") - 1).astype(np.int64)


def share(cells: Integers) -> float:
    """About how much of the window they cover."""
    return float(np.ldexp(1.0, -depths(cells).astype(np.int32)).sum())


def in_order(table: Integers) -> Integers:
    """As a walk of the tree meets them, so that neighbours in the table share their ancestors."""
    return table[np.argsort(starts_of(table[:, CELL]), kind="stable")]


def descendants(cell: int, depth: int) -> Integers:
    levels = max(depth - (cell.bit_length() - 1), 0)
    return np.arange(cell << levels, (cell + 1) << levels, dtype=np.int64)


def merged(table: Integers) -> Integers:
    """In order, with each pair of halves that are decided alike as one cell."""
    table = in_order(table)
    while True:
        cells, verdicts = table.T
        are_halves = (cells[:-1] % 2 == 0) & (cells[1:] == cells[:-1] + 1)
        first = np.flatnonzero(
            are_halves & (verdicts[:-1] == verdicts[1:]) & (verdicts[1:] != UNDECIDED)
        )
        if not len(first):
            return table
        table[first, CELL] >>= 1
        table = np.delete(table, first + 1, axis=0)


def boxes(window: Floats, cells: Integers) -> Floats:
    """By cell and axis, the lower and upper bound: bit for bit those of the kernel."""
    depth, count = depths(cells), len(window)
    aligned = starts_of(cells)
    shares = np.zeros((len(cells), count, 2))
    for level in range(int(depth.max(initial=0))):
        shares[:, level % count, 0] += (aligned >> (DEEPEST - 1 - level) & 1) * 0.5 ** (
            level // count + 1
        )
    halvings = (depth[:, None] + count - 1 - np.arange(count)) // count
    shares[..., 1] = shares[..., 0] + np.ldexp(1.0, -halvings.astype(np.int32))
    lower, upper = window[:, :1], window[:, 1:]
    return np.where(shares == 1.0, upper, np.minimum(lower + (upper - lower) * shares, upper))


def row_at(window: Floats, starts: Integers, point: Sequence[float]) -> int:
    """The row whose box holds the point, in an ordered table whose cells have these `starts`."""
    cell, shares, ranges = 1, [0.0] * len(window), window.tolist()
    for level in range(finest_depth(len(window))):
        axis = level % len(window)
        lower, upper = ranges[axis]
        middle = shares[axis] + 0.5 ** (level // len(window) + 1)
        is_above = point[axis] >= min(lower + (upper - lower) * middle, upper)
        cell, shares[axis] = 2 * cell + is_above, middle if is_above else shares[axis]
    aligned = cell << (DEEPEST + 1 - cell.bit_length())
    return int(np.searchsorted(starts, aligned, side="right")) - 1


def starts_of(cells: Integers) -> Integers:
    return cells << (DEEPEST - depths(cells))


def finest_depth(axes: int) -> int:
    return min(DEEPEST, 40 * axes)


def encode(table: Integers) -> bytes:
    """An ordered table as one byte for each cell, 3 x depth + verdict, deflated."""
    codes = _VERDICTS * depths(table[:, CELL]) + table[:, VERDICT]
    return zlib.compress(codes.astype(np.uint8).tobytes(), 9)


def decode(data: bytes, axes: int) -> Integers:
    damaged = Error("The saved boxes are damaged.")
    inflater = zlib.decompressobj()
    try:
        codes = np.frombuffer(inflater.decompress(data, _LONGEST_TABLE), dtype=np.uint8)
    except zlib.error:
        raise damaged from None
    depth, verdicts = np.divmod(codes.astype(np.int64), _VERDICTS)
    if not inflater.eof or not len(codes) or depth.max() > finest_depth(axes):
        raise damaged
    sizes = _POWERS[DEEPEST - depth]
    ends = np.cumsum(sizes)
    if ends[-1] != _POWERS[DEEPEST] or ends.max() != ends[-1] or (ends % sizes).any():
        raise damaged
    return np.column_stack([(_POWERS[DEEPEST] + ends - sizes) >> (DEEPEST - depth), verdicts])
