"""The result of `freecad-ibb solve`, as text and as data for JSON."""

from __future__ import annotations

import dataclasses
import textwrap
from typing import TYPE_CHECKING, Any

from .output import print_table

if TYPE_CHECKING:
    from ibbsolver.analysis import results
    from ibbsolver.model.interval import Interval

    from ..analysis import solutions

_NAMES_SHOWN = 6


def system_data(result: results.Result) -> dict[str, Any]:
    return _outcome(result) | {
        "domain": {name: _pair(bounds) for name, bounds in result.domain.items()},
        "solutions": [
            _verdict(solution) | {"values": {name: _pair(solution[name]) for name in result.domain}}
            for solution in result.solutions
        ],
        "statistics": dataclasses.asdict(result.stats),
    }


def shapes_data(result: solutions.Result) -> dict[str, Any]:
    return _outcome(result) | {
        "object": result.model.name,
        "domain": result.domain,
        "held": list(result.held),
        "solutions": [_verdict(solution) | _shape(solution) for solution in result.solutions],
    }


def print_system(result: results.Result) -> None:
    for number, solution in enumerate(result.solutions, 1):
        print(f"{number}. {_word(solution)}" + (f": {solution.reason}" if solution.reason else ""))
        values = ", ".join(f"{name}={_digits(solution[name])}" for name in result.domain)
        print(textwrap.indent(textwrap.fill(values, 96, break_on_hyphens=False), "   "))
    print(_summary(result))


def print_shapes(result: solutions.Result) -> None:
    print(f"{result.model.label}: {_summary(result)}")
    if result.solutions:
        measures = result.model.measures[:_NAMES_SHOWN]
        headings = ["Shape", "Verdict", *(measure.name for measure in measures), "Differs in"]
        rows = [
            [
                number,
                _word(solution),
                *(f"{solution.measures[m.name].midpoint:.6g} {m.kind.value}" for m in measures),
                _difference(solution),
            ]
            for number, solution in enumerate(result.solutions, 1)
        ]
        print_table(headings, rows)
    for reason in dict.fromkeys(each.reason for each in result.solutions if not each.certified):
        print(f"Possible, but not certified: {reason}")
    print(result.domain)


def _summary(result: results.Result | solutions.Result) -> str:
    if result.infeasible:
        return "Infeasible: it is proved that the domain holds no solution."
    count = len(result.solutions)
    certified = sum(solution.certified for solution in result.solutions)
    text = "1 solution" if count == 1 else f"{count} solutions"
    if count:
        text += ", certified" if certified == count else f", {certified} of them certified"
    if result.complete:
        text += ". Complete: it is proved that the domain holds no other."
    else:
        text += f". Incomplete: {result.reason.rstrip('.')}."
    if tolerance := max((solution.tolerance for solution in result.solutions), default=0):
        text += f" Redundant equations hold to a tolerance of {tolerance:.1g}."
    return text


def _outcome(result: results.Result | solutions.Result) -> dict[str, Any]:
    return {"complete": result.complete, "infeasible": result.infeasible, "reason": result.reason}


def _verdict(solution: results.Solution | solutions.Solution) -> dict[str, Any]:
    return {
        "verdict": _word(solution),
        "certified": solution.certified,
        "reason": solution.reason,
        "tolerance": solution.tolerance,
    }


def _shape(solution: solutions.Solution) -> dict[str, Any]:
    return {
        "drawn": solution.is_drawn,
        "moved": list(solution.moved),
        "points": {name: list(map(_pair, point)) for name, point in solution.points.items()},
        "values": {name: _pair(value) for name, value in solution.measures.items()},
    }


def _word(solution: results.Solution | solutions.Solution) -> str:
    return "certified" if solution.certified else "possible"


def _difference(solution: solutions.Solution) -> str:
    if solution.is_drawn:
        return "as drawn"
    elements = [each for each in solution.model.elements if each.name in solution.moved]
    labels = [each.name if solution.model.is_planar else each.label for each in elements]
    more = len(labels) - _NAMES_SHOWN
    return ", ".join(labels[:_NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")


def _pair(interval: Interval) -> list[float]:
    return [interval.lower, interval.upper]


def _digits(interval: Interval) -> str:
    """One number where the bounds agree in the digits shown, else both in full."""
    lower, upper = (f"{round(bound, 12) + 0.0:.10g}" for bound in _pair(interval))
    return lower if lower == upper else f"[{interval.lower!r},{interval.upper!r}]"
