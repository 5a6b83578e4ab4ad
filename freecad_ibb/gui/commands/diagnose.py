"""Diagnose: what is wrong with a sketch or an assembly."""

from typing import Any

from ..command import Command
from ..qt import tr


def show_diagnosis(obj: Any) -> None:
    from ..panels.diagnose import DiagnosePanel

    DiagnosePanel.show_for(obj)


COMMANDS = [
    Command(
        name="IBB_Diagnose",
        text=tr("Diagnose"),
        tooltip=tr("Show conflicts, redundancies, what can still move and what can flip."),
        icon="diagnose",
        order=110,
        run=show_diagnosis,
    )
]
