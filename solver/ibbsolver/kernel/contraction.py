"""All that is done to one box of a block: filter it, then prove it or choose where to split."""

from . import bisection, monotonic
from .arithmetic import INF, middle
from .evaluate import CONTINUOUS, evaluate
from .hc4 import propagate
from .jit import helper, inlined, pasted
from .layout import (
    CONDITIONS_END,
    EQUATIONS_END,
    FRIENDS_END,
    HINTS_END,
    ROWS_END,
    ROWS_START,
    UNKNOWNS_END,
    UNKNOWNS_START,
    Blocks,
    Floats,
    Integers,
    Linear,
    Network,
    Tape,
    Work,
    gather,
    get,
    scatter,
    span,
    width,
)
from .linear import KEEP_INSIDE, NO_INFORMATION, NO_SOLUTION, REGULAR
from .newton import linearise, newton_step, prove, total_width
from .shaving import EFFORT_PER_BOX, Shaver, shave
from .state import (
    CERTIFIED,
    NO_SHAVING,
    SHAVE_ADAPTIVELY,
    SHAVE_ALWAYS,
    UNCHECKED,
    Progress,
    Settings,
)

# What became of a box, unless it is the position of the unknown to split.
ATOMIC, REFUTED, PROVED, AGAIN = -1, -2, -3, -4
VIOLATED = -1

_LARGE_BLOCK = 9
_SMALLEST_ADAPTIVE_BLOCK = 3
# A large block can gain little in its first Newton steps, and then converge.
_NEWTON_GAIN = 0.99


@helper
def judge_conditions(tape: Tape, bounds: Floats, work: Work, box: Floats, rows: Integers) -> int:
    """CERTIFIED if they all hold on the whole box, VIOLATED if one fails on it, else UNCHECKED."""
    verdict = CERTIFIED
    for row in rows:
        state, value = evaluate(tape, row, box, work)
        if value[0] > min(value[1], bounds[row, 1]) or value[1] < bounds[row, 0]:
            return VIOLATED
        if state != CONTINUOUS or value[0] < bounds[row, 0] or value[1] > bounds[row, 1]:
            verdict = UNCHECKED
    return verdict


@inlined
def _should_shave(shaving: int, size: int) -> bool:
    if shaving == SHAVE_ADAPTIVELY:
        return size >= _SMALLEST_ADAPTIVE_BLOCK
    return size > 0 and shaving != NO_SHAVING and (shaving == SHAVE_ALWAYS or size >= _LARGE_BLOCK)


@inlined
def _first_open_stage(stages: Blocks, box: Floats, precision: Floats, coarseness: float) -> int:
    for stage in range(len(stages.table)):
        for symbol in span(stages, stage, UNKNOWNS_START, UNKNOWNS_END):
            x = (box[symbol, 0], box[symbol, 1])
            if bisection.can_split(x, coarseness * precision[symbol]):
                return stage
    return -1


@pasted
def _narrow_by_newton(
    tape: Tape,
    work: Work,
    linear: Linear,
    box: Floats,
    equations: Integers,
    unknowns: Integers,
    precision: Floats,
    impact: Floats,
) -> int:
    """Step while that pays, and rate the unknowns for splitting."""
    outcome, after = NO_INFORMATION, total_width(box, unknowns, precision)
    bisection.rate_by_width(box, unknowns, precision, impact)
    if len(equations) > len(linear.centre) or len(unknowns) == 0:
        return outcome
    effort_limit = work.effort[0] + EFFORT_PER_BOX
    while 1.0 < after < INF and linearise(tape, work, linear, box, equations, unknowns):
        if len(equations) == len(unknowns):
            outcome = newton_step(tape, work, linear, box, equations, unknowns, KEEP_INSIDE)
        if outcome == NO_SOLUTION:
            break
        bisection.rate_by_smear(linear, box, unknowns, len(equations), impact)
        before, after = after, total_width(box, unknowns, precision)
        if after > _NEWTON_GAIN * before or work.effort[0] > effort_limit:
            break
    return outcome


