"""The workbench's commands: every module here lists its own in `COMMANDS`.

These modules are imported when the workbench is first chosen, even if a dependency is missing.
So they import their panels, and with them the solver, only inside the functions that run.
"""
