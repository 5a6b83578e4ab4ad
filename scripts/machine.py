"""Installs system and Python packages, saying what it does, into one cache for all checkouts."""

import contextlib
import os
import shlex
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent
IS_ROOT = hasattr(os, "geteuid") and os.geteuid() == 0


class SetupError(Exception):
    """Something needed could not be found or installed."""


def _cache_folder() -> Path:
    if named := os.environ.get("IBB_SETUP_DIR"):
        return Path(named).resolve()
    if IS_ROOT:
        return Path("/var/cache/freecad-ibb")
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "freecad-ibb-setup"


CACHE = _cache_folder()


def say(message: str) -> None:
    print(f"[set-up] {message}", file=sys.stderr, flush=True)


def run_quietly(command: Sequence[str | Path], as_root: bool = False) -> None:
    """Run one installation step, and show its output only if it fails."""
    words = [str(word) for word in command]
    if as_root and not IS_ROOT:
        if not shutil.which("sudo"):
            raise SetupError(f"this needs root, and there is no sudo: {shlex.join(words)}")
        words.insert(0, "sudo")
    try:
        done = subprocess.run(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    except OSError as error:
        raise SetupError(f"cannot run {words[0]}: {error}") from error
    if done.returncode:
        raise SetupError(f"{shlex.join(words)} failed:\n{done.stdout[-3000:]}")


@contextlib.contextmanager
def exclusively(name: str) -> Iterator[None]:
    """Keep two runs from installing the same thing at once."""
    CACHE.mkdir(parents=True, exist_ok=True)
    with (CACHE / f"{name}.lock").open("w") as lock:
        if sys.platform != "win32":
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def apt_commands(packages: Sequence[str], *options: str) -> list[list[str]]:
    apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", *options]
    return [[*apt, "update"], [*apt, "install", "-y", "--no-install-recommends", *packages]]


def install_system_packages(packages: Sequence[str]) -> None:
    if not shutil.which("apt-get"):
        raise SetupError(f"please install the equivalent of: {', '.join(packages)}")
    with exclusively("apt"):
        missing = [package for package in packages if not _is_installed(package)]
        if not missing:
            return
        say(f"installing with apt: {' '.join(missing)}")
        update, install = apt_commands(missing)
        # One unreachable third-party source fails the update, yet leaves the lists we need.
        with contextlib.suppress(SetupError):
            run_quietly(update, as_root=True)
        run_quietly(install, as_root=True)


def _is_installed(package: str) -> bool:
    query = ["dpkg-query", "--show", "--showformat=${db:Status-Status}", package]
    return subprocess.run(query, capture_output=True, text=True).stdout == "installed"


def requirements(group: str) -> list[str]:
    """The dependencies in pyproject.toml: "runtime", or the name of an extra."""
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text("utf-8"))["project"]
    return list({"runtime": project["dependencies"], **project["optional-dependencies"]}[group])


def plain_python(*groups: str) -> Path:
    """The interpreter of a virtual environment that has these groups of dependencies."""
    folder = CACHE / "venv"
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    with exclusively("venv"):
        if not (python.exists() and (folder / "ready").exists()):
            _create_environment(folder)
        for group in groups:
            _pip_install(python, group, folder, [])
    return python


def _create_environment(folder: Path) -> None:
    say(f"creating a Python environment in {folder}")
    create: list[str | Path] = [sys.executable, "-m", "venv", "--clear", folder]
    try:
        run_quietly(create)
    except SetupError:
        install_system_packages(["python3-venv"])
        run_quietly(create)
    (folder / "ready").touch()


def packages_for(python_version: str, group: str) -> Path:
    """A folder with a group of dependencies for FreeCAD's Python, as the Addon Manager makes."""
    folder = CACHE / "packages" / f"python{python_version}" / group
    options = ["--target", str(folder), "--upgrade", "--no-compile", "--only-binary=:all:"]
    python = plain_python()
    with exclusively(f"python{python_version}"):
        _pip_install(python, group, folder, [*options, "--python-version", python_version])
    return folder


def _pip_install(python: Path, group: str, folder: Path, options: list[str]) -> None:
    wanted = " ".join(requirements(group))
    stamp = folder / f"{group}.requirements"
    if stamp.exists() and stamp.read_text("utf-8") == wanted:
        return
    say(f"installing with pip into {folder}: {wanted}")
    run_quietly([python, "-m", "pip", "install", *options, *requirements(group)])
    stamp.write_text(wanted, "utf-8")
