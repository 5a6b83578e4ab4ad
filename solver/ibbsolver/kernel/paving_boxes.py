"""Narrow and split the boxes of the hidden unknowns, in the blocks that decide a failure."""

from .arithmetic import INF, meet
from .bisection import can_split, cut_point
from .hc4 import IDLE, OUT_OF_SCOPE, propagate, set_rows
from .jit import helper, inlined, pasted
from .layout import (
    CONDITIONS_END,
    EQUATIONS_END,
    ROWS_START,
    UNKNOWNS_END,
    UNKNOWNS_START,
    Floats,
    Integers,
    Linear,
    Work,
    close_columns,
    get,
    open_columns,
    put,
    scatter,
    span,
    width,
)
from .linear import NO_SOLUTION
from .newton import linearise, newton_step, total_width
from .paving_layout import Problem, Room, Tactics, enter_cell, scatter_share
from .paving_witness import determinant_sign

_ROUNDS = 3
_NEWTON_GAIN = 0.7
# An unknown loses its turn while it is this much narrower than the widest, or than its cell.
_NARROW = 0.25


@pasted
def _narrow_by_newton(
    problem: Problem, work: Work, linear: Linear, room: Room, block: int
) -> float:
    """The share of the block's width that is left, or -1 if it has no solution."""
    tape, box = problem.tape, room.box
    unknowns = span(problem.blocks, block, UNKNOWNS_START, UNKNOWNS_END)
    equations = span(problem.blocks, block, ROWS_START, EQUATIONS_END)
    before = total_width(box, unknowns, problem.extent)
    if len(unknowns) != len(equations) or len(unknowns) == 0 or not before < INF:
        return 1.0
    if not linearise(tape, work, linear, box, equations, unknowns):
        return 1.0
    wanted = problem.orientation[block]
    if wanted != 0 and determinant_sign(linear, len(unknowns), room.interval_matrix) == -wanted:
        return -1.0
    if newton_step(tape, work, linear, box, equations, unknowns, True) == NO_SOLUTION:
        return -1.0
    return total_width(box, unknowns, problem.extent) / before if before > 0.0 else 1.0


@pasted
def narrow(problem: Problem, work: Work, linear: Linear, room: Room, focus: int) -> bool:
    """HC4 and Newton on `room.box`, with the causes of one block. False if it has no solution."""
    count = 0
    for block in range(len(problem.blocks.table)):
        if problem.causes[focus, block]:
            for row in span(problem.blocks, block, ROWS_START, CONDITIONS_END):
                room.rows[count] = row
                count += 1
    rows = room.rows[:count]
    open_columns(work.column, problem.searched)
    set_rows(work.row_state, rows, IDLE)
    share = 0.0
    for _ in range(_ROUNDS):
        if 0.0 <= share < _NEWTON_GAIN:
            share = 1.0 if propagate(problem.tape, problem.network, work, room.box, rows) else -1.0
            for block in range(len(problem.blocks.table)):
                if share >= 0.0 and problem.causes[focus, block]:
                    share = min(share, _narrow_by_newton(problem, work, linear, room, block))
    set_rows(work.row_state, rows, OUT_OF_SCOPE)
    close_columns(work.column, problem.searched)
    return share >= 0.0


@inlined
def _breadth(box: Floats, symbol: int, precision: Floats, extent: Floats) -> float:
    """At most 1: an unbounded unknown may stay so for ever, and must not starve the others."""
    is_divisible = can_split(get(box, symbol), precision[symbol])
    return min(width(box, symbol) / extent[symbol], 1.0) if is_divisible else 0.0


@helper
def choose_unknown(
    problem: Problem, tactics: Tactics, box: Floats, packed: Floats, focus: int, depth: int
) -> int:
    """The unknown to split, or -1 if it is the cell's turn.

    They take turns within the earliest block that is still wide, down to the size of the cell.
    """
    blocks, precision, extent = problem.blocks, problem.network.precision, problem.extent
    turn, axes, widest = int(packed[len(packed) - 1, 0]), len(problem.axes), 0.0
    if not tactics.weighs:
        # One plain round robin over the axes and the unknowns together.
        count = len(problem.searched) - axes
        symbol = problem.searched[axes + turn % count] if turn < count * (depth // axes) else -1
        return int(symbol) if symbol >= 0 and can_split(get(box, symbol), 0.0) else -1
    for block in range(len(blocks.table)):
        if problem.causes[focus, block]:
            for symbol in span(blocks, block, UNKNOWNS_START, UNKNOWNS_END):
                widest = max(widest, _breadth(box, symbol, precision, extent))
    for block in range(len(blocks.table) if widest > _NARROW * 0.5 ** (depth / axes) else 0):
        unknowns = span(blocks, block, UNKNOWNS_START, UNKNOWNS_END)
        for k in range(len(unknowns) if problem.causes[focus, block] else 0):
            symbol = unknowns[(turn + k) % len(unknowns)]
            if _breadth(box, symbol, precision, extent) > _NARROW * widest:
                return int(symbol)
    return -1


@helper
def copy_box(source: Floats, target: Floats) -> None:
    for k in range(len(source)):
        put(target, k, get(source, k))


@helper
def split(searched: Integers, symbol: int, packed: Floats, twin: Floats, seed: int) -> None:
    packed[len(searched), 0] += 1.0
    copy_box(packed, twin)
    side = 1 if scatter_share(seed) < 0.5 else 0
    for k in range(len(searched)):
        if searched[k] == symbol:
            packed[k, side] = twin[k, 1 - side] = cut_point(get(packed, k))


@helper
def inherit(problem: Problem, room: Room, cell: int, depth: int) -> int:
    """Enter a cell with its parent's witness and boxes, and return how many those are."""
    enter_cell(problem.axes, problem.domain, cell, depth, room.cell)
    for symbol in problem.searched:
        room.point[symbol] = room.witnesses[depth + 1, symbol] = room.witnesses[depth, symbol]
    count = room.counts[depth]
    # The oldest come first, so that those which resist cannot hide them.
    for k in range(count):
        copy_box(room.lists[depth, count - 1 - k], room.lists[depth + 1, k])
    return int(count)


@inlined
def unpack(problem: Problem, room: Room, packed: Floats) -> bool:
    """Put the box, within the present cell, in `room.box`. False if they do not meet."""
    for symbol in problem.spread:
        put(room.box, symbol, get(room.cell, symbol))
    scatter(packed, problem.searched, room.box)
    meets = True
    for symbol in problem.axes:
        x = meet(get(room.box, symbol), get(room.cell, symbol))
        put(room.box, symbol, x)
        meets = meets and x[0] <= x[1]
    return meets
