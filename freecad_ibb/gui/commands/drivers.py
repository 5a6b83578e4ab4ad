"""Choose the joints that drive an assembly."""

from __future__ import annotations

from typing import Any

from ..command import Command
from ..qt import tr


def _show(obj: Any) -> None:
    from ..panels.drivers import DriversPanel

    DriversPanel.show_for(obj)


COMMANDS = [
    Command(
        name="IBB_Drivers",
        text=tr("Driving joints"),
        tooltip=tr("Choose the joints of an assembly that are its inputs in every analysis."),
        icon="drivers",
        order=105,
        run=_show,
        applies=lambda obj: obj.isDerivedFrom("Assembly::AssemblyObject"),
    )
]
