"""Whether a part clears the tools, the machine and itself through a stroke."""

from freecad_bendplan.brake.collision.report import Collision, Obstacle, Phase

__all__ = ["Collision", "Obstacle", "Phase"]
