"""The variants of the one search. They differ in speed only."""

from __future__ import annotations

import dataclasses
import math
import numbers
from dataclasses import dataclass

from ...errors import Error
from ...structure.plan import PRECISION

# The order of the first two is that of the kernel's codes.
CHOICES = {
    "backtracking": ("bt", "bt+", "gbj", "gpb"),
    "shaving": ("none", "adaptive", "large", "all"),
    "filtering": ("none", "adaptive", "ibf", "ibf+"),
    "decomposition": ("rigid", "blocks", "two-systems", "order", "none"),
}


@dataclass(frozen=True, kw_only=True)
class Strategy:
    """How to search. The defaults need no tuning; the manual describes each choice."""

    decomposition: str = "rigid"
    backtracking: str = "gbj"
    remember: bool = True  # a block's roots for earlier values of its parents; not with "bt"
    filtering: str = "adaptive"
    shaving: str = "adaptive"
    precision: float = PRECISION  # boxes narrower than this times a variable's scale are not split
    threads: int | None = None  # by default, a long search uses every core

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            value, choices = getattr(self, field.name), CHOICES.get(field.name)
            if choices and value not in choices:
                raise Error(f"{field.name} must be one of {', '.join(choices)}, not {value!r}.")
        if not (isinstance(self.precision, numbers.Real) and 0.0 < self.precision < math.inf):
            raise Error(f"The precision must be a positive number, not {self.precision!r}.")
        if self.threads is not None and not (isinstance(self.threads, int) and self.threads > 0):
            raise Error(f"threads must be a positive integer or None, not {self.threads!r}.")
