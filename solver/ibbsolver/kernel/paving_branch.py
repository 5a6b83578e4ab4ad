"""Prove that a known solution continues to a cell, and is feasible on all of it."""

from . import arithmetic as ia
from .jit import entry, helper, pasted
from .layout import (
    EQUATIONS_END,
    ROWS_START,
    UNKNOWNS_END,
    UNKNOWNS_START,
    Floats,
    Linear,
    Work,
    close_columns,
    get,
    open_columns,
    put,
    span,
)
from .newton import has_one_root_at_most
from .paving_layout import Problem, Room, Tubes
from .paving_proof import enclose_branch, judge_tube

# How far it got: not to the centre of the goal, to the centre, or feasibly over all of it.
BLOCKED, REACHED, PROVED = range(3)
# After each step its end is enclosed anew, since the step's own tube is too wide to go on from.
_STEPPING, _NARROWING, _ARRIVED = range(3)
_MOST_TUBES = 160
_SHORTEST_STEP = 1e-4  # of the way that is left


@helper
def _enclose_at(problem: Problem, tubes: Tubes, place: Floats, box: Floats) -> None:
    """Put in `box` where the tube is when the given symbols have their values in `place`."""
    forms, unknowns = tubes.forms, problem.searched[len(problem.axes) :]
    for symbol in unknowns:
        put(box, symbol, get(tubes.out.remainders, symbol))
    for k in range(len(problem.spread)):
        given = problem.spread[k]
        put(box, given, get(place, given))
        radius = forms.weights[given, k]
        if radius > 0.0:
            share = ia.div(ia.sub(get(place, given), get(forms.centres, given)), (radius, radius))
            for symbol in unknowns:
                put(
                    box, symbol, ia.add(get(box, symbol), ia.scale(forms.weights[symbol, k], share))
                )


@pasted
def _are_one_root(problem: Problem, work: Work, linear: Linear, box: Floats, other: Floats) -> bool:
    """For two enclosures at the same given values. `box` becomes their hull."""
    blocks, precision = problem.blocks, problem.network.precision
    for block in range(len(blocks.table)):
        unknowns = span(blocks, block, UNKNOWNS_START, UNKNOWNS_END)
        equations = span(blocks, block, ROWS_START, EQUATIONS_END)
        for symbol in unknowns:
            put(box, symbol, ia.hull(get(box, symbol), get(other, symbol)))
        open_columns(work.column, unknowns)
        is_unique = len(unknowns) == 0 or has_one_root_at_most(
            problem.tape, work, linear, box, equations, unknowns, precision
        )
        close_columns(work.column, unknowns)
        if not is_unique:
            return False
    return True


@pasted
def _extends(
    problem: Problem, work: Work, linear: Linear, room: Room, tubes: Tubes, known: Floats
) -> bool:
    """Whether a tube over `room.cell` is proved, and passes through the known solution."""
    for symbol in problem.searched:
        room.point[symbol] = ia.middle(get(known, symbol))
    if enclose_branch(problem, work, linear, room, tubes) < len(problem.blocks.table):
        return False
    _enclose_at(problem, tubes, known, room.box)
    return _are_one_root(problem, work, linear, room.box, known)


@helper
def _aim(
    problem: Problem, room: Room, known: Floats, goal: Floats, share: float, end: Floats
) -> None:
    for symbol in problem.spread:
        here, there = known[symbol, 0], ia.middle(get(goal, symbol))
        value = there if share >= 1.0 else here + share * (there - here)
        put(end, symbol, (value, value))
        put(room.cell, symbol, (min(here, value), max(here, value)))


@entry
def reach_cell(
    problem: Problem,
    work: Work,
    linear: Linear,
    room: Room,
    tubes: Tubes,
    known: Floats,
    goal: Floats,
    end: Floats,
) -> int:
    """Move `known`, a box around one solution at one place, straight to the centre of `goal`.

    The blocks must be square. `end` is scratch, of the size of a box.
    """
    share, stage = 1.0, _STEPPING
    for _ in range(_MOST_TUBES):
        if stage == _STEPPING:
            _aim(problem, room, known, goal, share, end)
        else:
            for symbol in problem.spread:
                put(room.cell, symbol, get(end if stage == _NARROWING else goal, symbol))
        is_proved = _extends(
            problem, work, linear, room, tubes, end if stage == _NARROWING else known
        )
        if stage == _ARRIVED:
            blocks = len(problem.blocks.table)
            is_feasible = is_proved and judge_tube(problem, tubes, blocks) == blocks
            return PROVED if is_feasible else REACHED
        if not is_proved:
            share, stage = 0.4 * share, _STEPPING
        elif stage == _STEPPING:
            _enclose_at(problem, tubes, end, end)
            stage = _NARROWING
        else:
            for symbol in problem.searched:
                put(known, symbol, get(tubes.out.box, symbol))
            for symbol in problem.spread:
                put(known, symbol, get(end, symbol))
            share, stage = min(2.0 * share, 1.0), _ARRIVED if share >= 1.0 else _STEPPING
        if share < _SHORTEST_STEP:
            break
    return BLOCKED
