"""Runs Python code in a FreeCAD that has a scratch profile and a display of its own."""

import contextlib
import json
import os
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from choose import FreeCAD, scratch_environment
from machine import CACHE, CHECKOUT, SetupError, packages_for

# FreeCAD 0.20's Start page refuses to run as root, and 1.0's would cover the 3D view.
_SETTINGS = """<?xml version="1.0" encoding="UTF-8"?>
<FCParameters><FCParamGroup Name="Root"><FCParamGroup Name="BaseApp">
<FCParamGroup Name="Preferences">
  <FCParamGroup Name="General">
    <FCText Name="AutoloadModule">PartWorkbench</FCText>
    <FCBool Name="ShowSplasher" Value="0"/>
  </FCParamGroup>
  <FCParamGroup Name="Mod"><FCParamGroup Name="Start">
    <FCBool Name="ShowOnStartup" Value="0"/>
  </FCParamGroup></FCParamGroup>
  <FCParamGroup Name="OutputWindow">
    <FCBool Name="checkShowReportViewOnError" Value="0"/>
    <FCBool Name="checkShowReportViewOnWarning" Value="0"/>
  </FCParamGroup>
  <FCParamGroup Name="View"><FCBool Name="UseNavigationAnimations" Value="0"/></FCParamGroup>
</FCParamGroup></FCParamGroup></FCParamGroup></FCParameters>
"""


def kernel_cache() -> dict[str, str]:
    """The setting that keeps the compiled kernel between runs, and out of the user's cache."""
    return {"IBB_CACHE_DIR": os.environ.get("IBB_CACHE_DIR") or str(CACHE / "kernel")}


def dependencies(freecad: FreeCAD, tests: bool = False) -> list[Path]:
    groups = ["runtime", "test"] if tests else ["runtime"]
    return [packages_for(freecad.python_version, group) for group in groups]


def launch(
    freecad: FreeCAD,
    arguments: Sequence[str],
    *,
    gui: bool = False,
    profile: Path | None = None,
    packages: Sequence[Path] | None = None,
    **process_options: Any,
) -> subprocess.CompletedProcess[Any]:
    """Run `script.py ...`, `-m module ...` or `-c code`, as `python` would.

    `profile` is FreeCAD's user folder, by default a temporary one with this checkout in its Mod.
    `packages` go at the end of the import path, as the Addon Manager's do; by default they are
    our dependencies.
    """
    if packages is None:
        packages = dependencies(freecad)
    with contextlib.ExitStack() as stack:
        profile = profile or stack.enter_context(_profile_with_checkout())
        (profile / "user.cfg").write_text(_SETTINGS, "utf-8")
        environment = scratch_environment(profile) | kernel_cache()
        job = {"arguments": list(arguments), "packages": [str(folder) for folder in packages]}
        environment["IBB_JOB"] = json.dumps(job)
        if gui:
            environment["DISPLAY"] = stack.enter_context(_display(freecad))
            environment["QT_QPA_PLATFORM"] = "xcb"
        program = freecad.gui_program() if gui else freecad.console
        return subprocess.run(
            [program, CHECKOUT / "scripts" / "inside.py"],
            env=environment,
            stdin=subprocess.DEVNULL,
            **process_options,
        )


@contextlib.contextmanager
def _profile_with_checkout() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="ibb-profile-") as profile:
        Path(profile, "Mod").mkdir()
        Path(profile, "Mod", "IBB").symlink_to(CHECKOUT, target_is_directory=True)
        yield Path(profile)


@contextlib.contextmanager
def _display(freecad: FreeCAD) -> Iterator[str]:
    """Start Xvfb on a free display, and give that display's name."""
    reader, writer = os.pipe()
    options = ["-displayfd", str(writer), "-screen", "0", "1400x900x24", "-nolisten", "tcp"]
    command = [str(freecad.xvfb_program()), *options]
    with subprocess.Popen(command, pass_fds=[writer], stderr=subprocess.DEVNULL) as server:
        os.close(writer)
        try:
            with os.fdopen(reader) as announcement:
                number = announcement.readline().strip()
            if not number:
                raise SetupError("Xvfb did not start")
            yield f":{number}"
        finally:
            server.terminate()
