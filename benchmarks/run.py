#!/usr/bin/env python3
"""Run benchmarks: `benchmarks/run.py [--freecad VERSION] [TOPIC [ITS ARGUMENTS]]`, or `all`.

A topic is a script in this folder that sets RUNS_IN to "python", "freecad" or "gui". It can
import `measuring` and the modules of tests/helpers.
"""

import argparse
import ast
import os
import re
import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
RUNNER_OPTIONS = {"python": ["--plain"], "freecad": [], "gui": ["--gui"]}


def find_topics() -> dict[str, tuple[str, str]]:
    """For each topic, where it runs and what it measures."""
    topics = {}
    for script in sorted(FOLDER.glob("*.py")):
        source = script.read_text("utf-8")
        if place := re.search(r'^RUNS_IN = "(\w+)"', source, re.MULTILINE):
            summary = (ast.get_docstring(ast.parse(source)) or "").partition("\n")[0]
            topics[script.stem] = place[1], summary
    return topics


def run(topic: str, place: str, arguments: list[str], freecad: str | None) -> int:
    runner = [sys.executable, FOLDER.parent / "scripts" / "run.py", *RUNNER_OPTIONS[place]]
    runner += ["--path", FOLDER.parent / "tests" / "helpers"]
    environment = os.environ | ({"IBB_FREECAD": freecad} if freecad else {})
    return subprocess.run([*runner, FOLDER / f"{topic}.py", *arguments], env=environment).returncode


def main() -> int:
    topics = find_topics()
    parser = argparse.ArgumentParser(description="Run one benchmark topic, or all of them.")
    parser.add_argument("--freecad", help="1.0, 0.20 or a path")
    parser.add_argument("topic", nargs="?", choices=[*topics, "all"])
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="passed on to the topic")
    options = parser.parse_args()
    if options.topic is None:
        for topic, (_, summary) in topics.items():
            print(f"{topic:14}{summary}")
        return 0
    failed = False
    for topic in topics if options.topic == "all" else [options.topic]:
        print(f"# {topic}\n", flush=True)
        failed |= run(topic, topics[topic][0], options.arguments, options.freecad) != 0
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
