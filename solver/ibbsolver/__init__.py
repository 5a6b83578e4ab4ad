"""Every real solution of a system of equations and inequalities, with a proof for each.

The names in `__all__` are the public interface, and every submodule is private. Nothing heavy is
imported until a name is used.
"""

from __future__ import annotations

import importlib
from typing import Any

__version__ = "0.1.0"

_EXPORTS = {
    ".errors": ("Error",),
    ".model.interval": ("Interval", "PI"),
    ".model.nominal": ("NominalInterval",),
    ".model.system": ("System",),
    ".model.minibex": ("load", "parse"),
    ".model.functions": (
        *("sqrt", "sign", "exp", "log", "minimum", "maximum"),
        *("sin", "cos", "tan", "asin", "acos", "atan", "atan2"),
        *("sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
    ),
    ".analysis.results": ("Result", "Solution", "Statistics", "Stop", "Verdict"),
    ".analysis.certificate": ("certify",),
    ".analysis.search.strategy": ("Strategy",),
    ".analysis.search.solving": ("solve", "Search"),
    ".analysis.tolerance.extension": ("extend",),
    ".analysis.soft.narrowing": ("narrow",),
    ".analysis.projection": ("project", "Paving", "Feasibility"),
}
_MODULES = {name: module for module, names in _EXPORTS.items() for name in names}

__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_MODULES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
