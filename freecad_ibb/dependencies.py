"""Says which required Python packages are missing, and how to install them."""

import importlib.util
import sys

# numba is not here: without it the solver is slow, and says so, but works.
REQUIRED = ("numpy", "networkx")


def missing_message() -> str:
    """What to install and how, or "" if nothing is missing."""
    missing = [name for name in REQUIRED if importlib.util.find_spec(name) is None]
    if not missing:
        return ""
    return (
        f"The IBB workbench needs Python packages that are not installed: {', '.join(missing)}. "
        f"Install them with this command, and start again:\n{install_command(missing)}"
    )


def slow_message() -> str:
    """Why the solver is slow and what to do about it, or "" if it is compiled."""
    from ibbsolver.kernel.jit import SLOW_NOTICE

    if "numba" not in SLOW_NOTICE:
        return SLOW_NOTICE
    return f"{SLOW_NOTICE}\n{install_command(['numba'])}"


def install_command(packages: list[str]) -> str:
    """The pip command that makes packages importable by the Python that is running."""
    command = f"python -m pip install {' '.join(packages)}"
    if "FreeCAD" not in sys.modules:
        return command
    major, minor = sys.version_info[:2]
    freecad = sys.modules["FreeCAD"]
    folder = f"{freecad.getUserAppDataDir()}AdditionalPythonPackages"
    if int(freecad.Version()[0]) >= 1:
        folder += f"/py{major}{minor}"
    return f'{command} --only-binary=:all: --python-version {major}.{minor} --target "{folder}"'
