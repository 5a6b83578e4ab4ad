"""A tolerance analysis as plain data: nested for JSON, and in rows for tables.

Lengths are mm and angles degrees. What is absent, infinite or not a number is None.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable
from typing import Any

from ..analysis.tolerance.findings import Analysis, Example, Finding

Cell = str | float | None

FORMAT = 1
_RESULT_HEADINGS = (
    *("Result", "Formula", "Unit", "Verdict", "Lower limit", "Upper limit", "Nominal"),
    *("Worst case lower (proved)", "Worst case upper (proved)", "Least attained", "Most attained"),
    *("Linear lower (estimate)", "Linear upper (estimate)", "Mean (estimate)", "RSS (estimate)"),
    *("Monte Carlo mean", "Monte Carlo deviation", "Cp", "Cpk", "ppm", "Samples", "Remark"),
)
_CONTRIBUTOR_HEADINGS = (
    *("Result", "Dimension", "Sensitivity", "Effect", "Share of variance"),
    *("Value at the least", "Value at the most"),
)


class Bound(float):
    """A proved bound, which may only be rounded away from what it encloses."""

    is_upper = False


class UpperBound(Bound):
    is_upper = True


def as_data(analysis: Analysis) -> dict[str, Any]:
    specification, failure = analysis.specification, analysis.failure
    tolerances = [
        {
            "dimension": each.dimension.name,
            "tolerance": each.text,
            "unit": each.dimension.kind.value,
            "lower": each.lower,
            "nominal": each.nominal,
            "upper": each.upper,
        }
        for each in specification.tolerances
    ]
    data = {
        "format": FORMAT,
        "object": specification.model.name,
        "label": specification.model.label,
        "verdict": analysis.verdict.value,
        "finished": analysis.is_finished,
        "problems": analysis.problems,
        "failure": failure and {"message": failure.message, "dimensions": failure.dimensions},
        "notes": analysis.notes,
        "tolerances": tolerances,
        "results": [_result(each) for each in analysis.findings],
    }
    return dict(_finite(data))


def _result(finding: Finding) -> dict[str, Any]:
    statistics = finding.statistics
    return {
        "name": finding.name,
        "formula": finding.formula,
        "unit": finding.kind.value,
        "verdict": finding.verdict.value,
        "reason": finding.reason,
        "limits": dict(zip(("lower", "upper"), finding.limits, strict=True)),
        "nominal": finding.nominal,
        "worst_case": dataclasses.asdict(finding.worst_case),
        "minimum": _example(finding.minimum),
        "maximum": _example(finding.maximum),
        "violation": _example(finding.violation),
        "depends_on": finding.depends_on,
        "estimates": {
            "mean": finding.mean,
            "linear": finding.linear and dataclasses.asdict(finding.linear),
            "rss": finding.rss,
            "contributors": [each._asdict() for each in finding.contributors],
            "monte_carlo": statistics and dataclasses.asdict(statistics),
        },
    }


def _example(example: Example | None) -> dict[str, Any] | None:
    return None if example is None else example._asdict()


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def remarks(analysis: Analysis) -> list[str]:
    """What must be read before the figures."""
    failure = [analysis.failure.message] if analysis.failure else []
    unfinished = [] if analysis.is_finished else ["The analysis was cut short."]
    return [*analysis.problems, *failure, *unfinished]


def rows(analysis: Analysis) -> list[list[Cell]]:
    """Tables below one another, each with its headings, and an empty row between them."""
    found: list[Iterable[Cell]] = [_RESULT_HEADINGS, *map(_result_row, analysis.findings), ()]
    found.append(("Dimension", "Tolerance", "Unit", "Lower", "Nominal", "Upper"))
    found += [
        (t.dimension.name, t.text, t.dimension.kind.value, t.lower, t.nominal, t.upper)
        for t in analysis.specification.tolerances
    ]
    found += [(), _CONTRIBUTOR_HEADINGS]
    found += [
        (finding.name, *each, *(e and e.dimensions[each.name] for e in _extremes(finding)))
        for finding in analysis.findings
        for each in finding.contributors
        if each.sensitivity
    ]
    if texts := [*remarks(analysis), *analysis.notes]:
        found += [(), ("Remarks",), *((text,) for text in texts)]
    return [_finite(list(row)) for row in found]


def _extremes(finding: Finding) -> tuple[Example | None, Example | None]:
    return finding.minimum, finding.maximum


def _result_row(finding: Finding) -> list[Cell]:
    linear, s = finding.linear, finding.statistics
    return [
        *(finding.name, finding.formula, finding.kind.value, finding.verdict.value),
        *(*finding.limits, finding.nominal),
        *(Bound(finding.worst_case.lower), UpperBound(finding.worst_case.upper)),
        *(each.value if each else None for each in _extremes(finding)),
        *((linear.lower, linear.upper) if linear else (None, None)),
        *(finding.mean, finding.rss),
        *((s.mean, s.deviation, s.cp, s.cpk, s.ppm, s.samples) if s else [None] * 6),
        finding.reason,
    ]
