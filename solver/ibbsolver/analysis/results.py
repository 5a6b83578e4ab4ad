"""What a search returns, and what each verdict proves."""

from __future__ import annotations

import enum
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from ..model.interval import Interval
from ..model.system import Box, System, Values, midpoints


class Verdict(enum.Enum):
    """CERTIFIED: the box holds exactly one solution, for every value of the parameters.

    POSSIBLE: neither proved nor refuted, usually at a singular position.
    """

    CERTIFIED = "certified"
    POSSIBLE = "possible"


class Stop(enum.Enum):
    """Why a search ended. Only EXHAUSTED proves that it missed nothing."""

    EXHAUSTED = "the whole domain was searched"
    LIMIT = "the limit on the number of solutions was reached"
    TIMEOUT = "the time ran out"
    CANCELLED = "the search was cancelled"
    CONTINUUM = "the solutions are not isolated points"
    MEMORY = "there are too many solutions to keep"


@dataclass(frozen=True, eq=False)
class Solution(Mapping[str, Interval]):
    """A box, read by the names of the variables and parameters."""

    system: System = field(repr=False)
    box: Box
    verdict: Verdict
    reason: str = ""  # why it is not certified
    tolerance: float = 0.0  # to which redundant equations hold in the box; 0 if there are none
    isolated: bool = True  # false for a wide undecided region, whose centre need not be a solution

    @property
    def certified(self) -> bool:
        return self.verdict is Verdict.CERTIFIED

    @property
    def midpoint(self) -> Values:
        """The centre of the box: a value for each symbol."""
        return midpoints(self.box)

    def __getitem__(self, name: str) -> Interval:
        return Interval(*self.box[self.system.index(name)])

    def __contains__(self, name: object) -> bool:
        return any(symbol.name == name for symbol in self.system.symbols)

    def __iter__(self) -> Iterator[str]:
        return (symbol.name for symbol in self.system.symbols)

    def __len__(self) -> int:
        return len(self.box)


@dataclass(frozen=True)
class Statistics:
    """The work that a search did."""

    blocks: int = 0
    largest_block: int = 0
    bisections: int = 0
    block_solves: int = 0
    backjumps: int = 0
    seconds: float = 0.0


@dataclass(frozen=True)
class Result:
    """The solutions found in `domain`, the range searched for each variable."""

    solutions: list[Solution]
    stop: Stop
    domain: Mapping[str, Interval] = field(repr=False)
    stats: Statistics

    @property
    def complete(self) -> bool:
        """Whether it is proved that no other solution lies in the domain."""
        return self.stop is Stop.EXHAUSTED

    @property
    def infeasible(self) -> bool:
        """Whether it is proved that no solution lies in the domain."""
        return self.complete and not self.solutions

    @property
    def reason(self) -> str:
        return self.stop.value
