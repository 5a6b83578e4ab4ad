"""The result of a diagnosis."""

from __future__ import annotations

import enum
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ibbsolver.analysis.budget import Budget

from ...model import Model, Problem
from ..drawn import Drawn
from . import picture
from .flips import Flips, find_flips
from .freedom import Option
from .groups import Group, listed
from .steps import Block

_PICTURE_COLUMNS = 8


class Verdict(enum.StrEnum):
    """The gravest thing that is true, in this order."""

    DEGENERATE = "degenerate"
    PAST_LIMIT = "past a limit"
    CONFLICT = "conflict"
    UNSUPPORTED = "unsupported"
    UNDECIDED = "undecided"
    UNSOLVED = "unsolved"
    SINGULAR = "singular"
    REDUNDANT = "redundant"
    UNDER_CONSTRAINED = "under-constrained"
    WELL_CONSTRAINED = "well-constrained"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Diagnosis:
    """What is wrong with a sketch or an assembly, what can move, and how it is solved."""

    model: Model
    drawn: Drawn
    dof: int
    moving: list[str]  # the names of the elements that can still move
    blocks: list[Block]
    conflicts: list[Group]
    redundant: list[Group]
    singular: list[Group]
    degenerate: list[Group]
    undecided: list[Group]  # where we gave up
    unsolved: list[Group]  # constraints that the drawing does not meet, though a shape does
    input_options: Sequence[Option] = ()
    check_options: Sequence[Option] = ()
    is_optimal: bool = False  # no other well-conditioned inputs give a smaller largest block
    timeout: float | None = None

    @property
    def unsupported(self) -> list[Problem]:
        return self.model.unsupported

    @property
    def misfits(self) -> list[Problem]:
        """Joints that the parts do not meet where they stand."""
        return self.model.misfits

    @property
    def notes(self) -> list[Problem]:
        """What is worth knowing but forbids nothing, such as a part without joints."""
        return self.model.notes

    @property
    def idle_spins(self) -> list[str]:
        """Links that can spin between two ball joints. They are not counted in `dof`."""
        return self.model.idle

    @property
    def certified(self) -> bool:
        return self.drawn.certified

    @property
    def reason(self) -> str:
        """Why the drawn shape is not certified."""
        return self.drawn.reason

    @property
    def inputs(self) -> list[str]:
        """The freedoms that are held, picked or not."""
        return self.drawn.held_names

    @property
    def checks(self) -> list[str]:
        """The redundant equations that are only tested."""
        return [option.name for option in self.check_options if option.is_in_use]

    @cached_property
    def flips(self) -> Flips:
        """Found on first use, within the diagnosis's timeout."""
        return find_flips(self.drawn, Budget(self.timeout))

    @property
    def verdict(self) -> Verdict:
        found = {
            self._at_a_bound: self.degenerate,
            Verdict.CONFLICT: self.conflicts,
            Verdict.UNSUPPORTED: self.unsupported,
            Verdict.UNDECIDED: self.undecided,
            Verdict.UNSOLVED: self.unsolved or self.misfits,
            Verdict.SINGULAR: self.singular,
            Verdict.REDUNDANT: any(group.removable for group in self.redundant),
            Verdict.UNDER_CONSTRAINED: self.dof,
        }
        return next((each for each in found if found[each]), Verdict.WELL_CONSTRAINED)

    @property
    def _at_a_bound(self) -> Verdict:
        return Verdict.DEGENERATE if self.model.is_planar else Verdict.PAST_LIMIT

    @property
    def findings(self) -> list[tuple[Verdict, Group]]:
        """Everything that is wrong, the gravest first."""
        groups = {
            self._at_a_bound: self.degenerate,
            Verdict.CONFLICT: self.conflicts,
            Verdict.UNSUPPORTED: list(map(_as_group, self.unsupported)),
            Verdict.UNDECIDED: self.undecided,
            Verdict.UNSOLVED: [*map(_as_group, self.misfits), *self.unsolved],
            Verdict.SINGULAR: self.singular,
            Verdict.REDUNDANT: self.redundant,
        }
        return [(verdict, group) for verdict, each in groups.items() for group in each]

    @cached_property
    def parts(self) -> dict[str, str]:
        """For each element: "over", "under" or "well" constrained, or "unknown"."""
        faulty = [*self.conflicts, *(group for group in self.redundant if group.removable)]
        parts = {element.name: "well" for element in self.model.elements}
        parts |= dict.fromkeys(self.moving, "under")
        if self.unsupported:  # what was left out may hold anything that seems to move
            unread = [element.name for element in self.model.elements if not element.symbols]
            parts |= dict.fromkeys([*self.moving, *unread], "unknown")
        over = (name for group in faulty for name in group.elements if name in parts)
        return parts | dict.fromkeys(over, "over")

    @property
    def summary(self) -> str:
        freedom = {0: "no degree of freedom", 1: "1 degree of freedom"}.get(
            self.dof, f"{self.dof} degrees of freedom"
        )
        if self.unsupported:
            freedom += " under the constraints that are understood"
        proof = "certified as drawn" if self.certified else "not certified"
        spins = f" {listed(self.idle_spins)} can spin idly." if self.idle_spins else ""
        is_mechanism = self.verdict is Verdict.UNDER_CONSTRAINED and not self.model.is_planar
        heading = "Mechanism" if is_mechanism else self.verdict.capitalize()
        return f"{heading}: {freedom}; {proof}.{spins}"

    def plan_svg(self) -> str:
        """The blocks as a picture."""
        return picture.svg(picture.lay_out(self.blocks, _PICTURE_COLUMNS))

    def __str__(self) -> str:
        lines = [f"{self.model.label}. {self.summary}"]
        lines += [f"  {verdict}: {group}" for verdict, group in self.findings]
        lines += [f"  note: {note}" for note in self.notes]
        if self.dof:
            lines.append(f"  can move: {listed(self.moving)}")
            lines.append(f"  held as drawn: {listed(self.inputs)}")
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<Diagnosis of {self.model.label}. {self.summary}>"


def _as_group(problem: Problem) -> Group:
    return Group((problem.source,) if problem.source else (), problem.message)
