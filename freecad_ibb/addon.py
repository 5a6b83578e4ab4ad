"""Where the add-on's files are. Imported at FreeCAD's start-up, so it stays light."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ICONS = ROOT / "icons"
EXAMPLES = ROOT / "examples"
TRANSLATIONS = ROOT / "translations"


def expose_solver() -> None:
    """Put the `ibbsolver` that came with this checkout on the import path.

    It is never imported as `solver.ibbsolver`: other add-ons have a `solver` package too.
    A wheel has no such folder, since it installs `ibbsolver` beside this package.
    """
    source_root = ROOT / "solver"
    if (source_root / "ibbsolver").is_dir() and str(source_root) not in sys.path:
        sys.path.insert(0, str(source_root))
