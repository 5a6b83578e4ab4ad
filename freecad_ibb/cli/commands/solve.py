"""List every solution of a sketch, an assembly or a Minibex file."""

import argparse
from pathlib import Path

from ...errors import Error
from .. import documents, output, status


def add_arguments(parser: argparse.ArgumentParser) -> None:
    documents.add_object_arguments(parser, "a FreeCAD document (.FCStd) or a Minibex file")
    parser.add_argument(
        "--limit",
        type=output.positive_count,
        metavar="N",
        help="stop after N solutions (default: 100 for a document, none for a Minibex file)",
    )
    parser.add_argument(
        "--timeout",
        type=output.positive_seconds,
        metavar="SECONDS",
        help="stop after this time (default: 10 for a document, none for a Minibex file)",
    )
    parser.add_argument(
        "--ignore-limits", action="store_true", help="also list shapes outside a study's limits"
    )
    parser.add_argument(
        "--drive", action="append", metavar="JOINT", help="hold this joint of an assembly as it is"
    )
    parser.add_argument(
        "--apply", type=output.positive_count, metavar="N", help="apply solution N, counted from 1"
    )
    parser.add_argument(
        "--output", type=Path, metavar="FILE", help="where to save the document after --apply"
    )


def run(options: argparse.Namespace) -> int:
    if (options.apply is None) != (options.output is None):
        raise Error("--apply and --output go together.")
    if documents.is_document(options.file):
        _solve_document(options)
    elif options.apply or options.object or options.drive:
        raise Error("--apply, --drive and --object need a FreeCAD document.")
    else:
        _solve_system(options)
    return status.OK


def _solve_system(options: argparse.Namespace) -> None:
    import ibbsolver

    from .. import solution_report

    result = ibbsolver.solve(ibbsolver.load(options.file), options.limit, options.timeout)
    if options.json:
        output.print_json(solution_report.system_data(result))
    else:
        solution_report.print_system(result)


def _solve_document(options: argparse.Namespace) -> None:
    with documents.open_object(options) as obj:
        from ...analysis.solutions import apply, solve
        from .. import saving, solution_report

        given = {name: getattr(options, name) for name in ("limit", "timeout", "drive")}
        given = {name: value for name, value in given.items() if value}
        result = solve(obj, use_limits=not options.ignore_limits, **given)
        if options.apply:
            if options.apply > len(result.solutions):
                raise Error(f"There is no solution {options.apply}: {len(result.solutions)} found.")
            apply(obj, result.solutions[options.apply - 1])
            saving.save_copy(obj.Document, options.output)
    if options.json:
        output.print_json(solution_report.shapes_data(result))
        return
    solution_report.print_shapes(result)
    if options.apply:
        print(f"Solution {options.apply} is applied in {options.output}.")
