"""Holes in a form that is quick to measure."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from freecad_bendplan.sheet.contour import Contour
from freecad_bendplan.sheet.part import SheetPart
from freecad_bendplan.sheet.transform import Array


@dataclass(frozen=True, eq=False)
class Hole:
    """All within ``radius`` of ``points`` (n, 2): a circle's centre, or else a polygon."""

    points: Array
    radius: float = 0.0

    @classmethod
    def of(cls, contour: Contour) -> Hole:
        circle = contour.as_circle()
        return cls(circle[0][None], circle[1]) if circle else cls(contour.polygon())

    @property
    def is_round(self) -> bool:
        return len(self.points) == 1

    @property
    def centre(self) -> Array:
        return (self.points.min(axis=0) + self.points.max(axis=0)) / 2.0


def holes_of(part: SheetPart) -> dict[str, list[Hole]]:
    regions = {flange.id: flange.regions for flange in part.flanges}
    regions.update((bend.id, bend.regions) for bend in part.bends)
    return {
        owner: [Hole.of(hole) for region in pieces for hole in region.holes]
        for owner, pieces in regions.items()
    }


def boxes_of(holes: list[Hole]) -> Array:
    """The low and high corners of each hole, (n, 2, 2)."""
    corners = [
        (hole.points.min(axis=0) - hole.radius, hole.points.max(axis=0) + hole.radius)
        for hole in holes
    ]
    return np.array(corners).reshape(-1, 2, 2)
