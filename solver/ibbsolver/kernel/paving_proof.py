"""Prove that every point of a cell has a solution, within the domains and the conditions."""

from . import arithmetic as ia
from .arithmetic import INF, ULP
from .evaluate import CONTINUOUS, evaluate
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
    gather,
    get,
    open_columns,
    put,
    span,
)
from .linear import INCLUDED, NO_INFORMATION, to_midpoint_radius
from .newton import linearise, newton_step
from .paving_layout import Problem, Room, Tubes
from .tube import prove_tube

_INFLATION = 1.01
_CONVERGENCE = 0.9
_STEPS = 20


@inlined
def _lies_in(inner: ia.Pair, outer: ia.Pair) -> bool:
    return outer[0] <= inner[0] and inner[0] <= inner[1] and inner[1] <= outer[1]


@inlined
def _is_in_domain(problem: Problem, box: Floats, block: int) -> bool:
    is_inside = True
    for symbol in span(problem.blocks, block, UNKNOWNS_START, UNKNOWNS_END):
        is_inside = is_inside and _lies_in(get(box, symbol), get(problem.domain, symbol))
    return is_inside


@pasted
def _iterate(
    problem: Problem,
    work: Work,
    linear: Linear,
    room: Room,
    equations: Integers,
    unknowns: Integers,
    drifts: bool,
) -> bool:
    """Hansen-Sengupta steps while they converge, until one maps the box strictly into itself."""
    box, previous = room.box, INF
    for _ in range(_STEPS):
        gather(box, unknowns, room.before)
        for k in range(len(unknowns) if drifts else 0):
            x = get(box, unknowns[k])
            margin = 0.5 * (_INFLATION - 1.0) * (x[1] - x[0]) + 16.0 * ULP * ia.magnitude(x)
            margin += 1e-6 * problem.network.precision[unknowns[k]]
            put(box, unknowns[k], (x[0] - margin, x[1] + margin))
        if not linearise(problem.tape, work, linear, box, equations, unknowns):
            return False
        outcome = newton_step(problem.tape, work, linear, box, equations, unknowns, not drifts)
        if outcome == INCLUDED or outcome <= NO_INFORMATION:
            return outcome == INCLUDED
        distance = 0.0
        for k in range(len(unknowns)):
            old, new = get(room.before, k), get(box, unknowns[k])
            distance += (abs(new[0] - old[0]) + abs(new[1] - old[1])) / problem.extent[unknowns[k]]
        if not distance < _CONVERGENCE * previous:
            return False
        previous = distance
    return False


@pasted
def prove_in_boxes(problem: Problem, work: Work, linear: Linear, room: Room, drifts: bool) -> int:
    """Return how many leading blocks are proved, starting from the unknowns in `room.box`.

    If it `drifts`, each step starts from an inflated box and is not intersected with it.
    """
    for symbol in problem.spread:
        put(room.box, symbol, get(room.cell, symbol))
    for block in range(len(room.square.table)):
        unknowns = span(room.square, block, UNKNOWNS_START, UNKNOWNS_END)
        equations = span(room.square, block, ROWS_START, EQUATIONS_END)
        open_columns(work.column, unknowns)
        is_proved = len(unknowns) == 0 or _iterate(
            problem, work, linear, room, equations, unknowns, drifts
        )
        close_columns(work.column, unknowns)
        if not (is_proved and _is_in_domain(problem, room.box, block)):
            return block
        for row in span(room.square, block, EQUATIONS_END, CONDITIONS_END):
            state, value = evaluate(problem.tape, row, room.box, work)
            if state != CONTINUOUS or not _lies_in(value, get(problem.network.bounds, row)):
                return block
    return len(room.square.table)


@pasted
def enclose_branch(problem: Problem, work: Work, linear: Linear, room: Room, tubes: Tubes) -> int:
    """The tube over `room.cell` from `room.point`. Return how many leading blocks it proves."""
    forms, out = tubes.forms, tubes.out
    for symbol in problem.searched:
        value = out.point[symbol] = room.point[symbol]
        put(out.box, symbol, (value, value))
        put(forms.centres, symbol, (value, value))
        for e in range(forms.weights.shape[1]):
            forms.weights[symbol, e] = 0.0
    for k in range(len(problem.spread)):
        symbol = problem.spread[k]
        centre, forms.weights[symbol, k] = to_midpoint_radius(get(room.cell, symbol))
        out.point[symbol] = centre
        put(out.box, symbol, get(room.cell, symbol))
        put(forms.centres, symbol, (centre, centre))
    work.effort[0] += len(problem.searched) * (300 + 20 * len(problem.spread))
    precision, count = problem.network.precision, len(problem.spread)
    return prove_tube(
        problem.tape, room.square, precision, work, linear, forms, tubes.frame, out, count
    )


@helper
def judge_tube(problem: Problem, tubes: Tubes, proved: int) -> int:
    """How many of the tube's `proved` leading blocks also keep their domains and conditions."""
    for block in range(proved):
        if not _is_in_domain(problem, tubes.out.box, block):
            return block
        for row in span(problem.blocks, block, EQUATIONS_END, CONDITIONS_END):
            if not _lies_in(get(tubes.out.ranges, row), get(problem.network.bounds, row)):
                return block
    return proved
