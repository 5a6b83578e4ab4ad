"""What the user asks to have mapped, and what a map shows beside its boxes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ...model import Kind
from ...quantities import Range

ANY_SHAPE, DRAWN_SHAPE = "any", "drawn"


@dataclass(frozen=True)
class Request:
    """With a `point` it is for that point's workspace, and the dimensions move as well."""

    ranges: Mapping[int | str, Range] = field(default_factory=dict)  # by key, in mm or degrees
    point: str | None = None
    shape: str = ANY_SHAPE
    tolerances: bool = False
    region: tuple[Range, ...] = ()  # of a workspace; empty for all that the point reaches


class Axis(NamedTuple):
    name: str
    kind: Kind
    lower: float  # in mm or degrees
    upper: float
    present: float


@dataclass(frozen=True)
class Chart:
    title: str
    axes: tuple[Axis, ...]
    notes: tuple[str, ...]  # what the verdicts rest on
    # Of a workspace: its origin and then each axis's direction, in the object's own coordinates.
    frame: tuple[tuple[float, ...], ...] = ()
    # Of a workspace: in how many directions the point moves.
    freedom: int = 0

    @property
    def is_workspace(self) -> bool:
        return bool(self.frame)

    @property
    def is_thin(self) -> bool:
        """Whether the point is confined to a curve or a surface, which boxes can only enclose."""
        return self.is_workspace and self.freedom < len(self.axes)
