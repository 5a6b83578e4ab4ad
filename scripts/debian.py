"""Gets FreeCAD on Debian: the distribution's package, or 1.0 in a Debian 13 tree of its own."""

import platform
import shlex
import shutil
import subprocess
from pathlib import Path

from machine import (
    CACHE,
    SetupError,
    apt_commands,
    exclusively,
    install_system_packages,
    run_quietly,
    say,
)

FREECAD_PACKAGES = ["freecad", "freecad-python3", "python3-numpy", "python3-pivy"]
DISPLAY_PACKAGES = ["xvfb", "xauth", "libgl1-mesa-dri", "fonts-dejavu-core"]
PACKAGED_VERSIONS = {"bookworm": "0.20", "trixie": "1.0"}

TREE = CACHE / "trixie"
LAUNCHERS = CACHE / "freecad-1.0"
TREE_FREECAD = LAUNCHERS / "freecadcmd"


def packaged_version() -> str | None:
    """The FreeCAD version that this machine's distribution is known to package."""
    try:
        release = platform.freedesktop_os_release()
    except OSError:
        return None
    return PACKAGED_VERSIONS.get(release.get("VERSION_CODENAME", ""))


def packaged_freecad() -> Path:
    install_system_packages(FREECAD_PACKAGES)
    return Path("/usr/bin/freecadcmd")


def freecad_one() -> Path:
    if packaged_version() == "1.0":
        return packaged_freecad()
    with exclusively("trixie"):
        if not TREE_FREECAD.exists():
            _build_tree()
            write_launchers()
    return TREE_FREECAD


def _build_tree() -> None:
    if " " in str(TREE):
        raise SetupError("debootstrap needs a path without spaces: name one with IBB_SETUP_DIR")
    install_system_packages(["debootstrap", "bubblewrap", "debian-archive-keyring"])
    # Containers often forbid namespaces: find that out before the download, not after.
    run_quietly(["bwrap", "--dev-bind", "/", "/", "true"])
    say(f"installing FreeCAD 1.0 in a Debian 13 tree in {TREE} (2.5 GB, a few minutes)")
    run_quietly(["rm", "-rf", "--one-file-system", TREE], as_root=True)
    run_quietly(
        ["/usr/sbin/debootstrap", "--variant=minbase", "trixie", TREE, *_mirror()], as_root=True
    )
    enter = ["bwrap", "--bind", str(TREE), "/", "--proc", "/proc", "--dev", "/dev"]
    options = ["-oAPT::Sandbox::User=root", "-oDpkg::Options::=--force-unsafe-io"]
    for command in apt_commands(FREECAD_PACKAGES + DISPLAY_PACKAGES, *options):
        run_quietly([*enter, *command], as_root=True)


def _mirror() -> list[str]:
    """The Debian mirror that apt uses here; none leaves the choice to debootstrap."""
    query = ["apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian"]
    found = subprocess.run(query, capture_output=True, text=True).stdout.split()
    return [address for address in found if address.startswith("http")][:1]


def write_launchers() -> None:
    """Scripts that run a program of the tree, which sees this machine's files as they are."""
    bwrap = shutil.which("bwrap")
    if bwrap is None:
        raise SetupError("bubblewrap is not installed")
    enter = [bwrap, "--die-with-parent", "--dev-bind", "/", "/"]
    for folder in ("usr", "etc"):
        enter += ["--ro-bind", str(TREE / folder), f"/{folder}"]
    for accounts in ("/etc/passwd", "/etc/group"):
        enter += ["--ro-bind", accounts, accounts]
    LAUNCHERS.mkdir(exist_ok=True)
    for program in ("Xvfb", "freecad", "freecadcmd"):  # the last marks the tree as complete
        launcher = LAUNCHERS / program
        command = shlex.join([*enter, "--setenv", "PATH", "/usr/bin", f"/usr/bin/{program}"])
        launcher.write_text(f'#!/bin/sh\nexec {command} "$@"\n', "utf-8")
        launcher.chmod(0o755)
