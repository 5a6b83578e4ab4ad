"""A finding of the diagnosis: some constraints or joints, and what is the matter with them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...model import Dimension, Kind, Model, Source

Key = int | str
Formatter = Callable[[float, Kind], str]

_NAMES_IN_A_SENTENCE = 8


class Remedy(NamedTuple):
    """A value, in mm or degrees, at which one dimension would agree with the rest of its group."""

    dimension: Dimension
    value: float


def plain_value(value: float, kind: Kind) -> str:
    return f"{value:.7g}{' ' if kind is Kind.LENGTH else ''}{kind.value}"


@dataclass(frozen=True)
class Group:
    """`constraints` has 0-based indices in a sketch, and the joints' names in an assembly."""

    sources: tuple[Source, ...]
    summary: str
    advice: str = ""
    mismatch: float = 0.0  # an estimate in mm or degrees, as `kind` says; NaN if there is none
    kind: Kind = Kind.LENGTH
    removable: tuple[Key, ...] = ()  # those of which any one can go
    remedies: tuple[Remedy, ...] = ()
    # The proof of a conflict also used these, but removing one is not known to help.
    assuming: tuple[Source, ...] = ()
    domain: str = ""  # where a conflict is proved to have no solution
    surplus: int = 0  # the number of equations too many

    @property
    def constraints(self) -> list[Key]:
        return [source.key for source in self.sources]

    @property
    def names(self) -> list[str]:
        return [short_name(source) for source in self.sources]

    @property
    def elements(self) -> list[str]:
        return list(dict.fromkeys(name for source in self.sources for name in source.elements))

    def describe(self, show: Formatter = plain_value) -> str:
        sentences = [self.summary]
        if self.mismatch and not math.isnan(self.mismatch):
            sentences.append(f"Off by {show(self.mismatch, self.kind)}.")
        sentences.append(self.advice)
        if self.remedies:
            options = (
                f"{short_name(dimension.source)} = {show(value, dimension.kind)}"
                for dimension, value in self.remedies
            )
            sentences.append(f"They would agree with about {listed(list(options), 'or')}.")
        if self.assuming:
            names = listed([short_name(source) for source in self.assuming])
            sentences.append(f"The proof keeps {names} in place.")
        return " ".join(filter(None, [*sentences, self.domain]))

    def __str__(self) -> str:
        return self.describe()


def short_name(source: Source) -> str:
    """The user's name for it, or else its type and its number as FreeCAD shows it."""
    if isinstance(source.key, int):
        return source.name or f"{source.type} {source.key + 1}"
    return source.name or source.key


def listed(names: Sequence[str], last: str = "and") -> str:
    if len(names) > _NAMES_IN_A_SENTENCE + 1:
        names = [*names[:_NAMES_IN_A_SENTENCE], f"{len(names) - _NAMES_IN_A_SENTENCE} more"]
    return f"{', '.join(names[:-1])} {last} {names[-1]}" if len(names) > 1 else "".join(names)


def named(sources: Iterable[Source], last: str = "and") -> str:
    """Many coincidences are only counted: they are rarely what the user is looking for."""
    sources = list(sources)
    names = [short_name(each) for each in sources if each.name or each.type != "Coincident"]
    if len(sources) - len(names) < 2 or not names:
        return listed([short_name(source) for source in sources], last)
    count = len(sources) - len(names)
    return listed([*names, f"{'one of ' * (last == 'or')}{count} coincidences"], last)


def sources_of(model: Model, rows: Iterable[int]) -> tuple[Source, ...]:
    """What these constraints of the system come from, in the document's order."""
    # A held direction adds a row beyond those of the model.
    known = (row for row in rows if row < len(model.origins))
    found = {source.key: source for row in known for source in model.origins[row]}
    if all(isinstance(key, int) for key in found):
        return tuple(found[key] for key in sorted(found))
    return with_keys(model, found)


def with_keys(model: Model, keys: Iterable[Key]) -> tuple[Source, ...]:
    wanted = set(keys)
    return tuple(source for source in model.sources if source.key in wanted) if wanted else ()
