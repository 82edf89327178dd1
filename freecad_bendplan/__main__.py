"""``python -m freecad_bendplan`` is the ``bendplan`` command."""

import sys

from freecad_bendplan.cli import main

if __name__ == "__main__":
    sys.exit(main())
