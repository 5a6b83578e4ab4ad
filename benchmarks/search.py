"""All solutions of the Minibex systems, beside IbexSolve; the variants; threads; compilation."""

import argparse
import functools
import json
import os
import random
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from measuring import cpu_seconds, print_table, shared_folder

import ibbsolver
from ibbsolver import Strategy
from trusses import assert_same_roots, bar_system, random_truss, sierpinski, strip

RUNS_IN = "python"

DEFAULT = Strategy(threads=1)
PAPER = replace(DEFAULT, decomposition="blocks", filtering="none", shaving="none", remember=False)
VARIANTS = {
    "default": DEFAULT,
    "default, no rigid clusters": replace(DEFAULT, decomposition="blocks"),
    "default, no decomposition": replace(DEFAULT, decomposition="none"),
    "no decomposition, HC4": replace(PAPER, decomposition="none"),
    "no decomposition, 3B": replace(PAPER, decomposition="none", shaving="all"),
    "IBB_a": replace(PAPER, decomposition="order"),
    "IBB_b": replace(PAPER, decomposition="two-systems"),
    "BT": replace(PAPER, backtracking="bt"),
    "BT, IBF": replace(PAPER, backtracking="bt", filtering="ibf"),
    "BT, IBF+": replace(PAPER, backtracking="bt", filtering="ibf+"),
    "BT+": replace(PAPER, backtracking="bt+"),
    "BT+, IBF+": replace(PAPER, backtracking="bt+", filtering="ibf+"),
    "BT+, 3B": replace(PAPER, backtracking="bt+", shaving="all"),
    "BT+, 3B on large blocks": replace(PAPER, backtracking="bt+", shaving="large"),
    "GBJ": replace(PAPER, backtracking="gbj"),
    "GBJ, IBF+": replace(PAPER, backtracking="gbj", filtering="ibf+"),
    "GPB": replace(PAPER, backtracking="gpb"),
}
FIRST_ANSWER = """
import time
start = time.process_time()
import ibbsolver
system = ibbsolver.parse("variables x in [0,2]; constraints x^2 = 2; end")
ibbsolver.solve(system), ibbsolver.certify(system, {"x": 1})
print(time.process_time() - start)
"""


def timed(
    system: ibbsolver.System, strategy: Strategy, timeout: float
) -> tuple[float, ibbsolver.Result]:
    start = time.process_time()
    result = ibbsolver.solve(system, timeout=timeout, strategy=strategy)
    seconds = time.process_time() - start
    if seconds < 0.3:
        repeat = 15 if seconds < 0.05 else 3
        seconds = cpu_seconds(lambda: ibbsolver.solve(system, strategy=strategy), repeat, False)
    return seconds, result


def run_peer(binary: Path, path: Path, timeout: float) -> tuple[float | None, str]:
    """The CPU time that IbexSolve reports, or None if it did not finish; and its root count."""
    with tempfile.TemporaryDirectory() as folder:  # it writes its output beside its input
        command = [binary, shutil.copy(path, folder), "-e", "1e-8", "-t", str(timeout)]
        output = subprocess.run(command, capture_output=True, text=True).stdout
    seconds = re.search(r"cpu time used:\s*([\d.e+-]+)s", output)
    roots = re.search(r"solution boxes:\s*(\d+)", output)
    is_done = seconds and float(seconds[1]) < timeout
    return float(seconds[1]) if seconds and is_done else None, roots[1] if roots else "0"


def compare(options: argparse.Namespace) -> None:
    folder = None if options.files else shared_folder() / "minibex"
    known = json.loads((folder / "solutions.json").read_text()) if folder else {}
    rows, ratios = [], []
    for path in sorted(folder.glob("*.bch")) if folder else options.files:
        seconds, result = timed(ibbsolver.load(path), DEFAULT, options.timeout)
        certified = [each for each in result.solutions if each.certified]
        if path.stem in known:
            assert result.complete and len(certified) == len(result.solutions), path.stem
            assert_same_roots(certified, known[path.stem])
        ours = seconds * 1e3 if result.complete else result.stop.name.lower()
        rows.append([path.stem, len(certified), result.stats.bisections, ours])
        if options.ibexsolve:
            peer, roots = run_peer(options.ibexsolve, path, options.timeout)
            ratio = peer / seconds if peer and result.complete else None
            rows[-1] += [roots, peer * 1e3 if peer else "unfinished", ratio or ""]
            ratios += [ratio] if ratio and not path.stem.startswith("ponts") else []
    peer_headings = ["IbexSolve's roots", "IbexSolve, ms", "ratio"] if options.ibexsolve else []
    print_table(["system", "certified roots", "bisections", "ms", *peer_headings], rows)
    if ratios:
        mean = statistics.geometric_mean(ratios)
        print(f"Without ponts: geometric mean {mean:.3g}, least {min(ratios):.3g}.\n")


