"""Say what is wrong with a sketch or an assembly, or survey a folder of documents."""

import argparse
from pathlib import Path

from ...errors import Error
from .. import documents, output, status


def add_arguments(parser: argparse.ArgumentParser) -> None:
    documents.add_object_arguments(parser, "a FreeCAD document, or a folder to survey")
    parser.add_argument(
        "--timeout",
        type=output.positive_seconds,
        default=10.0,
        metavar="SECONDS",
        help="give up on an object after this time (default: 10)",
    )
    parser.add_argument("--flips", action="store_true", help="list what can flip, and count shapes")
    parser.add_argument("--plan", type=Path, metavar="SVG", help="draw the solving plan")
    for name, metavar, text in (
        ("--drive", "JOINT", "a joint that drives the assembly"),
        ("--input", "NAME", "a coordinate to hold, such as Vertex2.x"),
        ("--check", "NAME", "a redundant equation to test only"),
    ):
        parser.add_argument(name, action="append", metavar=metavar, help=f"{text}; may be repeated")
    parser.add_argument(
        "--choose",
        choices=("exact", "hill-climbing"),
        help="how to choose the other inputs and checks for small blocks",
    )


def run(options: argparse.Namespace) -> int:
    from .. import survey

    is_about_one = options.object or options.plan or options.drive or options.input or options.check
    if options.file.is_dir():
        if is_about_one:
            raise Error(
                "--object, --plan, --drive, --input and --check need a document, not a folder."
            )
        return survey.run(survey.documents_in(options.file), options.file, options)
    with documents.open_document(options.file) as document:
        if is_about_one or len(survey.objects_in(document)) < 2:
            return _diagnose(documents.find_object(document, options.object), options)
    return survey.run([options.file], options.file.parent, options)


def _diagnose(obj: object, options: argparse.Namespace) -> int:
    from ...analysis.diagnosis import diagnose
    from .. import diagnosis_report

    found = diagnose(
        obj,
        options.timeout,
        drive=options.drive,
        inputs=options.input or (),
        checks=options.check or (),
        choose=options.choose,
    )
    if options.plan:
        if options.plan.suffix.lower() != ".svg":
            raise Error(f"The plan is an SVG picture, so {options.plan} must end in .svg.")
        try:
            options.plan.write_text(found.plan_svg(), encoding="utf-8")
        except OSError as error:
            raise Error(f"Cannot write {options.plan}: {error.strerror}.") from None
    if options.json:
        output.print_json(diagnosis_report.data(found, with_flips=options.flips))
    else:
        print(diagnosis_report.text(found, with_flips=options.flips))
    return status.OK if found.certified else status.NOT_PROVED
