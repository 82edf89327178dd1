"""A machine with the tools that can be put on it."""

from __future__ import annotations

import difflib
from dataclasses import dataclass
from typing import Sequence

from freecad_bendplan.brake.machine import Machine
from freecad_bendplan.brake.tool import AnyTool, Die, Punch
from freecad_bendplan.errors import InputError


@dataclass(frozen=True, eq=False)
class Shop:
    """Tools are listed in the order of preference, the plainest first; hemming tools too."""

    machine: Machine
    punches: tuple[Punch, ...]
    dies: tuple[Die, ...]

    def punch(self, name: str) -> Punch:
        return _named(self.punches, name, "punch")

    def die(self, name: str) -> Die:
        return _named(self.dies, name, "die")

    def daylight(self, punch: Punch, die: Die) -> float:
        """The height of the punch's tip above the die with the ram up."""
        return self.machine.open_height - punch.height - die.height

    def reaches(self, punch: Punch, die: Die, tip_height: float) -> bool:
        """Whether the ram's travel can put the punch's tip at this height above the die."""
        return 0.0 <= self.daylight(punch, die) - tip_height <= self.machine.stroke


def _named(tools: Sequence[AnyTool], name: str, noun: str) -> AnyTool:
    for tool in tools:
        if tool.name == name:
            return tool
    names = {tool.name.casefold(): tool for tool in tools}
    wanted = name.strip().casefold()
    if wanted in names:
        return names[wanted]
    close = difflib.get_close_matches(wanted, names, n=1)
    hint = f': did you mean "{names[close[0]].name}"?' if close else "."
    raise InputError(f'The shop has no {noun} "{name}"{hint}')
