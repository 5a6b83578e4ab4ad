"""Parses the command line, runs the sub-command, and turns its errors into exit statuses."""

import argparse
import importlib
import io
import os
import pkgutil
import sys
import traceback
from collections.abc import Sequence

from .. import __version__
from ..dependencies import missing_message
from ..errors import Error
from . import commands, status
from .notices import announcing_delays
from .relaunch import NeedsFreeCAD, run_in_freecad

_FREECAD_MODULES = ("FreeCAD", "Part", "Sketcher")


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="freecad-ibb",
        description="Proved answers about FreeCAD sketches and assemblies, and Minibex systems.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for found in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{found.name}")
        text = module.__doc__ or ""
        name = found.name.replace("_", "-")
        command = choices.add_parser(name, help=text.partition("\n")[0], description=text)
        module.add_arguments(command)
        command.add_argument("--json", action="store_true", help="print one JSON object")
        command.add_argument(
            "--freecad", metavar="PATH", help="the FreeCAD to use (default: $IBB_FREECAD, or found)"
        )
        command.set_defaults(run=module.run)
    return parser


def dispatch(arguments: Sequence[str] | None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # not every terminal has ± and °
    try:
        options = build_parser().parse_args(arguments)
    except SystemExit as request:
        return int(request.code or 0)
    try:
        outcome = _run(options, arguments)
        sys.stdout.flush()
    except Error as error:
        return _fail(str(error), status.BAD_INPUT)
    except KeyboardInterrupt:
        return _fail("interrupted", status.INTERRUPTED)
    except BrokenPipeError:  # the reader, such as `head`, has left
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return status.CANNOT_RUN
    except OSError as error:
        return _fail(str(error), status.BAD_INPUT)
    except Exception:  # Python's own status for this, 1, would read as a verdict
        return _fail(f"internal fault\n{traceback.format_exc()}", status.CANNOT_RUN)
    return outcome


def _run(options: argparse.Namespace, arguments: list[str]) -> int:
    if message := missing_message():
        return _fail(message, status.CANNOT_RUN)
    try:
        with announcing_delays():
            return int(options.run(options))
    except (NeedsFreeCAD, ModuleNotFoundError) as error:
        if isinstance(error, ModuleNotFoundError) and error.name not in _FREECAD_MODULES:
            raise
        return run_in_freecad(arguments, options.freecad)


def _fail(message: str, outcome: int) -> int:
    print(f"freecad-ibb: {message}", file=sys.stderr)
    return outcome
