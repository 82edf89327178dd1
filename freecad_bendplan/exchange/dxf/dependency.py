"""Loading ezdxf, which FreeCAD does not bundle."""

from __future__ import annotations

import importlib
from types import ModuleType

from freecad_bendplan.errors import MissingDependencyError


def ezdxf_module(name: str = "ezdxf") -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise MissingDependencyError(
            "DXF files need the Python package ezdxf 0.18 or later: install it for FreeCAD's Python"
            " with 'python -m pip install ezdxf' (on Debian and Ubuntu, 'apt install"
            " python3-ezdxf') and restart FreeCAD; SVG, IGES and STEP work without it."
        ) from error
