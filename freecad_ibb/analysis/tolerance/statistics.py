"""Process figures from Monte Carlo samples. They are estimates."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...quantities import Range

_BINS = 40


@dataclass(frozen=True, kw_only=True)
class Statistics:
    """In mm or degrees. A figure that needs a limit which is absent is None."""

    distribution: str
    seed: int
    samples: int
    failures: int  # samples without a shape or a value; they count as outside the limits
    mean: float
    deviation: float  # the standard deviation
    least: float
    most: float
    cp: float | None
    cpk: float | None
    ppm: float | None  # parts per million outside the limits, as counted
    ppm_normal: float | None  # the same for a normal curve through the samples, for rare tails
    edges: tuple[float, ...] = field(repr=False)
    counts: tuple[int, ...] = field(repr=False)


def summarise(
    values: NDArray[np.float64], limits: Range, distribution: str, seed: int
) -> Statistics | None:
    good = values[np.isfinite(values)]
    if len(good) < 2:
        return None
    mean, least, most = float(good.mean()), float(good.min()), float(good.max())
    noise = 1e-11 * max(abs(mean), 1.0)
    deviation = float(good.std(ddof=1)) if most - least > noise else 0.0
    counts, edges = np.histogram(good, _BINS, (least - noise, most + noise))
    margins = [each for each in (mean - limits[0], limits[1] - mean) if math.isfinite(each)]
    sigmas = [_ratio(margin, deviation) for margin in margins]
    inside = np.count_nonzero((limits[0] - noise <= good) & (good <= limits[1] + noise))
    return Statistics(
        distribution=distribution,
        seed=int(seed),
        samples=len(values),
        failures=len(values) - len(good),
        mean=mean,
        deviation=deviation,
        least=least,
        most=most,
        cp=_ratio(limits[1] - limits[0], 6.0 * deviation) if len(margins) == 2 else None,
        cpk=min(sigmas) / 3.0 if margins else None,
        ppm=1e6 * (len(values) - int(inside)) / len(values) if margins else None,
        ppm_normal=5e5 * sum(math.erfc(z / math.sqrt(2.0)) for z in sigmas) if margins else None,
        edges=tuple(edges.tolist()),
        counts=tuple(counts.tolist()),
    )


def _ratio(margin: float, spread: float) -> float:
    return margin / spread if spread else math.copysign(math.inf, margin)
