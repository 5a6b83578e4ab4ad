"""The double-loop Gauss-Seidel method of Wang and Nnaji: each row narrows each of its variables.

It needs no square matrix. An entry is a piecewise linear enclosure of a function of one variable;
a plain coefficient is the case of one piece without an offset.
"""

from typing import NamedTuple

from . import arithmetic as ia
from .arithmetic import EMPTY, Pair
from .jit import entry, helper
from .layout import Floats, Integers, get, put
from .reverse import mul_reverse

# A piece says: on this DOMAIN, the entry lies in SLOPE * x + OFFSET.
DOMAIN, SLOPE, OFFSET = range(3)


class Rows(NamedTuple):
    row_start: Integers  # of its entries, which have different columns
    columns: Integers  # by entry
    pieces: Floats  # by entry, piece, field and bound
    targets: Floats  # by row: the interval in which the sum of its entries lies


@helper
def _image(pieces: Floats, x: Pair) -> Pair:
    image = EMPTY
    for k in range(len(pieces)):
        part, offset = ia.meet(x, get(pieces[k], DOMAIN)), get(pieces[k], OFFSET)
        if not (ia.is_empty(part) or ia.is_empty(offset)):
            image = ia.hull(image, ia.add(ia.mul(get(pieces[k], SLOPE), part), offset))
    return image


@helper
def _preimage(pieces: Floats, x: Pair, value: Pair) -> Pair:
    kept = EMPTY
    for k in range(len(pieces)):
        part, offset = ia.meet(x, get(pieces[k], DOMAIN)), get(pieces[k], OFFSET)
        if not (ia.is_empty(part) or ia.is_empty(offset)):
            kept = ia.hull(kept, mul_reverse(ia.sub(value, offset), get(pieces[k], SLOPE), part))
    return kept


@entry
def double_loop(rows: Rows, box: Floats, later: Floats, sweeps: int, least_gain: float) -> bool:
    """Sweep until no width shrinks by the share `least_gain`. False if there is no solution.

    `later` has a row for each entry, for the sum of those after it.
    """
    for _ in range(sweeps):
        has_gained = False
        for row in range(len(rows.targets)):
            first, last = rows.row_start[row], rows.row_start[row + 1]
            total = (0.0, 0.0)
            for k in range(last - 1, first - 1, -1):
                put(later, k, total)
                image = _image(rows.pieces[k], get(box, rows.columns[k]))
                if ia.is_empty(image):
                    return False
                total = ia.add(total, image)
            rest = get(rows.targets, row)
            if ia.is_empty(ia.meet(total, rest)):
                return False
            for k in range(first, last):
                old = get(box, rows.columns[k])
                new = _preimage(rows.pieces[k], old, ia.sub(rest, get(later, k)))
                if ia.is_empty(new):
                    return False
                put(box, rows.columns[k], new)
                has_gained = has_gained or new[1] - new[0] < (1.0 - least_gain) * (old[1] - old[0])
                rest = ia.sub(rest, _image(rows.pieces[k], new))
        if not has_gained:
            break
    return True
