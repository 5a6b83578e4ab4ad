"""Find sets of constraints that provably cannot hold together, and make them minimal.

Every trial is the model of the object with the other constraints deleted, in which all degrees of
freedom stay free. A member of a conflict is one without which a shape was found.
"""

from __future__ import annotations

import enum
import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

import networkx as nx

from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.diagnosis.feasibility import Answer, Feasibility, feasibility

from ...errors import Error
from ...model import Model
from . import mismatch
from .dependence import Dependence
from .groups import Group, Key, named, with_keys

# For a search that would only make a group smaller.
_TRIAL_SECONDS = 0.3
# With no timeout, searches still share this much, so that a hard one does not bar an easy one.
_UNLIMITED_SECONDS = 100.0


class Conflicts(NamedTuple):
    proved: list[Group]
    undecided: list[Group]
    rest: Model  # without the last member of each proved conflict
    is_solvable: bool  # a shape was found for `rest`


class _Role(enum.Enum):
    MEMBER = enum.auto()
    SUPPORT = enum.auto()


def find_conflicts(model: Model, budget: Budget) -> Conflicts:
    found = _as_read(model, budget.share(0.5) if model.ambiguity else budget)
    for other in model.other_readings() if found.proved else ():
        answer = _judge(other, budget, _seconds(budget, 0.05)).answer
        if answer is Answer.SOLVABLE:
            return Conflicts([], [], model, False)
        if answer is Answer.UNDECIDED or budget.is_spent:
            summary = f"No shape was found, but none is proved impossible: {model.ambiguity}."
            return Conflicts([], [Group((), summary, mismatch=math.nan)], model, False)
    return found


def _as_read(model: Model, budget: Budget) -> Conflicts:
    proved: list[Group] = []
    while True:
        whole = _judge(model, budget, _seconds(budget, 0.03))
        if whole.answer is Answer.SOLVABLE:
            return Conflicts(proved, [], model, True)
        hunt = _Hunt(model, budget)
        group = hunt.conflict(whole)
        if group is None:
            return Conflicts(proved, [hunt.undecided()], model, False)
        proved.append(group)
        if not group.sources:
            return Conflicts(proved, [], model, False)
        try:
            model = model.without(group.constraints[-1:])
        except Error:
            return Conflicts(proved, [], model, False)


def _seconds(budget: Budget, share: float) -> float:
    return share * (budget.remaining if budget.remaining < math.inf else _UNLIMITED_SECONDS)


def _judge(model: Model, budget: Budget, seconds: float) -> Feasibility:
    return feasibility(
        model.system,
        model.drawn,
        budget,
        domain=model.search_box(),
        tolerance=model.tolerance,
        search_seconds=seconds,
    )


