"""Interval Newton after Hansen and Sengupta, on a square block with interval parameters.

The block's unknowns must have consecutive columns. All other symbols are its parameters, and
each statement below holds for every value of them.
"""

from . import arithmetic as ia
from .arithmetic import INF, ULP, Pair
from .evaluate import CONTINUOUS, evaluate, sweep_gradient
from .jit import helper, inlined
from .layout import (
    FIRST,
    LEAVES_END,
    START,
    Floats,
    Integers,
    Linear,
    Tape,
    Work,
    gather,
    get,
    put,
    scatter,
    width,
)
from .linear import (
    INCLUDED,
    NO_INFORMATION,
    NO_SOLUTION,
    gauss_seidel,
    is_regular,
    precondition,
    to_midpoint_radius,
)

_INFLATION = 0.1
_INFLATION_STEPS = 12
_TIGHTENING_STEPS = 60
# In precisions. Around a root at zero, a box must outgrow the rounding of the residuals, or the
# steps drift without ever changing them.
_FIRST_MARGIN, _LAST_MARGIN, _MARGIN_GROWTH = 1e-12, 1e-4, 100.0


@inlined
def store_slopes(
    tape: Tape, row: int, work: Work, linear: Linear, equation: int, unknowns: Integers
) -> bool:
    """Make the gradient of a swept row an equation of the Jacobian. False if it is unbounded."""
    sweep_gradient(tape, row, work.values, work.adjoints)
    start, first_column = tape.rows[row, START], work.column[unknowns[0]]
    count = linear.slope_start[equation] if equation > 0 else 0
    linear.slope_start[equation] = count
    is_bounded = True
    for position in range(tape.rows[row, LEAVES_END] - start):
        column = work.column[tape.steps[start + position, FIRST]] - first_column
        if 0 <= column < len(unknowns):
            slope = to_midpoint_radius(get(work.adjoints, position))
            is_bounded = is_bounded and slope[1] < INF
            linear.slope_column[count] = column
            put(linear.slopes, count, slope)
            count += 1
    linear.slope_start[equation + 1] = count
    return is_bounded


@helper
def linearise(
    tape: Tape, work: Work, linear: Linear, box: Floats, equations: Integers, unknowns: Integers
) -> bool:
    """The interval Jacobian. False unless the equations are Lipschitz on the whole box."""
    for k in range(len(equations)):
        state, _ = evaluate(tape, equations[k], box, work)
        if state != CONTINUOUS or not store_slopes(tape, equations[k], work, linear, k, unknowns):
            return False
    return True


@helper
def newton_step(
    tape: Tape,
    work: Work,
    linear: Linear,
    box: Floats,
    equations: Integers,
    unknowns: Integers,
    keeps_inside: bool,
) -> int:
    """One step on a box that has just been linearised. It loses no solution."""
    size = len(unknowns)
    work.effort[0] += size * (size + linear.slope_start[size]) // 4
    if not precondition(linear, size):
        return NO_INFORMATION
    gather(box, unknowns, linear.saved)
    for k in range(size):
        centre = linear.centre[k] = ia.middle(get(linear.saved, k))
        put(linear.offset, k, ia.sub(get(linear.saved, k), (centre, centre)))
        put(box, unknowns[k], (centre, centre))
    for k in range(size):
        put(linear.residual, k, to_midpoint_radius(evaluate(tape, equations[k], box, work)[1]))
    scatter(linear.saved, unknowns, box)
    outcome = gauss_seidel(linear, size, keeps_inside)
    if outcome <= NO_INFORMATION:
        return outcome
    is_inside = True
    for k in range(size):
        old = get(linear.saved, k)
        new = ia.add((linear.centre[k], linear.centre[k]), get(linear.offset, k))
        # The offsets were rounded outward, so the inclusion must hold for the box itself.
        is_inside = is_inside and old[0] < new[0] and new[1] < old[1]
        new = ia.meet(new, old) if keeps_inside else new
        if ia.is_empty(new):
            return NO_SOLUTION
        put(box, unknowns[k], new)
    return outcome if is_inside else min(outcome, INCLUDED - 1)


@inlined
def inflate(x: Pair, size: float, precision: float, attempt: int) -> Pair:
    """A little more than x, around a number of this size."""
    least = min(_FIRST_MARGIN * _MARGIN_GROWTH**attempt, _LAST_MARGIN) * precision
    margin = _INFLATION * (x[1] - x[0]) + 16.0 * ULP * size + least
    return x[0] - margin, x[1] + margin


@inlined
def total_width(box: Floats, unknowns: Integers, precision: Floats) -> float:
    total = 0.0
    for symbol in unknowns:
        total += width(box, symbol) / precision[symbol]
    return total


@helper
def prove(
    tape: Tape,
    work: Work,
    linear: Linear,
    box: Floats,
    equations: Integers,
    unknowns: Integers,
    precision: Floats,
) -> bool:
    """Inflate and step until the box maps into itself, then tighten it.

    If true, the new box holds exactly one solution, and the old box holds no other.
    If false, the box has no meaning.
    """
    is_proved = len(unknowns) == 0
    for attempt in range(_TIGHTENING_STEPS):
        if not is_proved:
            for symbol in unknowns:
                x = get(box, symbol)
                put(box, symbol, inflate(x, ia.magnitude(x), precision[symbol], attempt))
        before = total_width(box, unknowns, precision)
        outcome = NO_INFORMATION
        if linearise(tape, work, linear, box, equations, unknowns):
            outcome = newton_step(tape, work, linear, box, equations, unknowns, is_proved)
        if outcome <= NO_INFORMATION:
            return is_proved
        is_proved = is_proved or outcome == INCLUDED
        after = total_width(box, unknowns, precision)
        if is_proved and (after > 0.7 * before or before < 1.0):
            return True
        is_diverging = attempt > 1 and after > max(2.0 * before, 1.0)
        if not is_proved and (is_diverging or attempt >= _INFLATION_STEPS):
            return False
    return is_proved


@helper
def has_one_root_at_most(
    tape: Tape,
    work: Work,
    linear: Linear,
    box: Floats,
    equations: Integers,
    unknowns: Integers,
    precision: Floats,
) -> bool:
    size = len(unknowns)
    if not (linearise(tape, work, linear, box, equations, unknowns) and precondition(linear, size)):
        return False
    for k in range(size):
        linear.centre[k] = precision[unknowns[k]]
        put(linear.residual, k, (0.0, 0.0))
    return is_regular(linear, size, linear.centre)
