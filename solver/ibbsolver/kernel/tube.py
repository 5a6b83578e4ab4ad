"""Prove one branch of solutions over a set of parameter values, block by block, in affine forms.

Each block's unknowns are predicted as a linear function of the shared uncertainties, and interval
Newton bounds only the error of that prediction. The predictions plus their errors form a convex
set on which the block's Jacobian is regular, so each parameter value has exactly one solution
there, and it depends continuously on the parameters.
"""

from typing import NamedTuple

from . import affine
from . import arithmetic as ia
from .affine import Forms, radius_of, spread
from .evaluate import last_position
from .floats import polish
from .jit import entry, inlined, pasted
from .layout import (
    CONDITIONS_END,
    EQUATIONS_END,
    LEAVES_END,
    ROWS_START,
    START,
    UNKNOWNS_END,
    UNKNOWNS_START,
    Blocks,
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
from .linear import DRIFT, INCLUDED, NO_INFORMATION, gauss_seidel, precondition, to_midpoint_radius
from .newton import inflate, store_slopes
from .zonotope import FRAME_AXES, Frame, reduce_errors

_INFLATION_STEPS = 10


class Enclosure(NamedTuple):
    point: Floats  # in: a guess at the central parameters; out: the solution there
    box: Floats  # in: the parameters; out: the unknowns too
    remainders: Floats  # by symbol: its form without the parameters' weights
    ranges: Floats  # by row, for conditions; REALS where one is not continuous
    slopes: Floats  # by step of the tape, for the symbols of the equations


@inlined
def _place(forms: Forms, box: Floats, symbol: int, centre: ia.Pair, count: int) -> None:
    put(forms.centres, symbol, centre)
    put(box, symbol, spread(centre, radius_of(forms.weights[symbol], 0, count)))


@pasted
def _predict(
    tape: Tape,
    work: Work,
    linear: Linear,
    forms: Forms,
    out: Enclosure,
    equations: Integers,
    unknowns: Integers,
    count: int,
) -> bool:
    """Give the unknowns the weights that cancel those of the equations; bound what is left."""
    size = len(unknowns)
    for symbol in unknowns:
        _place(forms, out.box, symbol, (out.point[symbol], out.point[symbol]), count)
    predicted = forms.weights[len(out.box) :]
    for k in range(size):
        if not affine.sweep(tape, equations[k], out.box, forms, count, work.values):
            return False
        change = forms.step_weights[last_position(tape, equations[k])]
        for i in range(size):
            factor = linear.inverse[i, k]
            for e in range(count):
                predicted[i, e] = (predicted[i, e] if k > 0 else 0.0) - factor * change[e]
    for i in range(size):
        for e in range(count):
            forms.weights[unknowns[i], e] = predicted[i, e]
        if not radius_of(predicted[i], 0, count) < ia.INF:
            return False
        _place(forms, out.box, unknowns[i], get(forms.centres, unknowns[i]), count)
    for k in range(size):
        if not affine.sweep(tape, equations[k], out.box, forms, count, work.values):
            return False
        residual = get(work.values, last_position(tape, equations[k]))
        put(linear.residual, k, to_midpoint_radius(residual))
    return True


@pasted
def _bound_error(
    tape: Tape,
    work: Work,
    linear: Linear,
    forms: Forms,
    out: Enclosure,
    equations: Integers,
    unknowns: Integers,
    count: int,
    precision: Floats,
) -> bool:
    """Leave in `linear.offset` a proved bound on the error of the prediction."""
    size = len(unknowns)
    for k in range(size):
        put(linear.offset, k, (0.0, 0.0))
    for attempt in range(_INFLATION_STEPS):
        for k in range(size):
            symbol, value = unknowns[k], out.point[unknowns[k]]
            error = ia.hull(get(linear.offset, k), (0.0, 0.0))
            put(linear.offset, k, inflate(error, abs(value), precision[symbol], attempt))
            _place(forms, out.box, symbol, ia.add((value, value), get(linear.offset, k)), count)
        for k in range(size):
            row = equations[k]
            if not affine.sweep(tape, row, out.box, forms, count, work.values):
                return False
            if not store_slopes(tape, row, work, linear, k, unknowns):
                return False
            start = tape.rows[row, START]
            for position in range(tape.rows[row, LEAVES_END] - start):
                put(out.slopes, start + position, get(work.adjoints, position))
        outcome = (
            gauss_seidel(linear, size, DRIFT) if precondition(linear, size) else NO_INFORMATION
        )
        if outcome == INCLUDED or outcome <= NO_INFORMATION:
            return outcome == INCLUDED
    return False


@inlined
def _settle(
    linear: Linear, forms: Forms, out: Enclosure, unknowns: Integers, first: int, count: int
) -> int:
    """Give each unknown's error a weight of its own, if there is room. Return the new count."""
    has_room = count + len(unknowns) <= forms.weights.shape[1]
    for k in range(len(unknowns)):
        symbol, weights = unknowns[k], forms.weights[unknowns[k]]
        centre = ia.add((out.point[symbol], out.point[symbol]), get(linear.offset, k))
        _place(forms, out.box, symbol, centre, count)
        put(out.remainders, symbol, spread(centre, radius_of(weights, first, count)))
        if has_room:
            middle, weights[count + k] = to_midpoint_radius(centre)
            put(forms.centres, symbol, (middle, middle))
    return count + len(unknowns) if has_room else count


@entry
def prove_tube(
    tape: Tape,
    blocks: Blocks,
    precision: Floats,
    work: Work,
    linear: Linear,
    forms: Forms,
    frame: Frame,
    out: Enclosure,
    parameters: int,
) -> int:
    """Return how many leading blocks are proved. The first weights belong to the parameters.

    `forms.weights` starts at zero for the unknowns, and has a spare row for each unknown of the
    largest block.
    """
    count, alive, capacity = parameters, 0, forms.weights.shape[1]
    for block in range(len(blocks.table)):
        unknowns = span(blocks, block, UNKNOWNS_START, UNKNOWNS_END)
        equations = span(blocks, block, ROWS_START, EQUATIONS_END)
        if len(equations) != len(unknowns):
            return block
        if count + len(unknowns) > capacity and count > parameters + FRAME_AXES:
            alive, count = reduce_errors(forms, frame, precision, block, alive, parameters, count)
        open_columns(work.column, unknowns)
        is_proved = len(unknowns) == 0 or (
            polish(tape, work, linear, out.point, equations, unknowns, precision)
            and _predict(tape, work, linear, forms, out, equations, unknowns, count)
            and _bound_error(tape, work, linear, forms, out, equations, unknowns, count, precision)
        )
        close_columns(work.column, unknowns)
        if not is_proved:
            return block
        count = _settle(linear, forms, out, unknowns, parameters, count)
        for symbol in unknowns:
            frame.live[alive] = symbol
            alive += 1
        for row in span(blocks, block, EQUATIONS_END, CONDITIONS_END):
            is_continuous = affine.sweep(tape, row, out.box, forms, count, work.values)
            value = get(work.values, last_position(tape, row))
            put(out.ranges, row, value if is_continuous else ia.REALS)
    return len(blocks.table)
