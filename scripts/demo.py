"""The roller clutch in headless FreeCAD: its shapes, its worst case, and a report.

`make demo` runs this with the folder to write to.
"""

import shlex
import sys
from pathlib import Path

import freecad_ibb as ibb
from freecad_ibb import cli
from freecad_ibb.cli import status
from freecad_ibb.cli.notices import announcing_delays
from freecad_ibb.cli.saving import save_copy

STORY = """
A roller sits between a flat on a hub and the ring around it. The clutch locks only while
the angle at which the roller touches the ring stays between 6° and 8°."""


def show(question: str, *arguments: str) -> None:
    print(f"\n{question}\n$ freecad-ibb {shlex.join(arguments)}")
    outcome = cli.main(arguments)
    if outcome not in (status.OK, status.NOT_PROVED):
        sys.exit(outcome)


def main(folder: Path) -> None:
    print(STORY)
    folder.mkdir(parents=True, exist_ok=True)
    document, report = folder / "clutch.FCStd", folder / "clutch.html"
    sketch = ibb.open_example("clutch")
    with announcing_delays():
        ibb.study(sketch).analyse()
    save_copy(sketch.Document, document)

    show("Which shapes do the constraints allow?", "solve", str(document), "--ignore-limits")
    question = "What can the angle become? The worst case is proved; the linear estimate is not."
    show(question, "check", str(document), "--report", str(report))
    print(f"\nThe document, with its study: {document.resolve()}")
    print(f"The report:                   {report.resolve()}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
