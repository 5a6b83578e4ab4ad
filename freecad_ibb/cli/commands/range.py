"""Show how far each dimension or driving joint can go, and what stops it."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from ...errors import Error
from .. import documents, output, ranges, status

if TYPE_CHECKING:
    from ...analysis.ranges import SafeRange


def add_arguments(parser: argparse.ArgumentParser) -> None:
    documents.add_object_arguments(parser)
    parser.add_argument(
        "dimensions", nargs="*", metavar="DIMENSION", help="names or 0-based indices (default: all)"
    )
    ranges.add_timeout(parser)


def run(options: argparse.Namespace) -> int:
    with documents.open_object(options) as obj:
        found = _ranges(obj, options)
    if options.json:
        described = [ranges.as_data(each) | {"turns_fully": each.turns_fully} for each in found]
        output.print_json({"ranges": described})
    else:
        print(*found, sep="\n")
    return status.NOT_PROVED if ranges.is_undecided(found) else status.OK


def _ranges(obj: Any, options: argparse.Namespace) -> list[SafeRange]:
    from ...analysis.ranges import safe_range, safe_ranges

    keys = map(ranges.dimension_key, options.dimensions)
    found = [safe_range(obj, key, timeout=options.timeout) for key in keys]
    found = found or list(safe_ranges(obj, timeout=options.timeout).values())
    if not found:
        raise Error(f"{obj.Label} has no driving dimension or joint.")
    return found
