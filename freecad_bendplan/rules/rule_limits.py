"""The rules' ids, and the limits that a shop can change."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum


class Rule(Enum):
    """The values are the ids that findings carry."""

    SMALL_RADIUS = "small-bend-radius"
    MISSING_RELIEF = "missing-relief"
    SMALL_RELIEF = "small-relief"
    HIGH_STRESS = "high-stress-bend-end"
    HOLE_NEAR_BEND = "hole-near-bend"
    SHORT_FLANGE = "short-flange"
    SMALL_HOLE = "small-hole"
    HOLE_NEAR_EDGE = "hole-near-edge"
    OVERLAP = "flat-overlap"
    UNLIKELY_K_FACTOR = "unlikely-k-factor"


@dataclass(frozen=True)
class RuleLimits:
    """Every length is a multiple of the sheet's thickness.

    Distances to a bend and ``relief_depth`` are measured from the tangent line. A material is
    fit for a closed hem if its least radius is at most ``hem_radius``.
    """

    hole_to_bend: float = 2.5
    slot_to_bend: float = 4.0
    hole_to_edge: float = 2.0
    hole_size: float = 1.0
    relief_width: float = 0.5
    relief_depth: float = 0.0
    corner_relief: float = 0.5
    bend_length: float = 1.5
    die_opening: float = 6.0
    hem_return: float = 4.0
    hem_radius: float = 1.0
    ignored: tuple[Rule, ...] = ()
