"""Change dimensions or drive joints without a flip, and save the result as a new file."""

from __future__ import annotations

import argparse
from pathlib import Path

from .. import documents, output, ranges, saving, status


def add_arguments(parser: argparse.ArgumentParser) -> None:
    documents.add_object_arguments(parser)
    parser.add_argument(
        "changes",
        nargs="+",
        type=_change,
        metavar="DIMENSION=VALUE",
        help="in mm or degrees, or with a unit; they are made one after the other",
    )
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FILE",
        help="where to save; without it, this is only a trial",
    )
    ranges.add_timeout(parser)


def _change(text: str) -> tuple[int | str, str]:
    name, _, value = text.rpartition("=")
    if not (name and value):
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form DIMENSION=VALUE")
    return ranges.dimension_key(name), value


def run(options: argparse.Namespace) -> int:
    with documents.open_object(options) as obj:
        from ...analysis.edits import set_dimension

        for key, value in options.changes:
            set_dimension(obj, key, value, timeout=options.timeout)
        if options.output:
            saving.save_copy(obj.Document, options.output)
    if options.json:
        output.print_json({"kept": True, "output": options.output and str(options.output)})
    else:
        where = f"Saved as {options.output}." if options.output else "Use --output to save it."
        print(f"The shape is kept at the new values. {where}")
    return status.OK