class _Hunt:
    """For one conflict of a model that has no known solution."""

    def __init__(self, model: Model, budget: Budget) -> None:
        self._model, self._budget = model, budget
        self._dependence = Dependence(model.elementary())
        self._origins = self._dependence.model.origins
        self._every = {source.key for sources in self._origins for source in sources}
        self._suspects: set[Key] = set()
        self._proof: tuple[Model, Feasibility] | None = None

    def conflict(self, whole: Feasibility) -> Group | None:
        tried: list[set[Key]] = []
        for keys in self._candidates():
            is_whole = keys == self._every
            if is_whole and whole.answer is Answer.INFEASIBLE:
                self._proof = self._model, whole
            elif keys not in tried and not self._budget.is_spent:
                self._try(keys, _seconds(self._budget, 0.6 if is_whole else 0.1))
            tried.append(keys)
            if self._proof is not None:
                return self._minimised(keys)
        return None

    def undecided(self) -> Group:
        sources = with_keys(self._model, self._suspects)
        why = self._budget.reason if self._budget.cancel.is_set() else "the search gave up"
        return Group(
            sources,
            f"The drawing fails at {named(sources) or 'its geometry'}. No shape was found, but "
            f"none is proved impossible either: {why}.",
            "A longer time limit may decide it.",
            mismatch=math.nan,
        )

    def _candidates(self) -> Iterator[set[Key]]:
        """Ever larger sets of constraints around the first equation that fails."""
        found, linear = self._dependence.squared, self._dependence.linear
        failing = set(linear.failing(found.values))
        plan = found.plan
        in_order = (row for block in plan.blocks for row in block.equations + block.conditions)
        for row in [row for row in in_order if row in failing][:1]:
            if row in found.checks and (dependency := self._dependence.dependencies().get(row)):
                yield self._keys(dependency)
            before = [plan.blocks[each] for each in plan.ancestors(plan.symbols_by_row[row])]
            self._suspects = self._keys([row, *(r for block in before for r in block.equations)])
            yield set(self._suspects)
            graph, unknowns = nx.Graph(), set(linear.system.unknowns)
            for each, symbols in enumerate(plan.symbols_by_row):
                nx.add_star(graph, [each, *(-1 - u for u in symbols if u in unknowns)])
            yield self._keys([r for r in nx.node_connected_component(graph, row) if r >= 0])
        yield set(self._every)

    def _keys(self, rows: Collection[int]) -> set[Key]:
        return {source.key for row in rows for source in self._origins[row]}

    def _try(self, keys: set[Key], seconds: float = _TRIAL_SECONDS) -> _Role | None:
        """None if these alone are proved infeasible; else what those left out are to the proof."""
        try:
            trial = self._model.without(self._every - keys)
        except Error:
            return _Role.SUPPORT
        found = _judge(trial, self._budget, seconds)
        if found.answer is Answer.INFEASIBLE:
            self._proof = trial, found
            return None
        # A loop that hangs on nothing is left out of the equations, not mended.
        known = self._proof[0] if self._proof else self._model
        is_ignored = len(trial.unsupported) > len(known.unsupported)
        return _Role.MEMBER if found.answer is Answer.SOLVABLE and not is_ignored else _Role.SUPPORT

    def _minimised(self, keys: set[Key]) -> Group:
        """Delete halves, then quarters and so on. What stays is needed by the smaller set too."""
        roles: dict[Key, _Role] = {}
        pending = _halves([source.key for source in with_keys(self._model, keys)])
        while pending and not self._budget.is_spent:
            chunk = pending.pop()
            role = self._try(keys.difference(chunk))
            if role is None:
                keys = keys.difference(chunk)
            elif len(chunk) == 1:
                roles[chunk[0]] = role
            else:
                pending += _halves(chunk)
        is_finished = not self._budget.is_spent
        members = {key for key in keys if roles.get(key) is _Role.MEMBER}
        if members != keys and members and not self._budget.is_spent:
            keys = keys if self._try(members) else members
        return self._group(keys, members, is_finished=is_finished)

    def _group(self, keys: set[Key], members: set[Key], *, is_finished: bool) -> Group:
        assert self._proof is not None
        trial, proof = self._proof
        is_minimal = is_finished and bool(members)
        sources = with_keys(self._model, members if is_minimal else keys)
        found = mismatch.measure(trial, sources, self._budget.share(0.5))
        verb = "cannot hold" if len(sources) == 1 else "cannot all hold"
        summary = f"{named(sources) or 'The geometry'} {verb}"
        advice = "Without any one of them, the others can." if len(sources) > 1 else ""
        return Group(
            sources,
            f"{summary}, unless {found.breach}." if found.breach else f"{summary}.",
            advice if is_minimal else "The group could not be made minimal in the time allowed.",
            found.size,
            found.kind,
            removable=tuple(source.key for source in sources if source.key in members),
            remedies=found.remedies,
            assuming=with_keys(self._model, keys - members if is_minimal else ()),
            domain=_domain(trial, proof),
        )


def _halves(keys: list[Key]) -> list[list[Key]]:
    """The earlier constraints are tried first, so that a conflict keeps the later ones."""
    middle = len(keys) // 2
    return [half for half in (keys[middle:], keys[:middle]) if half]


def _domain(model: Model, proof: Feasibility) -> str:
    if proof.is_unconditional and model.is_planar:
        return "Proved for every position."
    return " ".join(["Proved with all freedoms left free.", *model.assumptions])
