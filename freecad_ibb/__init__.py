"""The macro API of the IBB workbench: proved answers about sketches and assemblies.

Lengths are mm and angles degrees; strings with units are accepted. The names in `__all__` are the
public interface, and every submodule is private. Nothing heavy is imported until a name is used.
"""

from __future__ import annotations

import importlib
from typing import Any

from . import addon

__version__ = "0.1.0"

addon.expose_solver()

_EXPORTS = {
    ".errors": ("Error",),
    ".examples": ("open_example",),
    ".analysis.solutions": ("certify", "solve", "apply", "Solution", "Result"),
    ".document.solution": ("keep",),
    ".analysis.diagnosis": ("diagnose", "Diagnosis"),
    ".analysis.edits": ("set_dimension",),
    ".analysis.ranges": ("safe_range", "safe_ranges", "SafeRange"),
    ".analysis.tolerance.findings": ("Analysis", "Finding"),
    ".export.tolerances": ("write_report", "write_spreadsheet"),
    ".document.mapping": (
        "feasibility_map",
        "workspace",
        "store_map",
        "stored_maps",
        "apply_map_point",
    ),
    ".analysis.maps": ("Map",),
    ".export.maps": ("export_map",),
    ".assembly.drivers": ("set_drivers", "drivers"),
    ".document.studying": ("study", "Study"),
    "ibbsolver.model.nominal": ("NominalInterval",),
}
_MODULES = {name: module for module, names in _EXPORTS.items() for name in names}

__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    try:
        return getattr(importlib.import_module(_MODULES[name], __name__), name)
    except ModuleNotFoundError:
        from .dependencies import missing_message
        from .errors import Error

        if message := missing_message():
            raise Error(message) from None
        raise


def __dir__() -> list[str]:
    return __all__
