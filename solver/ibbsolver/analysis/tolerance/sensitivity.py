"""First-order effects of parameters on a branch, in floating point. Nothing here is a proof."""

from __future__ import annotations

import numpy as np

from ...kernel.layout import Floats, Integers
from ...model.system import Values
from ...structure.plan import Plan
from ..evaluation import point_box
from ..tube import tube

_NUDGE = 2.0**-70


def slopes_at(plan: Plan, point: Values, parameters: Integers) -> Floats:
    """The derivative of each symbol by each parameter; NaN from the first singular block on.

    A tube's weights are these derivatives, and it finds them block by block.
    """
    directions = np.zeros((len(point), len(parameters)))
    directions[parameters, np.arange(len(parameters))] = _NUDGE
    found = tube(plan, point, point_box(point), directions)
    slopes = found.weights / _NUDGE
    slopes[[u for block in plan.blocks[found.proved_blocks :] for u in block.unknowns]] = np.nan
    return slopes
