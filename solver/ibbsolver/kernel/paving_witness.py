"""Find a solution at the centre of a cell, in floats, and choose the surplus unknowns to hold."""

from . import arithmetic as ia
from .arithmetic import INF
from .bisection import cut_point
from .floats import sweep
from .jit import helper, pasted
from .layout import (
    CONDITIONS_END,
    EQUATIONS_END,
    FIRST,
    LEAVES_END,
    ROWS_START,
    START,
    UNKNOWNS_END,
    UNKNOWNS_START,
    Floats,
    Integers,
    Linear,
    Tape,
    Work,
    close_columns,
    get,
    open_columns,
    put,
    span,
)
from .newton import linearise
from .paving_layout import Problem, Room, scatter_share

_STEPS = 40
_SETBACKS = 3


@helper
def determinant_sign(linear: Linear, size: int, matrix: Floats) -> int:
    """The sign of every determinant in the interval Jacobian; 0 if elimination cannot tell."""
    for i in range(size):
        for j in range(size):
            put(matrix, i * size + j, (0.0, 0.0))
        for k in range(linear.slope_start[i], linear.slope_start[i + 1]):
            value, radius = get(linear.slopes, k)
            slope = ia.add((value, value), (-radius, radius))
            put(matrix, i * size + linear.slope_column[k], slope)
    sign = 1
    for j in range(size):
        best, least = j, 0.0
        for i in range(j, size):
            smallest = ia.absolute(get(matrix, i * size + j))[0]
            if smallest > least:
                best, least = i, smallest
        pivot = get(matrix, best * size + j)
        if not (least > 0.0 and ia.magnitude(pivot) < INF):
            return 0
        sign = -sign if (best != j) != (pivot[0] < 0.0) else sign
        for k in range(j, size):
            moved = get(matrix, j * size + k)
            put(matrix, j * size + k, get(matrix, best * size + k))
            put(matrix, best * size + k, moved)
        for i in range(j + 1, size):
            factor = ia.div(get(matrix, i * size + j), pivot)
            for k in range(j + 1, size if ia.magnitude(factor) > 0.0 else 0):
                term = ia.mul(factor, get(matrix, j * size + k))
                put(matrix, i * size + k, ia.sub(get(matrix, i * size + k), term))
    return sign


@pasted
def _fill(
    tape: Tape, work: Work, room: Room, extent: Floats, equations: Integers, unknowns: Integers
) -> bool:
    """The Jacobian and, as a last column, the residuals, with rows and columns scaled."""
    dense, size = room.dense, len(unknowns)
    for i in range(len(equations)):
        for j in range(size):
            dense[i, j] = 0.0
        dense[i, size] = sweep(tape, equations[i], room.point, work)
        start, largest = tape.rows[equations[i], START], 0.0
        for position in range(tape.rows[equations[i], LEAVES_END] - start):
            symbol = tape.steps[start + position, FIRST]
            if work.column[symbol] >= 0:
                slope = work.values[position, 1] * extent[symbol]
                dense[i, work.column[symbol]], largest = slope, max(largest, abs(slope))
        if not (largest > 0.0 and largest + abs(dense[i, size]) < INF):
            return False
        for j in range(size + 1):
            dense[i, j] /= largest
        work.effort[0] += 2 * (tape.rows[equations[i], LEAVES_END] - start) + size
    return True


@helper
def _eliminate(dense: Floats, rank: int, unknowns: Integers) -> bool:
    """Solve with complete pivoting, which moves the unknowns that are best to hold to the end."""
    size = len(unknowns)
    for j in range(rank):
        row = column = j
        for i in range(j, rank):
            for k in range(j, size if size > rank else j + 1):
                if abs(dense[i, k]) > abs(dense[row, column]):
                    row, column = i, k
        if not abs(dense[row, column]) > 1e-13:
            return False
        for k in range(size + 1):
            dense[row, k], dense[j, k] = dense[j, k], dense[row, k]
        for i in range(rank):
            dense[i, column], dense[i, j] = dense[i, j], dense[i, column]
        unknowns[column], unknowns[j] = unknowns[j], unknowns[column]
        for i in range(j + 1, rank):
            factor = dense[i, j] / dense[j, j]
            for k in range(j, size + 1 if factor != 0.0 else 0):
                dense[i, k] -= factor * dense[j, k]
    for j in range(rank - 1, -1, -1):
        for k in range(j + 1, rank):
            dense[j, size] -= dense[j, k] * dense[k, size]
        dense[j, size] /= dense[j, j]
    return True


