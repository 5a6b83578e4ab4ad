"""Check the tolerance studies of a document. The exit status is 0 only if all limits are proved."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...errors import Error
from .. import documents, output, status

if TYPE_CHECKING:
    from ...analysis.tolerance.findings import Analysis
    from ...document.study import Study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    documents.add_object_arguments(parser)
    parser.add_argument(
        "--report",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="also write an .html, .csv or .json report; may be repeated",
    )
    parser.add_argument(
        "--samples", type=int, default=10_000, help="for Monte Carlo; 0 for none (default: 10000)"
    )
    parser.add_argument("--distribution", choices=("normal", "uniform"), default="normal")
    parser.add_argument("--seed", type=int, default=0, help="of the samples (default: 0)")
    parser.add_argument(
        "--timeout",
        type=output.positive_seconds,
        default=60.0,
        metavar="SECONDS",
        help="for each study (default: 60)",
    )


def run(options: argparse.Namespace) -> int:
    with documents.open_document(options.file) as document:
        from ...analysis.tolerance.findings import Verdict, worst
        from ...export import tolerance_data, tolerances

        studies = _studies(document, options)
        for path in options.report:
            tolerances.report_format(path)
        if options.report and len(studies) > 1:
            raise Error("A report is about one study. Choose its sketch or assembly with --object.")
        analyses = [
            each.analyse(options.samples, options.distribution, options.seed, options.timeout)
            for each in studies
        ]
    for path in options.report:
        tolerances.write_report(analyses[0], path)
    # Without any limit nothing was checked, which must not look like a pass.
    is_proved = worst([each.verdict for each in analyses]) is Verdict.WITHIN
    if options.json:
        studied = [tolerance_data.as_data(each) for each in analyses]
        output.print_json({"proved": is_proved, "studies": studied})
    else:
        for analysis in analyses:
            _print(analysis)
    return status.OK if is_proved else status.NOT_PROVED


def _studies(document: Any, options: argparse.Namespace) -> list[Study]:
    from ...document.revival import KIND_PROPERTY, stored_objects
    from ...document.study import Study

    found = [obj for obj in stored_objects(document) if getattr(obj, KIND_PROPERTY) == Study.KIND]
    where = options.file.name
    if options.object is not None:
        chosen = documents.find_object(document, options.object)
        found, where = [obj for obj in found if chosen in (obj, obj.Subject)], chosen.Label
    if not found:
        raise Error(f"{where} has no tolerance study, so there is nothing to check.")
    return [Study(obj) for obj in found]


def _print(analysis: Analysis) -> None:
    from ...export.tolerance_charts import plain_value, span, worst_case
    from ...export.tolerance_data import remarks

    print(f"{analysis.specification.model.label}: {analysis.summary}")
    rows = [
        (
            each.name,
            plain_value(each.nominal, each.kind),
            worst_case(each, plain_value),
            span(each.linear.lower, each.linear.upper, each.kind, plain_value)
            if each.linear
            else "",
            span(*each.limits, each.kind, plain_value) if watched.has_limits else "",
            each.verdict.value,
        )
        for each, watched in zip(analysis.findings, analysis.specification.results, strict=True)
    ]
    if rows:
        headings = ("result", "nominal", "worst case", "linear estimate", "limits", "verdict")
        output.print_table(headings, rows)
    general = remarks(analysis)
    reasons = [f"{e.name}: {e.reason}" for e in analysis.findings if e.reason not in ("", *general)]
    for line in (*general, *reasons, *analysis.notes):
        print(line)
