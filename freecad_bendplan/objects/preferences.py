"""What new jobs and exports start from, kept among FreeCAD's own preferences."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Mapping

import FreeCAD

from freecad_bendplan.exchange.materials import DEFAULT_MATERIAL

GROUP = "User parameter:BaseApp/Preferences/Mod/BendPlan"
ERROR_NAMES = ("position", "length", "angle", "skew", "cut", "thickness")


@dataclass(frozen=True)
class Preferences:
    """No ``machine`` means the shop's default one, and no ``errors`` the machine's own.

    ``errors`` has a ± bound for each of ``ERROR_NAMES``, as ``ErrorBounds`` takes them.
    """

    machine: str | None = None
    material: str = DEFAULT_MATERIAL
    errors: Mapping[str, float] | None = None
    dxf_preset: str = "default"
    dxf_units: str = "mm"


def load_preferences() -> Preferences:
    group = _group()
    errors = {name: group.GetFloat(_error_entry(name), 0.0) for name in ERROR_NAMES}
    return Preferences(
        machine=group.GetString("Machine", "") or None,
        material=group.GetString("Material", "") or Preferences.material,
        errors=errors if group.GetBool("OwnErrors", False) else None,
        dxf_preset=group.GetString("DxfPreset", "") or Preferences.dxf_preset,
        dxf_units=group.GetString("DxfUnits", "") or Preferences.dxf_units,
    )


def save_preferences(preferences: Preferences) -> None:
    group = _group()
    group.SetString("Machine", preferences.machine or "")
    group.SetString("Material", preferences.material)
    group.SetBool("OwnErrors", preferences.errors is not None)
    for name in ERROR_NAMES:
        group.SetFloat(_error_entry(name), (preferences.errors or {}).get(name, 0.0))
    group.SetString("DxfPreset", preferences.dxf_preset)
    group.SetString("DxfUnits", preferences.dxf_units)


def _group() -> Any:
    return FreeCAD.ParamGet(GROUP)


def _error_entry(name: str) -> str:
    return f"{name.capitalize()}Error"
