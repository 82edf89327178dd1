"""What hit what, where and at which angle."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum


class Obstacle(Enum):
    PUNCH = "punch"
    DIE = "die"
    CLAMP = "clamp"
    RAM = "ram"
    BED = "bed"
    FRAME = "side frame"
    FINGER = "finger"
    PART = "part"


class Phase(Enum):
    LOADING = "loading"
    BENDING = "bending"
    OVERBEND = "overbend"
    UNLOADING = "unloading"


@dataclass(frozen=True)
class Collision:
    """The flange or bend ``subject`` meets an obstacle, first when the bend stands at ``angle``.

    ``point`` is in the machine frame at that moment and ``part_point`` in the finished part.
    ``other`` is the flange or bend that is met, when the part meets itself.
    """

    bends: tuple[str, ...]
    subject: str
    obstacle: Obstacle
    angle: float
    point: tuple[float, float, float]
    part_point: tuple[float, float, float]
    other: str = ""
    phase: Phase = Phase.BENDING

    @property
    def message(self) -> str:
        met = self.other or f"the {self.obstacle.value}"
        if self.phase is Phase.LOADING:
            return f"{self.subject} keeps the part from getting past {met}"
        if self.phase is Phase.UNLOADING:
            return f"{self.subject} traps {met}"
        return f"{self.subject} hits {met} at {self.angle:.0f}°"
