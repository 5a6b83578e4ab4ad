"""Run every test suite where it belongs, as many at a time as there are cores."""

import argparse
import os
import re
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import debian
from choose import FreeCAD, choose
from launch import dependencies
from machine import CHECKOUT, SetupError, plain_python, say

_LONGEST_SECONDS = 3600  # ends a suite that hangs


class Suite(NamedTuple):
    title: str
    runner_options: list[str]
    pytest_options: list[str]


class Outcome(NamedTuple):
    title: str
    passed: bool
    last_line: str


def plan(freecad: FreeCAD, older: FreeCAD | None, strictness: list[str]) -> list[Suite]:
    """Neighbours run in different Pythons, so that no two compile the same kernel at once."""

    def suite(folders: str, where: list[str], each: FreeCAD) -> Suite:
        place = "" if "--plain" in where else f" in FreeCAD {each.version}"
        options = [*folders.split(), *(strictness if each is freecad else [])]
        return Suite(folders + place, ["--freecad", str(each.console), *where], options)

    versions = [freecad, older] if older else [freecad]
    return [
        suite("tests/solver tests/project", ["--plain"], freecad),
        *(suite("tests/freecad", [], each) for each in versions),
        suite("tests/install", ["--plain"], freecad),
        *(suite("tests/gui", ["--gui"], each) for each in versions),
    ]


def run(suite: Suite) -> Outcome:
    command = [sys.executable, "scripts/run.py", *suite.runner_options, "-m", "pytest", "-q"]
    print(f"started {suite.title}", flush=True)
    with subprocess.Popen(
        [*command, "--durations=5", *suite.pytest_options],
        cwd=CHECKOUT,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            output, _ = process.communicate(timeout=_LONGEST_SECONDS)
        except subprocess.TimeoutExpired:
            process.terminate()
            output, _ = process.communicate()
    print(f"\n#### {suite.title}\n{output}", flush=True)
    # A FreeCAD that ends before pytest does may still exit with 0.
    closing = re.findall(r"^\d+ \w+.* in [\d.]+s.*$", output, re.MULTILINE)
    passed = process.returncode == 0 and bool(closing)
    return Outcome(suite.title, passed, closing[-1] if closing else "did not finish")


def report(outcomes: list[Outcome], seconds: float) -> None:
    totals: Counter[str] = Counter()
    print(f"#### all suites, in {seconds:.0f} s")
    for title, passed, last_line in outcomes:
        print(f"{'ok' if passed else 'FAILED':7}{title}: {last_line}")
        counts = {word: int(count) for count, word in re.findall(r"(\d+) (\w+)", last_line)}
        totals.update(counts | {"failed": max(counts.get("failed", 0), not passed)})
    print(f"{totals['passed']} passed, {totals['failed']} failed, {totals['skipped']} skipped")


def prepare(wanted: str | None, also_packaged: bool) -> tuple[FreeCAD, FreeCAD | None]:
    """Install everything first, while the user can see it happen."""
    freecad = choose(wanted)
    has_older = also_packaged and debian.packaged_version() not in (None, freecad.version)
    older = choose(debian.packaged_version()) if has_older else None
    plain_python("runtime", "test")
    for each in filter(None, (freecad, older)):
        say(f"testing with FreeCAD {each.version}: {each.console}")
        dependencies(each, tests=True)
        each.xvfb_program()
    return freecad, older


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--freecad", help="1.0, 0.20 or a path")
    parser.add_argument("--no-skips", action="store_true", help="fail if that FreeCAD skips a test")
    parser.add_argument(
        "--also-packaged", action="store_true", help="test the distribution's FreeCAD as well"
    )
    options = parser.parse_args()
    try:
        freecad, older = prepare(options.freecad, options.also_packaged)
    except SetupError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    start = time.monotonic()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        suites = plan(freecad, older, ["--no-skips"] if options.no_skips else [])
        outcomes = list(pool.map(run, suites))
    report(outcomes, time.monotonic() - start)
    return int(not all(outcome.passed for outcome in outcomes))


if __name__ == "__main__":
    sys.exit(main())
