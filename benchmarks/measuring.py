"""What the benchmark topics share: CPU timing, tables, and the folder of outside data."""

import os
import statistics
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path


def cpu_seconds(work: Callable[[], object], repeat: int = 5, warm_up: bool = True) -> float:
    """The median CPU time of `work`, after one call that is not counted."""
    if warm_up:
        work()
    times = []
    for _ in range(repeat):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return statistics.median(times)


def print_table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """A Markdown table, with floats to three significant digits."""
    for line in (headings, ["---"] * len(headings), *rows):
        cells = (f"{float(f'{cell:.3g}'):g}" if isinstance(cell, float) else cell for cell in line)
        print("| " + " | ".join(map(str, cells)) + " |")
    print(flush=True)


def shared_folder() -> Path:
    """$IBB_SHARED, or `shared` beside the checkout. Without it the benchmark ends."""
    folder = Path(os.environ.get("IBB_SHARED") or Path(__file__).resolve().parents[2] / "shared")
    if not folder.is_dir():
        sys.exit("This benchmark reads outside data: set IBB_SHARED to its folder.")
    return folder
