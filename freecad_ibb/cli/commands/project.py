"""Project the solutions of a Minibex system onto one, two or three of its variables."""

import argparse
from pathlib import Path

from .. import mapping, output, status


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a Minibex file")
    parser.add_argument("variables", nargs="+", metavar="VARIABLE", help="those to keep")
    mapping.add_effort_arguments(parser)
    parser.add_argument("--boxes", action="store_true", help="list the boxes in the JSON output")


def run(options: argparse.Namespace) -> int:
    import ibbsolver

    system = ibbsolver.load(options.file)
    paving = ibbsolver.project(system, options.variables, **mapping.effort(options))
    if options.json:
        boxes = {"inner": paving.inner, "undecided": paving.undecided} if options.boxes else {}
        output.print_json(mapping.as_data(paving) | boxes)
    else:
        print(
            f"The projection's volume is from {paving.inner_volume!r} to {paving.outer_volume!r}."
        )
        mapping.print_extent(paving)
    return status.OK
