"""Shaving: refute slices at the ends of a variable by propagation (3B), and keep the hull of
what the remaining slices allow (CID). ACID learns how many variables are worth shaving.
"""

from typing import NamedTuple

from . import arithmetic as ia
from .arithmetic import INF
from .hc4 import propagate
from .jit import COMPILED, helper, inlined, pasted
from .layout import Floats, Integers, Network, Tape, Work, gather, get, put, scatter, width

_SLICES = 8
# Of each cycle of boxes, the first few are shaved generously, to see where the gains end.
_CYCLE, _LEARNING = 1000, 40
_USEFUL_GAIN = 0.005
# One box may not hold up a cancel request.
EFFORT_PER_BOX = 4_000_000 if COMPILED else 5_000

# What ACID remembers for each block.
BOXES_SEEN, SHAVES, USEFUL_SHAVES = range(3)
MEMORY_COLUMNS = 3


class Shaver(NamedTuple):
    whole: Floats  # the box before it is sliced
    kept: Floats  # the hull of the slices that survive
    impact: Floats  # of each unknown on the equations, as the bisection rule rates it
    order: Integers


@inlined
def _cut(lower: float, upper: float, index: int) -> float:
    return upper if index == _SLICES else min(lower + (upper - lower) * (index / _SLICES), upper)


@pasted
def _shave_one(
    tape: Tape,
    network: Network,
    work: Work,
    shaver: Shaver,
    box: Floats,
    unknowns: Integers,
    symbol: int,
) -> float:
    """Return the mean share of the widths that was gained, or -1 if nothing is left."""
    lower, upper = get(box, symbol)
    users = network.users[network.user_start[symbol] : network.user_start[symbol + 1]]
    gather(box, unknowns, shaver.whole)
    first, last, survivors = 0, _SLICES, 0
    while first < last:
        # From the left until a slice survives, then from the right, then all that is between.
        start, end = (first, first + 1) if survivors == 0 else (last - 1, last)
        start = first if survivors == 2 else start
        first, last = (end, last) if survivors == 0 else (first, start)
        scatter(shaver.whole, unknowns, box)
        put(box, symbol, (_cut(lower, upper, start), _cut(lower, upper, end)))
        if propagate(tape, network, work, box, users):
            for k in range(len(unknowns)):
                earlier = get(shaver.kept, k) if survivors > 0 else ia.EMPTY
                put(shaver.kept, k, ia.hull(earlier, get(box, unknowns[k])))
            survivors += 1
    if survivors == 0:
        return -1.0
    scatter(shaver.kept, unknowns, box)
    gain = 0.0
    for k in range(len(unknowns)):
        if 0.0 < width(shaver.whole, k) < INF:
            gain += 1.0 - width(shaver.kept, k) / width(shaver.whole, k)
    return gain / len(unknowns)


@inlined
def _sort_by_impact(shaver: Shaver, size: int) -> None:
    order, impact = shaver.order, shaver.impact
    for k in range(size):
        place = k
        while place > 0 and impact[order[place - 1]] < impact[k]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = k


@helper
def shave(
    tape: Tape,
    network: Network,
    work: Work,
    shaver: Shaver,
    box: Floats,
    unknowns: Integers,
    size: int,
    memory: Integers,
    is_adaptive: bool,
) -> bool:
    """Shave the first `size` unknowns, by falling impact. False if the box holds no solution."""
    phase = memory[BOXES_SEEN] % _CYCLE
    if phase == 0:
        memory[USEFUL_SHAVES] = 0
    elif phase == _LEARNING:
        memory[SHAVES] = (memory[USEFUL_SHAVES] + _LEARNING // 2) // _LEARNING
    count = memory[SHAVES]
    if not is_adaptive or memory[BOXES_SEEN] < _LEARNING:
        count = size
    elif phase < _LEARNING:
        count = min(max(2, 2 * count), 5 * size)
    memory[BOXES_SEEN] += 1
    _sort_by_impact(shaver, size)
    effort_limit = work.effort[0] + EFFORT_PER_BOX
    useful, gain = 0, 0.0
    for k in range(count):
        symbol = unknowns[shaver.order[k % size]]
        if network.precision[symbol] < width(box, symbol) < INF:
            gain = _shave_one(tape, network, work, shaver, box, unknowns, symbol)
            useful = k + 1 if abs(gain) > _USEFUL_GAIN else useful
        if gain < 0.0 or work.effort[0] > effort_limit:
            break
    if phase < _LEARNING:
        memory[USEFUL_SHAVES] += useful
    return gain >= 0.0
