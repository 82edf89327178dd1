"""Finding FreeCAD's modules from a plain Python, for the command line and the tests."""

from __future__ import annotations

import importlib.util
import os
import sys
from pathlib import Path

from freecad_bendplan.errors import MissingDependencyError


def load_freecad() -> None:
    """Make ``import FreeCAD`` and ``import Part`` work."""
    if "FreeCAD" not in sys.modules and importlib.util.find_spec("FreeCAD") is None:
        sys.path.extend([str(folder) for folder in _library_folders() if _has_freecad(folder)][:1])
    try:
        importlib.import_module("FreeCAD")
    except ImportError as error:
        raise MissingDependencyError(
            f"FreeCAD cannot be loaded into {sys.executable} ({error}): use FreeCAD's own Python,"
            " or set FREECAD_LIB to the folder that holds its FreeCAD module."
        ) from error


def _library_folders() -> list[Path]:
    chosen = os.environ.get("FREECAD_LIB")
    bundle = Path(sys.base_prefix)
    return [
        *([Path(chosen)] if chosen else []),
        bundle / "lib",
        bundle / "bin",
        bundle / "Library" / "bin",
        bundle,
        bundle / "lib" / "freecad-python3" / "lib",
        bundle / "lib" / "freecad" / "lib",
        bundle / "lib64" / "freecad" / "lib64",
    ]


def _has_freecad(folder: Path) -> bool:
    return (folder / "FreeCAD.so").exists() or (folder / "FreeCAD.pyd").exists()
