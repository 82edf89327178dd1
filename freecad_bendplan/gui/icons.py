"""The drawn icons."""

from __future__ import annotations

from freecad_bendplan.paths import resource_path


def icon_path(name: str) -> str:
    return str(resource_path("icons", f"{name}.svg"))