@pasted
def _isolate(
    tape: Tape,
    work: Work,
    linear: Linear,
    box: Floats,
    equations: Integers,
    unknowns: Integers,
    precision: Floats,
    proved: Floats,
) -> bool:
    """`prove`, and only true if the new box is about as narrow as the parameters allow.

    On a wide box Newton can prove a root and yet stall, so it starts again from the centre.
    """
    if len(unknowns) == 0:
        return True
    if not prove(tape, work, linear, box, equations, unknowns, precision):
        return False
    first_width = total_width(box, unknowns, precision)
    if first_width <= 1.0:
        return True
    gather(box, unknowns, proved)
    for symbol in unknowns:
        box[symbol, 0] = box[symbol, 1] = middle(get(box, symbol))
    if not prove(tape, work, linear, box, equations, unknowns, precision):
        return False
    is_inside = True
    for k in range(len(unknowns)):
        x = get(box, unknowns[k])
        is_inside = is_inside and proved[k, 0] <= x[0] and x[1] <= proved[k, 1]
    if is_inside:
        return True
    second_width = total_width(box, unknowns, precision)
    scatter(proved, unknowns, box)
    return first_width < 10.0 * second_width


@pasted
def examine(
    tape: Tape,
    network: Network,
    blocks: Blocks,
    stages: Blocks,
    settings: Settings,
    work: Work,
    linear: Linear,
    shaver: Shaver,
    progress: Progress,
    block: int,
) -> int:
    """Narrow `progress.box`. If PROVED, `progress.spare` has the box that was settled.

    `stages`, if any, are the parts of the block, which are then split one after another.
    """
    box, precision, coarseness = progress.box, network.precision, progress.coarseness[block]
    unknowns = span(blocks, block, UNKNOWNS_START, UNKNOWNS_END)
    equations = span(blocks, block, ROWS_START, EQUATIONS_END)
    # Hints come first, as they leave the equations little to do.
    hints = span(blocks, block, CONDITIONS_END, HINTS_END)
    if len(hints) > 0 and not propagate(tape, network, work, box, hints):
        return REFUTED
    if len(hints) == 0 or total_width(box, unknowns, precision) > 1.0:
        rows = span(blocks, block, ROWS_START, ROWS_END)
        if not propagate(tape, network, work, box, rows):
            return REFUTED
    if total_width(box, unknowns, precision) == INF:
        for row in span(blocks, block, ROWS_START, CONDITIONS_END):
            if monotonic.is_refuted(tape, row, network.bounds, box, work):
                return REFUTED

    stage = _first_open_stage(stages, box, precision, coarseness)
    first, last = 0, len(unknowns)
    if stage >= 0:
        part = span(stages, stage, UNKNOWNS_START, UNKNOWNS_END)
        first = work.column[part[0]]
        last = first + len(part)
    is_local = stage >= 0 and settings.newton_on_stages
    rows = span(stages, stage, ROWS_START, EQUATIONS_END) if is_local else equations
    columns = unknowns[first:last] if is_local else unknowns
    impact = shaver.impact[first:] if is_local else shaver.impact
    outcome = _narrow_by_newton(tape, work, linear, box, rows, columns, precision, impact)
    if outcome == NO_SOLUTION:
        return REFUTED

    split = bisection.choose(box, unknowns, shaver.impact, precision, coarseness)
    is_promising = split == ATOMIC or (outcome >= REGULAR and not is_local)
    if is_promising and len(equations) == len(unknowns):
        gather(box, unknowns, progress.spare)
        if _isolate(tape, work, linear, box, equations, unknowns, precision, shaver.kept):
            return PROVED
        scatter(progress.spare, unknowns, box)
    if split == ATOMIC:
        return ATOMIC

    if _should_shave(settings.shaving, len(unknowns)):
        scope = span(blocks, block, UNKNOWNS_START, FRIENDS_END)
        is_adaptive = settings.shaving == SHAVE_ADAPTIVELY
        for k in range(len(unknowns)):
            progress.spare[k, 0] = width(box, unknowns[k])
        memory = progress.shaving[block]
        if not shave(tape, network, work, shaver, box, scope, len(unknowns), memory, is_adaptive):
            return REFUTED
        for k in range(len(unknowns)):
            if 0.0 < progress.spare[k, 0] < INF:
                shaver.impact[k] *= width(box, unknowns[k]) / progress.spare[k, 0]
    split = bisection.choose(
        box, unknowns[first:last], shaver.impact[first:], precision, coarseness
    )
    return first + split if split >= 0 else AGAIN
