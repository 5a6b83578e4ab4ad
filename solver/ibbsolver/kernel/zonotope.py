"""Keep the number of weights bounded, without the loss that boxing them all would bring.

This is Lohner's method: the errors are enclosed again in a frame that is aligned with them.
"""

import math
from typing import NamedTuple

from .affine import Forms, radius_of, spread
from .arithmetic import INF, TINY
from .jit import helper, inlined
from .layout import Floats, Integers, get, put
from .linear import rounding_share

ERROR_WEIGHTS = 48
FRAME_AXES = 16
LIVE_SYMBOLS = 96


class Frame(NamedTuple):
    live: Integers  # the symbols that carry error weights, oldest first
    last_use: Integers  # by symbol: the last block that reads it
    axes: Floats
    along: Floats  # the extent of each old weight along one axis


@inlined
def _box_errors(forms: Forms, symbol: int, first: int, count: int) -> None:
    radius = radius_of(forms.weights[symbol], first, count)
    put(forms.centres, symbol, spread(get(forms.centres, symbol), radius))
    for e in range(first, count):
        forms.weights[symbol, e] = 0.0


@inlined
def _longest_weight(
    forms: Forms, live: Integers, precision: Floats, first: int, count: int
) -> tuple[int, float]:
    best, length = first, 0.0
    for e in range(first, count):
        total = 0.0
        for symbol in live:
            scaled = forms.weights[symbol, e] / precision[symbol]
            total += scaled * scaled
        if total > length:
            best, length = e, total
    return best, math.sqrt(length)


@inlined
def _take_axis(
    forms: Forms,
    frame: Frame,
    live: Integers,
    precision: Floats,
    first: int,
    count: int,
    axis: Floats,
) -> bool:
    """Move the part of the errors that lies along their longest weight into `axis`."""
    best, length = _longest_weight(forms, live, precision, first, count)
    if not 1e-100 < length < INF:
        return False
    for k in range(len(live)):
        axis[k] = forms.weights[live[k], best] / length
    for e in range(first, count):
        frame.along[e] = 0.0
        for k in range(len(live)):
            scale = precision[live[k]]
            frame.along[e] += (axis[k] / scale) * (forms.weights[live[k], e] / scale)
    extent = radius_of(frame.along, first, count)
    for k in range(len(live)):
        weights = forms.weights[live[k]]
        size = radius_of(weights, first, count) + abs(axis[k]) * extent
        for e in range(first, count):
            weights[e] -= axis[k] * frame.along[e]
        axis[k] *= extent
        error = rounding_share(0) * size + TINY
        put(forms.centres, live[k], spread(get(forms.centres, live[k]), error))
    return True


@helper
def reduce_errors(
    forms: Forms, frame: Frame, precision: Floats, block: int, alive: int, first: int, count: int
) -> tuple[int, int]:
    """Replace the weights from `first` to `count` by fewer. Return the new `alive` and `count`."""
    kept = 0
    for k in range(alive):
        symbol = frame.live[k]
        if frame.last_use[symbol] >= block:
            frame.live[kept] = symbol
            kept += 1
    surplus = max(kept - LIVE_SYMBOLS, 0)
    for k in range(kept):
        if k < surplus:
            _box_errors(forms, frame.live[k], first, count)
        else:
            frame.live[k - surplus] = frame.live[k]
    live = frame.live[: kept - surplus]
    axes = 0
    while axes < min(FRAME_AXES, len(live)) and _take_axis(
        forms, frame, live, precision, first, count, frame.axes[axes]
    ):
        axes += 1
    for k in range(len(live)):
        _box_errors(forms, live[k], first, count)
        for axis in range(axes):
            forms.weights[live[k], first + axis] = frame.axes[axis, k]
    return len(live), first + axes
