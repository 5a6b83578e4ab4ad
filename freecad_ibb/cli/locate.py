"""Finds FreeCAD's console program on this machine."""

import os
import shutil
from pathlib import Path

_PROGRAMS = ("freecadcmd", "FreeCADCmd", "freecad.cmd")
_INSIDE_AN_INSTALLATION = (".", "bin", "usr/bin", "Contents/Resources/bin", "Contents/MacOS")


def console_program(named: str | Path) -> Path | None:
    """FreeCADCmd, given its path or name, the GUI program's, or the installation's folder."""
    path = Path(shutil.which(named) or named).expanduser().absolute()
    if path.is_dir():
        return _first_in([path / folder for folder in _INSIDE_AN_INSTALLATION])
    if not path.is_file():
        return None
    return _first_in([path.parent]) if path.name.lower() in ("freecad", "freecad.exe") else path


def installed_freecad() -> Path | None:
    """FreeCADCmd from the search path, or from where FreeCAD's installers put it."""
    if found := _first_in([Path(folder) for folder in os.get_exec_path() if folder]):
        return found
    on_windows = {"PROGRAMFILES": ".", "LOCALAPPDATA": "Programs"}
    parents = [
        Path(os.environ[name], on_windows[name]) for name in on_windows if name in os.environ
    ]
    parents += [Path("/Applications"), Path("~/Applications").expanduser(), Path("/opt")]
    for parent in parents:
        for folder in sorted(parent.glob("[Ff]ree[Cc][Aa][Dd]*"), reverse=True):
            if folder.is_dir() and (found := console_program(folder)):
                return found
    return None


def _first_in(folders: list[Path]) -> Path | None:
    for folder in folders:
        for program in _PROGRAMS:
            if found := shutil.which(program, path=folder):
                return Path(found).absolute()
    return None
