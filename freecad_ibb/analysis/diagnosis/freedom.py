"""What can still move, and the choice of driving inputs and of checks, one by one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ibbsolver.analysis.diagnosis.mobility import irregular_numbers, move
from ibbsolver.analysis.diagnosis.squaring import Squared
from ibbsolver.structure.rank import Elimination

from ...errors import Error
from ...model import Model
from .groups import listed, named


class Option(NamedTuple):
    """Something that could be picked. Whatever is allowed leaves a choice that can be finished."""

    number: int  # of the symbol or the equation
    name: str
    is_picked: bool
    is_allowed: bool
    is_in_use: bool  # picked, or chosen to finish the picks


def moving_elements(model: Model, found: Squared) -> list[str]:
    if not found.held:
        return []
    linear = found.linear
    moved = move(found.plan, linear, found.values, found.held)
    # At a dead centre a part stands still to first order only.
    travel = np.abs(moved.end - moved.start) / linear.scales
    moving = {*np.flatnonzero(travel > linear.zero * moved.shortest).tolist(), *found.held}
    return [each.name for each in model.elements if not moving.isdisjoint(each.symbols)]


def drivers(model: Model) -> list[int]:
    """The unknowns that are dimensions too, such as the angle of a driving joint."""
    symbols = (dimension.symbol for dimension in model.dimensions)
    return [symbol for symbol in symbols if not model.system.symbols[symbol].is_parameter]


def input_options(
    model: Model, found: Squared, picks: Sequence[int], in_use: Sequence[int]
) -> list[Option]:
    """The coordinates that can move. Those that the picks decide are no longer allowed."""
    if not found.held or drivers(model):
        return []
    shown = {symbol for element in model.elements for symbol in element.symbols}
    free, allowed = _free_symbols(found, ()), _free_symbols(found, picks)
    held, symbols = set(in_use), model.system.symbols
    return [
        Option(u, symbols[u].name, u in picks, u in picks or u in allowed, u in held)
        for u in sorted(free & shown | held | {*found.held})
    ]


def _free_symbols(found: Squared, picks: Sequence[int]) -> set[int]:
    """Those that move in some motion which leaves the picks where they are."""
    linear = found.linear
    matrix = linear.matrix(found.values)
    pivots = Elimination(matrix, linear.zero, wanted=found.held, last_columns=picks)
    still = {*pivots.column_of.values(), *picks}
    free = [symbol for symbol in linear.system.unknowns if symbol not in still]
    motion = pivots.solve({}, dict(zip(free, irregular_numbers(len(free)).tolist(), strict=True)))
    # At a singular position the rank is too low, and shows freedoms that are not there.
    enough = len(found.held) > len(picks)
    return {symbol for symbol, speed in motion.items() if enough and abs(speed) > 100 * linear.zero}


def check_options(
    model: Model, found: Squared, picks: Sequence[int], in_use: Sequence[int]
) -> list[Option]:
    """The equations that depend on others. Those that the picks leave needed are not allowed."""
    if not found.checks:
        return []
    spare, allowed = _spare_rows(found, ()), _spare_rows(found, picks)
    checks, names = set(in_use), equation_names(model)
    return [
        Option(row, names[row], row in picks, row in picks or row in allowed, row in checks)
        for row in sorted(spare | checks)
    ]


def _spare_rows(found: Squared, picks: Sequence[int]) -> set[int]:
    linear = found.linear
    matrix = linear.matrix(found.values)
    checks = [row for row in found.checks if row not in picks]
    rest = {row: entries for row, entries in matrix.items() if row not in picks}
    pivots = Elimination(rest, linear.zero, last_rows=checks)
    return {
        row
        for check in set(pivots.dependent).intersection(checks)
        for row, weight in pivots.dependency(check).items()
        if abs(weight) > 100 * linear.zero
    }


def equation_names(model: Model) -> dict[int, str]:
    """A name of its own for each equation."""
    rows: dict[str, list[int]] = defaultdict(list)
    for row in model.system.equations:
        sources = model.origins[row] if len(model.origins[row]) == 1 else ()
        rows[named(sources) or model.system.constraints[row].name].append(row)
    return {
        row: name if len(own) == 1 else f"{name}, equation {place}"
        for name, own in rows.items()
        for place, row in enumerate(own, 1)
    }


def input_symbols(model: Model, names: Iterable[str]) -> list[int]:
    """Coincident points share their symbols, and any of their names will do."""
    known = {model.system.symbols[unknown].name: unknown for unknown in model.system.unknowns}
    nodes = {model.system[unknown].node: unknown for unknown in model.system.unknowns}
    for point in model.points:
        for axis, coordinate in zip("xyz", point.coordinates, strict=True):
            if coordinate.node in nodes:
                known.setdefault(f"{point.name}.{axis}", nodes[coordinate.node])
    return _looked_up(known, names, f"{model.label} has no free coordinate")


def check_rows(model: Model, names: Iterable[str]) -> list[int]:
    known = {name: row for row, name in equation_names(model).items()}
    return _looked_up(known, names, f"{model.label} has no equation")


def _looked_up(known: Mapping[str, int], names: Iterable[str], complaint: str) -> list[int]:
    names = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    for name in names:
        if not isinstance(name, str) or name not in known:
            raise Error(f"{complaint} named {name!r}. It has {listed(list(known)) or 'none'}.")
    return list(dict.fromkeys(known[name] for name in names))
