"""Which unknown to split, and where."""

from . import arithmetic as ia
from .arithmetic import INF, LARGEST, ULP, Pair
from .jit import helper, inlined
from .layout import Floats, Integers, Linear, get, width

# Designers like round numbers, so roots often lie at the exact middle.
_CUT_SHARE = 0.4871
# Relative smear is blind to size. Without this floor on an unknown's share of the widest width, it
# would pave a part that can move down to atoms, although the wide rest rules that part out.
_FAIR_SHARE = 0.02


@inlined
def cut_point(x: Pair) -> float:
    """Near the middle of a bounded interval; ever further out on an unbounded one."""
    if x[0] == -INF and x[1] == INF:
        return _CUT_SHARE - 0.5
    if x[1] == INF:
        return min(max(x[0], 0.0) * (max(x[0], 0.0) + 3.0) + 1.0 + _CUT_SHARE, LARGEST)
    if x[0] == -INF:
        return max(min(x[1], 0.0) * (3.0 - min(x[1], 0.0)) - 1.0 - _CUT_SHARE, -LARGEST)
    return (1.0 - _CUT_SHARE) * x[0] + _CUT_SHARE * x[1]


@inlined
def can_split(x: Pair, precision: float) -> bool:
    size = min(ia.magnitude(x), LARGEST)
    return x[1] - x[0] > max(precision, 64.0 * ULP * size) and x[0] < cut_point(x) < x[1]


@helper
def rate_by_smear(
    linear: Linear, box: Floats, unknowns: Integers, equations: int, impact: Floats
) -> None:
    """Each unknown's share of the width of each equation's value, summed over the equations."""
    for k in range(len(unknowns)):
        impact[k] = 0.0
    for equation in range(equations):
        first, last = linear.slope_start[equation], linear.slope_start[equation + 1]
        total = 0.0
        for k in range(first, last):
            total += _smear(linear, box, unknowns, k)
        if 0.0 < total < INF:
            for k in range(first, last):
                impact[linear.slope_column[k]] += _smear(linear, box, unknowns, k) / total


@inlined
def _smear(linear: Linear, box: Floats, unknowns: Integers, entry: int) -> float:
    slope, radius = get(linear.slopes, entry)
    return (abs(slope) + radius) * width(box, unknowns[linear.slope_column[entry]])


@inlined
def rate_by_width(box: Floats, unknowns: Integers, precision: Floats, impact: Floats) -> None:
    for k in range(len(unknowns)):
        impact[k] = width(box, unknowns[k]) / precision[unknowns[k]]


@helper
def choose(
    box: Floats, unknowns: Integers, impact: Floats, precision: Floats, coarseness: float
) -> int:
    """The position of the unknown of most impact that is not atomic; -1 if all are."""
    widest = 1.0
    for symbol in unknowns:
        widest = max(widest, min(width(box, symbol) / precision[symbol], LARGEST))
    best, best_rating = -1, 0.0
    for k in range(len(unknowns)):
        x, atom = get(box, unknowns[k]), precision[unknowns[k]]
        rating = impact[k] * min((x[1] - x[0]) / atom / (_FAIR_SHARE * widest), 1.0)
        if (best < 0 or rating > best_rating) and can_split(x, coarseness * atom):
            best, best_rating = k, rating
    return best
