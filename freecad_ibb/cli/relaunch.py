"""Runs the same command line again inside FreeCAD's console program.

FreeCAD and its solvers write freely to both output streams. So the command's own output comes
back as marked lines (see in_freecad.py), and the rest is shown only if FreeCAD dies.
"""

import collections
import json
import os
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

import ibbsolver

from .. import addon
from . import status
from .locate import console_program, installed_freecad

_MARK = "\x1efreecad-ibb "
_LINES_KEPT = 20


class NeedsFreeCAD(Exception):
    """Raised by a sub-command that runs in plain Python, before it has printed anything."""


def run_in_freecad(arguments: list[str], named: str | None) -> int:
    named = named or os.environ.get("IBB_FREECAD")
    program = console_program(named) if named else installed_freecad()
    if program is None or "FreeCAD" in sys.modules:
        problem = f"{named} is not a FreeCAD" if named else "FreeCAD was not found"
        return _cannot_run(f"{problem}. Name FreeCADCmd with --freecad PATH or IBB_FREECAD.")
    try:
        process = subprocess.Popen(
            [program, Path(__file__).with_name("in_freecad.py")],
            env=_environment(arguments),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )
    except OSError as error:
        return _cannot_run(f"{program} cannot be started: {error.strerror}.")
    with process:
        try:
            return _relay(process.stdout or (), program)
        finally:
            process.kill()


def _environment(arguments: list[str]) -> dict[str, str]:
    request = {
        "arguments": arguments,
        "mark": _MARK,
        "packages": {
            "ibbsolver": str(Path(ibbsolver.__file__).parent),
            "freecad_ibb": str(addon.ROOT / "freecad_ibb"),
        },
        "libraries": [folder for folder in sys.path if folder.endswith("-packages")],
    }
    # These describe our Python, and FreeCAD's may be another version.
    ours = ("PYTHONHOME", "PYTHONPATH", "VIRTUAL_ENV")
    environment = {name: text for name, text in os.environ.items() if name not in ours}
    return environment | {"IBB_REQUEST": json.dumps(request)}


def _relay(lines: Iterable[str], program: Path) -> int:
    chatter: collections.deque[str] = collections.deque(maxlen=_LINES_KEPT)
    for line in lines:
        before, mark, message = line.partition(_MARK)
        if not mark:
            chatter.append(before)
            continue
        channel, content = json.loads(message)
        if channel == "status":
            return int(content)
        print(content, end="", file=getattr(sys, channel), flush=True)
    return _cannot_run(f"{program} ended without an answer. Its last words:\n{''.join(chatter)}")


def _cannot_run(message: str) -> int:
    print(f"freecad-ibb: {message}", file=sys.stderr)
    return status.CANNOT_RUN