def decomposition(options: argparse.Namespace) -> None:
    """The three take turns, so that a change in the machine's speed does not bias the ratios."""
    strategies = [
        VARIANTS[name] for name in ("default", "default, no decomposition", "no decomposition, HC4")
    ]
    rows = []
    for name in ("ponts-equ", "ponts-geo"):
        system = ibbsolver.load(shared_folder() / "minibex" / f"{name}.bch")
        calls = [functools.partial(ibbsolver.solve, system, strategy=each) for each in strategies]
        turns = [[cpu_seconds(call, 3) for call in calls] for _ in range(9)]
        rows.append(
            [name, *(statistics.median(turn[k] / turn[0] for turn in turns) for k in (1, 2))]
        )
    print_table(["gain from decomposition", "with shaving", "with HC4 and Newton alone"], rows)


def dead_ends() -> ibbsolver.System:
    """A random truss in which limits on the last points rule out most early choices."""
    points, bars = random_truss(random.Random(1), 24)
    system = bar_system(points, bars)
    for k in range(12, 24):
        system.add(abs(system[f"x{k}"] - points[k].real) <= 0.5)
    return system


def variants(options: argparse.Namespace) -> None:
    folder = shared_folder() / "minibex"
    systems = {name: ibbsolver.load(folder / f"{name}.bch") for name in ("ponts-equ", "ponts-geo")}
    systems["Sierpinski 3"] = bar_system(*sierpinski(3, random.Random(0)), reach=1)
    systems["chain of 12"] = bar_system(*strip(14, 0.05), reach=25)
    systems["truss"] = dead_ends()
    roots = {
        name: [each.midpoint for each in ibbsolver.solve(system).solutions]
        for name, system in systems.items()
    }
    rows = []
    for label, strategy in VARIANTS.items():
        rows.append([label])
        for name, system in systems.items():
            seconds, result = timed(system, strategy, options.timeout / 10)
            if not result.complete:
                rows[-1].append(f"over {options.timeout / 10:g} s")
                continue
            assert_same_roots(result.solutions, roots[name])
            stats = result.stats
            work = f"{stats.bisections} / {stats.block_solves} / {stats.backjumps}"
            rows[-1].append(f"**{float(f'{seconds * 1e3:.3g}'):g}** {work}")
    print("**ms** bisections / block solves / backjumps\n")
    print_table(["variant", *(f"{name} ({len(roots[name])})" for name in systems)], rows)


def economy(size: int) -> ibbsolver.System:
    """Quadratic equations like those of the Eco family: one block, and a long search."""
    system = ibbsolver.System()
    x = [system.variable(f"x{k}", -100, 100) for k in range(size)]
    for k in range(1, size):
        products = sum(x[i] * x[i + k] for i in range(size - k - 1))
        system.add((x[k - 1] + products) * size == k * x[-1])
    system.add(sum(x) == -1)
    return system


def threads(options: argparse.Namespace) -> None:
    rows = []
    for size in (8, 9, 10):
        system = economy(size)
        one, two = (
            ibbsolver.solve(system, strategy=Strategy(threads=count)).stats.seconds
            for count in (1, 2)
        )
        rows.append([size, one, two, one / two])
    print_table(["unknowns", "one thread, wall s", "two threads", "ratio"], rows)


def compilation(options: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"IBB_CACHE_DIR": cache, "PYTHONPATH": os.pathsep.join(sys.path)}
        command = [sys.executable, "-c", FIRST_ANSWER]
        seconds = [float(subprocess.check_output(command, env=environment)) for _ in range(2)]
    print_table(["first solve and certify, CPU s", "the same with the cached kernel"], [seconds])


def main() -> None:
    parts: dict[str, Callable[[argparse.Namespace], None]] = {
        part.__name__: part for part in (compare, decomposition, variants, threads, compilation)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ibexsolve", type=Path, help="the peer's binary")
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--timeout", type=float, default=30.0, help="seconds for one system")
    parser.add_argument("files", nargs="*", type=Path, help="other Minibex files to compare on")
    options = parser.parse_args()
    ibbsolver.solve(bar_system(*strip(150, 0.2), reach=0.5))  # loads the whole kernel
    for name, part in parts.items():
        if name == (options.only or ("compare" if options.files else name)):
            part(options)


if __name__ == "__main__":
    main()
