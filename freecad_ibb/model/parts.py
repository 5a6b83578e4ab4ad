"""The named things that a Model is made of."""

from __future__ import annotations

import enum
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from ibbsolver.model.expression import Expr

# Rows of x, y, z in the object's own coordinates. One row is a lone point.
Polyline = NDArray[np.float64]


class Kind(enum.Enum):
    """What a value measures. Its `value` is the unit in which the macro API states it."""

    LENGTH = "mm"
    ANGLE = "°"
    NUMBER = ""

    def to_user(self, value: float) -> float:
        """From the Model's unit to the API's. It rounds: step a proved bound as well."""
        return math.degrees(value) if self is Kind.ANGLE else float(value)

    def from_user(self, value: float) -> float:
        return math.radians(value) if self is Kind.ANGLE else float(value)


@dataclass(frozen=True)
class Source:
    """A constraint of a sketch or a joint of an assembly."""

    key: int | str  # the constraint's 0-based index, or the joint's internal name
    label: str  # for messages, numbered as FreeCAD shows it: "Distance 'width' (constraint 4)"
    name: str = ""  # the name that the user gave it, if any
    type: str = ""
    elements: tuple[str, ...] = ()  # the names of the Elements that it acts on


@dataclass(frozen=True)
class Element:
    """A curve or lone point of a sketch, or a part of an assembly."""

    name: str  # as FreeCAD selects it: "Edge3", or the part's internal name
    label: str
    symbols: tuple[int, ...]  # those that decide where it is
    is_construction: bool = False


@dataclass(frozen=True)
class Dimension:
    """A value that the user sets. It is a parameter of the system."""

    key: int | str  # unique; the source's key for the main value of a constraint or joint
    name: str  # the user's name for it, else a made-up one: "Constraint4", "Hinge.Offset"
    kind: Kind
    symbol: int
    value: float
    source: Source
    expression: str = ""  # the FreeCAD expression that it is bound to
    period: float = 0.0  # after which the shape repeats: 2 pi for a turning joint
    formula: str = ""  # the expression, with <<key>> for other dimensions and all else as numbers


@dataclass(frozen=True, eq=False)
class Measure:
    """A value that follows from the shape, such as a reference dimension."""

    key: int | str
    name: str
    kind: Kind
    expression: Expr  # an angle is continuous around its drawn value
    source: Source | None = None
    # For an angle whose whole turns mean nothing: its reading within half a turn of a given value.
    around: Callable[[float], Expr] | None = None


@dataclass(frozen=True, eq=False)
class Point:
    """A point that the user can pick."""

    name: str  # as FreeCAD selects it: "Vertex3"
    label: str
    coordinates: tuple[Expr, Expr, Expr]  # in the object's own coordinates
    aliases: tuple[object, ...] = ()  # other ways to name it: (GeoId, Pos) in a sketch


@dataclass(frozen=True, eq=False)
class Bearing:
    """A direction that can be held when a degree of freedom is left."""

    name: str  # "the direction of Edge3"
    vector: tuple[Expr, Expr]


@dataclass(frozen=True)
class Problem:
    """Something in the document that the equations leave out."""

    message: str
    source: Source | None = None

    def __str__(self) -> str:
        return self.message
