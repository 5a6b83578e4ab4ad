"""Step over a point where two branches cross, onto the one that goes straight on.

No proof can say which of them is the same branch, for both are joined to it. This picks the one
without a kink, as a moving linkage does. The gap is as long as the path's resolution.
"""

from __future__ import annotations

import numpy as np

from ...model.system import Box
from ..evaluation import Evaluator
from ..tube import tube
from .following import Halt, Path
from .obstacle import Cause, obstacle

_STRAIGHT = 0.02  # the largest miss of the straight continuation, relative to the stride


def beyond_crossing(path: Path) -> Box | None:
    """A certified box to follow on from; None unless the path has stopped at a plain crossing."""
    if path.halt is not Halt.SINGULAR or obstacle(path).cause is not Cause.SINGULARITY:
        return None
    end, earlier = path.end, path.before(path.resolution)
    if end.fraction - earlier.fraction < path.resolution:
        return None
    ahead = min(path.resolution, 1.0 - end.fraction)
    guess = end.point + (end.point - earlier.point) * ahead / (end.fraction - earlier.fraction)
    box = end.box.copy()
    for symbol, value in path.target.items():
        box[symbol] = guess[symbol] = guess[symbol] if ahead == path.resolution else value
    found = tube(path.moving, guess, box, np.zeros((len(box), 0)))
    if not found.is_proved or found.unproved_conditions():
        return None
    moved, scales = [*path.target, *path.moving.block_of], path.plan.system.scales()
    miss, stride = (np.abs((x - guess) / scales)[moved].max() for x in (found.point, end.point))
    is_straight = miss <= _STRAIGHT * stride
    return found.box if is_straight and _keeps_inequalities(path, found.box) else None


def _keeps_inequalities(path: Path, beyond: Box) -> bool:
    """All over the gap, so that an edge cannot pass through zero length in it."""
    system, before = path.plan.system, path.end.box
    conditions = (system.constraints[r] for block in path.moving.blocks for r in block.conditions)
    rows = [each for each in conditions if not each.is_check]
    hull = np.column_stack([np.minimum(before, beyond)[:, 0], np.maximum(before, beyond)[:, 1]])
    values, is_continuous, _ = Evaluator(system, [each.expression for each in rows]).enclose(hull)
    pairs = zip(rows, values.tolist(), strict=True)
    return bool(is_continuous.all()) and all(r.lower <= x[0] <= x[1] <= r.upper for r, x in pairs)
