"""The feasibility map and the workspace."""

from typing import Any

from ..command import Command
from ..qt import tr


def show_feasibility(obj: Any) -> None:
    from ..panels.feasibility import FeasibilityPanel

    FeasibilityPanel.show_for(obj)


def show_workspace(obj: Any) -> None:
    from ..panels.workspace import WorkspacePanel

    WorkspacePanel.show_for(obj)


COMMANDS = [
    Command(
        name="IBB_FeasibilityMap",
        text=tr("Feasibility map"),
        tooltip=tr("Map for which values of one or two dimensions the design is proved to work."),
        icon="feasibility-map",
        order=400,
        run=show_feasibility,
    ),
    Command(
        name="IBB_Workspace",
        text=tr("Workspace"),
        tooltip=tr("Map everywhere that a point can reach, or enclose its path."),
        icon="workspace",
        order=410,
        run=show_workspace,
    ),
]
