"""The sub-commands of `freecad-ibb`, one module each, named as the user types them.

A module has a docstring, whose first line is its help, `add_arguments(parser)`, and
`run(options)`, which returns the exit status. It imports the solver and FreeCAD only inside
`run`, so that `--help` is quick and works without them.
"""
