"""The script that launch.py hands to FreeCAD: runs one job, and exits with its status.

FreeCAD rejects unknown options, so the job comes through the environment. It also hides a
script's exceptions from the exit status, so this one ends the process itself.
"""

import faulthandler
import json
import os
import runpy
import sys
import traceback
from pathlib import Path

import FreeCAD


def run(arguments: list[str]) -> None:
    """Leaves the module `__main__` in place, since FreeCAD runs its own commands there."""
    first, *rest = arguments
    if first == "-m":
        sys.argv = rest
        runpy.run_module(rest[0], run_name="__main__")
    elif first == "-c":
        sys.argv = [first, *rest[1:]]
        exec(rest[0], {"__name__": "__main__"})
    else:
        sys.argv = arguments
        sys.path.insert(0, str(Path(first).resolve().parent))
        code = compile(Path(first).read_bytes(), first, "exec")
        exec(code, {"__name__": "__main__", "__file__": first})


def status_of(arguments: list[str]) -> int:
    try:
        run(arguments)
    except SystemExit as request:
        if request.code is None or isinstance(request.code, int):
            return int(request.code or 0)
        print(request.code, file=sys.stderr)
        return 1
    except BaseException:
        traceback.print_exc()
        return 1
    return 0


def main() -> None:
    job = json.loads(os.environ.pop("IBB_JOB"))
    sys.path.extend(job["packages"])
    # The GUI sends Python's output to its report view.
    sys.stdout, sys.stderr = (
        os.fdopen(descriptor, "w", buffering=1, encoding="utf-8", closefd=False)
        for descriptor in (1, 2)
    )
    faulthandler.enable()
    status = status_of(job["arguments"])
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)


if FreeCAD.GuiUp:
    from PySide import QtCore

    QtCore.QTimer.singleShot(0, main)
else:
    main()
