"""What hit what, where and at which angle."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from freecad_bendplan.brake.bodies import Role


class Phase(Enum):
    LOADING = "loading"
    BENDING = "bending"
    OVERBEND = "overbend"
    UNLOADING = "unloading"


@dataclass(frozen=True)
class Collision:
    """The flange or bend ``subject`` meets an obstacle, first when the bend stands at ``angle``.

    ``point`` is in the machine frame at that moment and ``part_point`` in the finished part.
    When the part meets itself there is no ``obstacle``, and ``other`` is the flange or bend met.
    """

    bends: tuple[str, ...]
    subject: str
    obstacle: Role | None
    angle: float
    point: tuple[float, float, float]
    part_point: tuple[float, float, float]
    other: str = ""
    phase: Phase = Phase.BENDING

    @property
    def message(self) -> str:
        met = f"the {self.obstacle.value}" if self.obstacle else self.other
        if self.phase is Phase.LOADING:
            return f"{self.subject} keeps the part from getting past {met}"
        if self.phase is Phase.UNLOADING:
            return f"{self.subject} traps {met}"
        return f"{self.subject} hits {met} at {self.angle:.0f}°"
