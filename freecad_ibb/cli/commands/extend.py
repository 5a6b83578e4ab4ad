"""Widen tolerances as far as all limits allow: of a study, or the domain of a Minibex variable."""

from __future__ import annotations

import argparse
import dataclasses
from pathlib import Path

from ...errors import Error
from .. import documents, output, ranges, saving, status


def add_arguments(parser: argparse.ArgumentParser) -> None:
    documents.add_object_arguments(parser, "a FreeCAD document or a Minibex file")
    parser.add_argument(
        "dimensions",
        nargs="*",
        metavar="DIMENSION",
        help="extended in this order (default: all tolerances, by a common factor)",
    )
    parser.add_argument(
        "--output", type=Path, metavar="FILE", help="adopt the result, and save the document here"
    )
    ranges.add_timeout(parser)


def run(options: argparse.Namespace) -> int:
    if not documents.is_document(options.file):
        return _run_on_minibex(options)
    with documents.open_object(options) as obj:
        study = ranges.existing_study(obj)
        if options.dimensions:
            keys = [ranges.dimension_key(each) for each in options.dimensions]
            found = study.extend_in_order(keys, timeout=options.timeout)
            results = list(found.values())
            data: dict[str, object] = {"extensions": [ranges.as_data(each) for each in results]}
            is_undecided, lines = ranges.is_undecided(results), list(map(str, results))
        else:
            found = study.common_factor(timeout=options.timeout)
            data = {"factor": found.factor, "reason": found.reason, "tolerances": found.tolerances}
            is_undecided, lines = found.end.kind.value == "undecided", [str(found)]
        if options.output:
            study.adopt(found)
            saving.save_copy(obj.Document, options.output)
    output.print_json(data) if options.json else print(*lines, sep="\n")
    return status.NOT_PROVED if is_undecided else status.OK


def _run_on_minibex(options: argparse.Namespace) -> int:
    import ibbsolver

    system, extensions = ibbsolver.load(options.file), []
    if not options.dimensions or options.output:
        raise Error("For a Minibex file, name the variables to extend, and give no --output.")
    for name in options.dimensions:
        found = ibbsolver.extend(system, name, timeout=options.timeout)
        system = system.with_parameters({system.index(name): (found.lower, found.upper)})
        extensions.append({"name": name, **dataclasses.asdict(found)})
    if options.json:
        output.print_json({"extensions": extensions})
    else:
        columns = ("name", "lower", "upper", "lower_reason", "upper_reason")
        rows = [[each[column] for column in columns] for each in extensions]
        output.print_table([column.replace("_", " ") for column in columns], rows)
    reasons = [each[side] for each in extensions for side in ("lower_reason", "upper_reason")]
    return status.NOT_PROVED if any("undecided" in each for each in reasons) else status.OK
