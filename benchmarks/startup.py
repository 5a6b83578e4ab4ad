"""What the add-on adds to FreeCAD's start, and what choosing the workbench costs.

A stand-in add-on runs our Init.py and InitGui.py at the moment when FreeCAD would, and times them.
"""

import json
import statistics
import sys
import tempfile
from pathlib import Path

from measuring import print_table

CHECKOUT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(CHECKOUT / "scripts"))
from choose import choose  # noqa: E402
from launch import launch  # noqa: E402

RUNS_IN = "python"
STARTS = 5

TIMED_SCRIPT = """
import sys, time
sys.path.insert(0, {checkout!r})
started = time.thread_time()
exec(open({script!r}).read())
vars(sys).setdefault("ibb_seconds", []).append(time.thread_time() - started)
"""
REPORT = """
import json, sys, time, FreeCADGui
whole = time.thread_time()
FreeCADGui.activateWorkbench("IBBWorkbench")
print(json.dumps([sum(sys.ibb_seconds), whole, time.thread_time() - whole]))
"""


def main() -> None:
    freecad = choose()
    with tempfile.TemporaryDirectory() as profile:
        timer = Path(profile, "Mod", "Timer")
        timer.mkdir(parents=True)
        for name in ("Init.py", "InitGui.py"):
            text = TIMED_SCRIPT.format(checkout=str(CHECKOUT), script=str(CHECKOUT / name))
            (timer / name).write_text(text, "utf-8")
        options = {"profile": Path(profile), "capture_output": True, "check": True}
        runs = [launch(freecad, ["-c", REPORT], gui=True, **options) for _ in range(STARTS)]
    times = zip(*(json.loads(run.stdout.splitlines()[-1]) for run in runs), strict=True)
    added, whole, chosen = (1000 * statistics.median(column) for column in times)
    print_table(
        ["FreeCAD", "Added to the start (ms)", "Whole start (ms)", "Share", "First choice (ms)"],
        [[freecad.version, added, whole, f"{added / whole:.1%}", chosen]],
    )


if __name__ == "__main__":
    main()
