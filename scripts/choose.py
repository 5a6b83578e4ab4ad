"""Chooses the FreeCAD to run: the one named, the one the user has, or one that we install."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import debian
from machine import CACHE, CHECKOUT, SetupError, install_system_packages, say

sys.path.insert(0, str(CHECKOUT))
from freecad_ibb.cli.locate import console_program, installed_freecad

_PROBE = """
import json, sys, FreeCAD
versions = [".".join(FreeCAD.Version()[:2]), "%d.%d" % sys.version_info[:2]]
with open({answer!r}, "w") as answer:
    json.dump(versions, answer)
"""


@dataclass(frozen=True)
class FreeCAD:
    console: Path
    version: str
    python_version: str

    def gui_program(self) -> Path:
        return self.console.with_name(self.console.name.replace("cmd", "").replace("Cmd", ""))

    def xvfb_program(self) -> Path:
        if self.console == debian.TREE_FREECAD:
            return self.console.with_name("Xvfb")
        if shutil.which("apt-get"):
            install_system_packages(debian.DISPLAY_PACKAGES)
        if found := shutil.which("Xvfb"):
            return Path(found)
        raise SetupError("the GUI runs under Xvfb, which is not installed")


def choose(wanted: str | None = None) -> FreeCAD:
    """`wanted` is "1.0", "0.20", or the path of a FreeCAD; by default $IBB_FREECAD."""
    wanted = wanted or os.environ.get("IBB_FREECAD")
    if not wanted:
        return _best()
    if wanted == "1.0":
        return _probe(debian.freecad_one())
    if wanted == "0.20":
        if debian.packaged_version() != "0.20":
            raise SetupError("this machine's distribution does not package FreeCAD 0.20")
        return _probe(debian.packaged_freecad())
    if program := console_program(wanted):
        return _probe(program)
    raise SetupError(f"{wanted} is neither 1.0, 0.20 nor the path of a FreeCAD")


def _best() -> FreeCAD:
    if program := installed_freecad():
        own = _probe(program)
        outdated = own.version.startswith("0.") and debian.TREE_FREECAD.exists()
        return _probe(debian.TREE_FREECAD) if outdated else own
    try:
        return _probe(debian.freecad_one())
    except SetupError as error:
        say(f"FreeCAD 1.0 cannot be had here ({error}); using the distribution's package")
        return _probe(debian.packaged_freecad())


def scratch_environment(profile: Path) -> dict[str, str]:
    """An environment in which FreeCAD keeps all its settings and data under `profile`."""
    hidden = ("XDG_", "FREECAD_USER_", "PYTHONPATH", "PYTHONHOME", "VIRTUAL_ENV", "WAYLAND_")
    environment = {name: text for name, text in os.environ.items() if not name.startswith(hidden)}
    for name in ("HOME", "FREECAD_USER_HOME", "XDG_RUNTIME_DIR"):
        environment[name] = str(profile)
    return environment | {"XDG_CACHE_HOME": str(CACHE / "fonts-and-shaders")}


def _probe(program: Path) -> FreeCAD:
    """Ask a FreeCAD for its version and its Python's, once for each build."""
    build = f"{program} {program.stat().st_mtime_ns}"
    answer = CACHE / "versions" / hashlib.sha256(build.encode()).hexdigest()[:16]
    if not answer.exists():
        answer.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory() as profile:
            script, written = Path(profile, "probe.py"), Path(profile, "versions")
            script.write_text(_PROBE.format(answer=str(written)), "utf-8")
            done = subprocess.run(
                [program, script],
                env=scratch_environment(Path(profile)),
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
            )
            if not written.exists():
                raise SetupError(f"{program} does not start:\n{done.stdout}{done.stderr}")
            shutil.move(written, answer)
    return FreeCAD(program, *json.loads(answer.read_text("utf-8")))
