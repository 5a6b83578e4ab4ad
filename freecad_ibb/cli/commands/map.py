"""Map for which values of one or two dimensions a design exists and keeps its limits."""

import argparse

from ...errors import Error
from .. import documents, mapping


def add_arguments(parser: argparse.ArgumentParser) -> None:
    documents.add_object_arguments(parser)
    mapping.add_map_arguments(parser, "a dimension and its range; give one or two")
    parser.add_argument("--drawn", action="store_true", help="count the drawn shape only")
    parser.add_argument("--tolerances", action="store_true", help="require it for all tolerances")


def run(options: argparse.Namespace) -> int:
    ranges = mapping.ranges(options.vary)
    if not 1 <= len(ranges) <= 2:
        raise Error("Give --vary once or twice, as in --vary width=0..20.")
    with documents.open_object(options) as obj:
        from ...document.mapping import feasibility_map

        mapping.check_exports(options)
        shape = "drawn" if options.drawn else "any"
        found = feasibility_map(
            obj, ranges, shape=shape, tolerances=options.tolerances, **mapping.effort(options)
        )
        return mapping.deliver(obj, found, options)
