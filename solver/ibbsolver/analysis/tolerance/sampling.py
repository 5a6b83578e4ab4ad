"""Monte Carlo through the equations themselves, in floating point. Nothing here is a proof."""

from __future__ import annotations

import numbers

import numpy as np

from ...errors import Error
from ...kernel.jit import COMPILED
from ...kernel.layout import Floats
from ..budget import Budget
from ..certificate import polish
from ..evaluation import Evaluator
from .closure import without_conditions
from .sensitivity import slopes_at
from .variation import Ranges, Variation

DISTRIBUTIONS = ("normal", "uniform")
SIGMAS = 3.0  # of a normal distribution, from the middle of a range to either end
MOST_SAMPLES = 10_000_000
_MOST_VALUES = 100_000_000
_NUMBERS_IN_A_BATCH = 60_000 if COMPILED else 300  # few enough to stop at once


def check_options(count: int, distribution: str, seed: int) -> None:
    for name, value, most in (("number of samples", count, MOST_SAMPLES), ("seed", seed, 2**63)):
        if isinstance(value, bool) or not isinstance(value, numbers.Integral):
            raise Error(f"The {name} must be a whole number, not {value!r}.")
        if not 0 <= int(value) <= most:
            raise Error(f"The {name} must be from 0 to {most:,}, not {value}.")
    if distribution not in DISTRIBUTIONS:
        raise Error(f"The distribution must be 'normal' or 'uniform', not {distribution!r}.")


def sample(
    variation: Variation,
    ranges: Ranges,
    count: int,
    distribution: str = "normal",
    seed: int = 0,
    budget: Budget | None = None,
    *,
    whole_shape: bool = False,
) -> Floats:
    """The measures, by sample; NaN where there is none. Fewer samples if the budget ends.

    Only what the measures depend on is solved, unless the `whole_shape` must exist too.
    """
    check_options(count, distribution, seed)
    if count * len(variation.symbols) > _MOST_VALUES:
        raise Error(f"Samples times results may not exceed {_MOST_VALUES:,}.")
    prover, lower, upper = variation.prover(variation.shape, ranges)
    solver = _Solver(variation, whole_shape)
    slopes = np.nan_to_num(slopes_at(variation.shape, variation.point, prover.symbols))
    random = np.random.default_rng(seed)
    batch = max(_NUMBERS_IN_A_BATCH // len(variation.point), 1)
    found = [np.empty((0, len(variation.symbols)))]
    for first in range(0, count, batch):
        if budget is not None and budget.is_spent:
            break
        shape = min(batch, count - first), len(lower)
        if distribution == "normal":
            shares = random.standard_normal(shape) / SIGMAS
        else:
            shares = random.uniform(-1.0, 1.0, shape)
        inputs = 0.5 * (lower + upper) + 0.5 * (upper - lower) * shares
        # Newton starts from the linear estimate, which keeps it on the drawn branch.
        points = variation.point + (inputs - variation.point[prover.symbols]) @ slopes.T
        points[:, prover.symbols] = inputs
        found.append(solver.measures(points))
    return np.concatenate(found)


class _Solver:
    def __init__(self, variation: Variation, whole_shape: bool) -> None:
        shape, system = variation.shape, variation.plan.system
        rows = [row for block in shape.blocks for row in block.conditions] if whole_shape else []
        conditions = [system.constraints[row] for row in rows]
        read = [symbol for measure in variation.measures for symbol in measure.symbols]
        self._plan = shape if whole_shape else without_conditions(shape).only(shape.ancestors(read))
        self._count = len(variation.measures)
        expressions = [*variation.measures, *(each.expression for each in conditions)]
        self._evaluator = Evaluator(system, expressions)
        self._ends = np.array([(each.lower, each.upper) for each in conditions]).reshape(-1, 2).T

    def measures(self, points: Floats) -> Floats:
        points, failures = polish(self._plan, points)
        values, conditions = np.hsplit(self._evaluator.values(points), [self._count])
        holds = ((self._ends[0] <= conditions) & (conditions <= self._ends[1])).all(axis=1)
        return np.where((holds & (failures < 0))[:, None] & np.isfinite(values), values, np.nan)
