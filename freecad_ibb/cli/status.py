"""The exit statuses of `freecad-ibb`."""

OK = 0
NOT_PROVED = 1  # the command ran, and what it checks is violated or undecided
BAD_INPUT = 2
CANNOT_RUN = 3  # FreeCAD or a dependency is missing, or the program failed
INTERRUPTED = 130
