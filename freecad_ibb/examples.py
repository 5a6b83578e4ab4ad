"""The examples that come with the workbench: scripts in examples/ that build a document.

The first line of a script's docstring is its title, and its `build(document)` returns the sketch
or assembly. Building anew suits every FreeCAD version, and leaves nothing to overwrite.
"""

import ast
import importlib.util
import runpy
from pathlib import Path
from typing import Any

import FreeCAD

from . import addon
from .errors import Error


def titles() -> dict[str, str]:
    """The title of each example, by name."""
    scripts = sorted(addon.EXAMPLES.glob("*.py"))
    texts = {path.stem: ast.get_docstring(ast.parse(path.read_bytes())) for path in scripts}
    return {name: (text or name).partition("\n")[0].rstrip(".") for name, text in texts.items()}


def is_assembly(name: str) -> bool:
    """Read from the text, since such a script cannot even be imported on FreeCAD 0.20."""
    return "NEEDS_ASSEMBLY = True" in _script(name).read_text("utf-8").splitlines()


def open_example(name: str) -> Any:
    """Build the example in a new document, and return its sketch or assembly."""
    if is_assembly(name) and importlib.util.find_spec("JointObject") is None:
        raise Error("This example is an assembly, which needs FreeCAD 1.0 or later.")
    build = runpy.run_path(str(_script(name)))["build"]
    document = FreeCAD.newDocument(name)
    try:
        obj = build(document)
    except BaseException:
        FreeCAD.closeDocument(document.Name)
        raise
    document.recompute()
    document.clearUndos()
    return obj


def _script(name: str) -> Path:
    if not isinstance(name, str) or name not in titles():
        known = ", ".join(titles()) or "none, since they come only with the add-on"
        raise Error(f"There is no example {name!r}. There are: {known}.")
    return addon.EXAMPLES / f"{name}.py"
