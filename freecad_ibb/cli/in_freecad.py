"""The script that relaunch.py hands to FreeCAD. It imports nothing of ours until it has a request.

FreeCAD rejects unknown options, so the request comes through the environment.
"""

import importlib.util
import io
import json
import os
import signal
import sys
import threading
import traceback
from pathlib import Path
from typing import Any


class Channel(io.TextIOBase):
    """Sends what is written to it as marked lines."""

    _one_line_at_a_time = threading.Lock()

    def __init__(self, name: str, mark: str) -> None:
        self._name = name
        self._mark = mark

    def send(self, content: object) -> None:
        with self._one_line_at_a_time, os.fdopen(1, "wb", closefd=False) as pipe:
            pipe.write(f"{self._mark}{json.dumps([self._name, content])}\n".encode())

    def write(self, text: str) -> int:
        self.send(text)
        return len(text)


def load_package(name: str, folder: str) -> Any:
    """Import the caller's copy of a package, in place of one that an installed add-on has."""
    for loaded in [module for module in sys.modules if module.partition(".")[0] == name]:
        del sys.modules[loaded]
    spec: Any = importlib.util.spec_from_file_location(name, Path(folder, "__init__.py"))
    sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[name])


def serve(request: dict[str, Any]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the caller gets it too, and ends this process
    sys.stdout, sys.stderr = (Channel(name, request["mark"]) for name in ("stdout", "stderr"))
    try:
        importlib.import_module("FreeCAD")  # any other Python would start itself over and over
        # Last, so that they supply only what FreeCAD's own Python lacks.
        sys.path.extend(request["libraries"])
        for name, folder in request["packages"].items():
            load_package(name, folder)
        outcome = importlib.import_module("freecad_ibb.cli").main(request["arguments"])
        Channel("status", request["mark"]).send(outcome)
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(0)  # FreeCAD's own exit would rewrite the user's settings


if "IBB_REQUEST" in os.environ:
    serve(json.loads(os.environ.pop("IBB_REQUEST")))
