"""Where the shipped data and the user's own tools, machines and materials are kept."""

from __future__ import annotations

import os
import sys
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def resource_path(*names: str) -> Path:
    """A shipped file: inside the package in a wheel, beside it in a clone."""
    packaged = _PACKAGE / "resources"
    return (packaged if packaged.is_dir() else _PACKAGE.parent / "resources").joinpath(*names)


def user_folder() -> Path:
    """The user's library, which need not exist. It is the same for every FreeCAD version."""
    chosen = os.environ.get("BENDPLAN_HOME")
    if chosen:
        return Path(chosen)
    if sys.platform == "win32":
        base = Path(os.environ.get("APPDATA") or Path.home())
    elif sys.platform == "darwin":
        base = Path.home() / "Library" / "Application Support"
    else:
        base = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    return base / "BendPlan"
