#!/usr/bin/env python3
"""Run Python inside FreeCAD, with this checkout as its add-on, installing what is missing.

scripts/run.py macro.py
scripts/run.py --freecad 0.20 -m pytest tests/freecad
scripts/run.py --gui -m pytest tests/gui
scripts/run.py --plain -m pytest tests/solver
"""

import argparse
import os
import signal
import subprocess
import sys
from pathlib import Path

from choose import choose
from launch import dependencies, kernel_cache, launch
from machine import CHECKOUT, SetupError, plain_python


def parse() -> tuple[argparse.Namespace, list[str]]:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--freecad", help="1.0, 0.20 or a path; default: $IBB_FREECAD, or yours")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--gui", action="store_true", help="in FreeCAD's GUI, under Xvfb")
    where.add_argument("--plain", action="store_true", help="in plain Python, without FreeCAD")
    parser.add_argument("--path", action="append", default=[], help="a folder to import from")
    parser.add_argument("-m", nargs=argparse.REMAINDER, help="a module and its arguments")
    parser.add_argument("-c", nargs=argparse.REMAINDER, help="Python code")
    parser.add_argument("script", nargs=argparse.REMAINDER, help="a script and its arguments")
    options = parser.parse_args()
    job = ["-m", *options.m] if options.m else ["-c", *options.c] if options.c else options.script
    if not job:
        parser.error("give a script, -m MODULE or -c CODE")
    return options, job


def run_plain(job: list[str], freecad: str | None, folders: list[str]) -> int:
    extras = {"pytest": "test", "ruff": "lint", "mypy": "lint"}
    python = plain_python("runtime", *(extras[word] for word in job if word in extras))
    environment = os.environ | kernel_cache()
    environment["PYTHONPATH"] = os.pathsep.join([str(CHECKOUT), str(CHECKOUT / "solver"), *folders])
    if freecad:
        environment["IBB_FREECAD"] = str(choose(freecad).console)
    return subprocess.run([python, *job], env=environment).returncode


def main() -> int:
    options, job = parse()
    # Leaving by an exception stops FreeCAD and Xvfb, and removes the scratch profile.
    signal.signal(signal.SIGTERM, lambda number, _frame: sys.exit(128 + number))
    try:
        if options.plain:
            return run_plain(job, options.freecad or os.environ.get("IBB_FREECAD"), options.path)
        freecad = choose(options.freecad)
        packages = [*dependencies(freecad, tests="pytest" in job), *map(Path, options.path)]
        return launch(freecad, job, gui=options.gui, packages=packages).returncode
    except SetupError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
