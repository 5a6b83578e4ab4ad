"""Imports run one way, and each outside library stays in the layer that may use it."""

import ast
import importlib.util
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]

# A module may import its own package and earlier rows, but not the neighbours in its row.
# The modules directly in freecad_ibb, and ibbsolver.errors, serve every layer.
LAYERS = [
    ["ibbsolver.kernel"],
    ["ibbsolver.model"],
    ["ibbsolver.structure"],
    ["ibbsolver.analysis"],
    ["freecad_ibb.model"],
    ["freecad_ibb.sketch", "freecad_ibb.assembly"],
    ["freecad_ibb.analysis"],
    ["freecad_ibb.document"],
    ["freecad_ibb.export"],
    ["freecad_ibb.gui", "freecad_ibb.cli"],
]
RANKS = {package: rank for rank, row in enumerate(LAYERS) for package in row}
ANYWHERE = {*sys.stdlib_module_names, "ibbsolver", "numpy", "networkx"}
ONLY_IN = {
    "ibbsolver.kernel": {"numba", "llvmlite"},
    "freecad_ibb": {"freecad_ibb", "FreeCAD", "Part", "Sketcher", "UtilsAssembly", "JointObject"},
    "freecad_ibb.gui": {"FreeCADGui", "pivy"},
    "freecad_ibb.gui.qt": {"PySide"},
}


def imports_of(path, root):
    """(importing module, imported name) for every import statement, late ones included."""
    module = ".".join(path.relative_to(root).with_suffix("").parts)
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from ((module, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            relative = "." * node.level + (node.module or "")
            base = importlib.util.resolve_name(relative, module.rpartition(".")[0])
            yield from ((module, f"{base}.{alias.name}") for alias in node.names)


@pytest.fixture(scope="module")
def imports():
    roots = {"freecad_ibb": CHECKOUT, "ibbsolver": CHECKOUT / "solver"}
    files = [(path, root) for name, root in roots.items() for path in (root / name).rglob("*.py")]
    return [pair for path, root in files for pair in imports_of(path, root)]


def package_of(module):
    return ".".join(module.split(".")[:2])


def test_imports_run_one_way(imports):
    between_layers = [
        (module, imported)
        for module, imported in imports
        if package_of(module) != package_of(imported)
        and {package_of(module), package_of(imported)} <= RANKS.keys()
    ]
    backwards = [
        pair for pair in between_layers if RANKS[package_of(pair[0])] <= RANKS[package_of(pair[1])]
    ]
    assert between_layers
    assert not backwards


def test_every_package_has_a_layer():
    markers = [
        *CHECKOUT.glob("freecad_ibb/*/__init__.py"),
        *CHECKOUT.glob("solver/*/*/__init__.py"),
    ]
    assert {".".join(marker.parts[-3:-1]) for marker in markers} <= RANKS.keys()


def test_shared_modules_import_no_user_interface(imports):
    upward = [
        (module, imported)
        for module, imported in imports
        if package_of(module) not in {*RANKS, "freecad_ibb.__main__"}
        and package_of(imported) in LAYERS[-1]
    ]
    assert not upward


def test_libraries_stay_in_their_layer(imports):
    def allowed(module):
        own = (names for home, names in ONLY_IN.items() if f"{module}.".startswith(f"{home}."))
        return ANYWHERE.union(*own)

    strays = [pair for pair in imports if pair[1].partition(".")[0] not in allowed(pair[0])]
    assert not strays
