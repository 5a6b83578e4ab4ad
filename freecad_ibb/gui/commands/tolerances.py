"""Tolerances: put tolerances on dimensions, and see what they add up to."""

from typing import Any

from ..command import Command
from ..qt import tr


def show_tolerances(obj: Any) -> None:
    from ..panels.tolerances import TolerancesPanel

    TolerancesPanel.show_for(obj)


COMMANDS = [
    Command(
        name="IBB_Tolerances",
        text=tr("Tolerances"),
        tooltip=tr(
            "Put tolerances on dimensions, and get the proved worst case of gaps and angles."
        ),
        icon="tolerances",
        order=300,
        run=show_tolerances,
    )
]
