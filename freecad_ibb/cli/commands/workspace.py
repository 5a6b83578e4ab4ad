"""Map everywhere that a point of a sketch or an assembly can reach."""

import argparse

from .. import documents, mapping


def add_arguments(parser: argparse.ArgumentParser) -> None:
    documents.add_object_arguments(parser)
    parser.add_argument("point", metavar="POINT", help="such as Vertex3, or Arm.Vertex3")
    mapping.add_map_arguments(parser, "a dimension that moves as well; may be repeated")


def run(options: argparse.Namespace) -> int:
    ranges = mapping.ranges(options.vary)
    with documents.open_object(options) as obj:
        from ...document.mapping import workspace

        mapping.check_exports(options)
        found = workspace(obj, options.point, vary=ranges, **mapping.effort(options))
        return mapping.deliver(obj, found, options)
