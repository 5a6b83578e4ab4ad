"""Solutions: every shape that the constraints allow."""

from typing import Any

from ..command import Command
from ..qt import tr


def show_solutions(obj: Any) -> None:
    from ..panels.solutions import SolutionsPanel

    SolutionsPanel.show_for(obj)


COMMANDS = [
    Command(
        name="IBB_Solutions",
        text=tr("Solutions"),
        tooltip=tr("List every shape that the constraints allow, preview them and apply one."),
        icon="solutions",
        order=100,
        run=show_solutions,
    )
]