@pasted
def _converge(
    problem: Problem, work: Work, room: Room, equations: Integers, unknowns: Integers
) -> bool:
    rank, previous, setbacks = len(equations), INF, 0
    for _ in range(_STEPS):
        open_columns(work.column, unknowns)
        is_finite = _fill(problem.tape, work, room, problem.extent, equations, unknowns)
        close_columns(work.column, unknowns)
        work.effort[0] += rank * rank * len(unknowns) // 16
        if not (is_finite and _eliminate(room.dense, rank, unknowns)):
            return False
        moved = 0.0
        for k in range(rank):
            symbol = unknowns[k]
            step = room.dense[k, len(unknowns)] * problem.extent[symbol]
            room.point[symbol] -= step
            noise = problem.network.precision[symbol] + 1e-13 * abs(room.point[symbol])
            moved += abs(step) / noise
        if moved <= 1.0:
            return True
        setbacks += 0 if moved < 0.9 * previous else 1
        if setbacks >= _SETBACKS or not moved < INF:
            return False
        previous = moved
    return False


@pasted
def find_witness(problem: Problem, work: Work, linear: Linear, room: Room) -> int:
    """Newton from `room.point`. Return how many leading blocks then hold, with their conditions."""
    tape, blocks, point = problem.tape, problem.blocks, room.point
    for symbol in problem.spread:
        point[symbol] = ia.middle(get(room.cell, symbol))
        put(room.box, symbol, (point[symbol], point[symbol]))
    for block in range(len(blocks.table)):
        first, last = blocks.table[block, UNKNOWNS_START], blocks.table[block, UNKNOWNS_END]
        unknowns = room.square.items[first:last]
        equations = span(blocks, block, ROWS_START, EQUATIONS_END)
        if not _converge(problem, work, room, equations, unknowns):
            return block
        for symbol in unknowns:
            if not problem.domain[symbol, 0] <= point[symbol] <= problem.domain[symbol, 1]:
                return block
            put(room.box, symbol, (point[symbol], point[symbol]))
        for row in span(blocks, block, EQUATIONS_END, CONDITIONS_END):
            lower, upper = get(problem.network.bounds, row)
            if not lower <= sweep(tape, row, point, work) <= upper:
                return block
        if problem.orientation[block] != 0:
            open_columns(work.column, unknowns)
            is_smooth = linearise(tape, work, linear, room.box, equations, unknowns)
            close_columns(work.column, unknowns)
            sign = determinant_sign(linear, len(unknowns), room.interval_matrix) if is_smooth else 0
            if sign != problem.orientation[block]:
                return block
    return len(blocks.table)


@helper
def choose_start(problem: Problem, room: Room, witness: Floats, focus: int, seed: int) -> None:
    """A point of `room.box`: new in the causes of the focus, else the witness's where it fits."""
    for block in range(len(problem.blocks.table)):
        for symbol in span(problem.blocks, block, UNKNOWNS_START, UNKNOWNS_END):
            x = get(room.box, symbol)
            value, is_bounded = witness[symbol], x[1] - x[0] < INF
            if not x[0] <= value <= x[1] or (problem.causes[focus, block] and is_bounded):
                share = 0.2 + 0.6 * scatter_share(seed * (symbol + 1) % 100_003)
                value = x[0] + share * (x[1] - x[0]) if is_bounded else cut_point(x)
            room.point[symbol] = value


@helper
def adopt(problem: Problem, point: Floats, witness: Floats, is_fresh: bool) -> bool:
    """Make the point the witness. False if that is fresh, and was this very solution."""
    distance = 0.0
    for symbol in problem.searched:
        distance += abs(point[symbol] - witness[symbol]) / problem.extent[symbol]
        witness[symbol] = point[symbol]
    return distance > 1e-6 or not is_fresh
