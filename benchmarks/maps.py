"""Maps: the share proved, the time to draw 100,000 boxes, and their stored size."""

import importlib.util
import tempfile
import time
from pathlib import Path

import FreeCADGui
from measuring import cpu_seconds, print_table
from projection import CpuLimit

import freecad_ibb as ibb
import screen
from freecad_ibb.export.map_figure import Figure

RUNS_IN = "gui"

RANGES = {"strut": (0, 300), "arm": (0, 240)}
SECONDS, BOXES = 10, 100_000


def shares(plotter):
    bracket, rows = ibb.open_example("wall_bracket"), []
    maps = {
        "workspace of the plotter": lambda **more: ibb.workspace(plotter, "Vertex4", **more),
        "bracket, any shape": lambda **more: ibb.feasibility_map(bracket, RANGES, **more),
        "bracket, drawn shape, all tolerances": lambda **more: ibb.feasibility_map(
            bracket, RANGES, shape="drawn", tolerances=True, **more
        ),
    }
    if importlib.util.find_spec("JointObject"):
        linkage = ibb.open_example("five_bar")
        maps["workspace of an assembly"] = lambda **more: ibb.workspace(linkage, "Pen", **more)
    found = []
    for name, compute in maps.items():
        compute(timeout=None, limit=100)
        found.append(each := compute(timeout=None, cancel=CpuLimit(SECONDS), workers=1))
        share = f"{100 * each.inner_volume / each.outer_volume:.1f}%"
        rows.append(
            [name, f"{len(each):,}", f"{each.inner_volume:.6g}", f"{each.outer_volume:.6g}", share]
        )
    print_table([f"Map, in {SECONDS} s", "Boxes", "Inner", "Outer", "Inner / outer"], rows)
    return found[0]


def drawing(plotter, found):
    while len(found) < BOXES:
        found = found.refine(2, limit=10**7)
    view = FreeCADGui.getDocument(plotter.Document.Name).ActiveView
    with tempfile.TemporaryDirectory() as folder:

        def render():
            view.saveImage(str(Path(folder, "view.png")), 800, 600)

        render()
        start = time.process_time()
        stored = ibb.store_map(plotter, found)
        building = time.process_time() - start
        view.fitAll()
        screen.process_events()
        rendering = cpu_seconds(render, 3, False)
    plotting = cpu_seconds(lambda: Figure(found, 380, 260).pixels(), 3)
    print_table(
        [
            "Boxes",
            "Store and build the overlay, s",
            "Render it, s",
            "Panel's plot, s",
            "Stored bytes",
        ],
        [[f"{len(found):,}", building, rendering, plotting, f"{len(stored.Boxes):,}"]],
    )


if __name__ == "__main__":
    sketch = ibb.open_example("plotter")
    drawing(sketch, shares(sketch))
