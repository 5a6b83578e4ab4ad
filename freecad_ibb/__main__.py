"""`python -m freecad_ibb` is the same as `freecad-ibb`."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
