"""The plate, edge or corner of a design that lies at a point of the finished part."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from freecad_bendplan.sheet.contour import Segment
from freecad_bendplan.sheet.design.layout import Layout, Plate
from freecad_bendplan.sheet.design.outline import Edge, corners_of
from freecad_bendplan.sheet.loops import point_along, share_nearest
from freecad_bendplan.sheet.transform import Array, ArrayLike, inverse, move_points


@dataclass(frozen=True, eq=False)
class Pick:
    """``point`` (2,) is in the plate's coordinates; ``below`` means on its bottom face."""

    plate: Plate
    point: Array
    below: bool = False

    def edge(self) -> Edge | None:
        """The nearest one that can take a wall."""
        usable = [edge for loop in self.plate.loops for edge in loop if edge.is_usable]
        return min(usable, key=lambda edge: _distance(edge.segment, self.point), default=None)

    def along(self, edge: Edge) -> float:
        """How far the point is from the edge's left end."""
        return float((edge.point(0.0) - self.point) @ edge.direction)

    def corner(self) -> tuple[str, str] | None:
        """The names of the edges at the nearest corner that can take a chamfer."""
        corners = corners_of(self.plate.loops[0])
        if not corners:
            return None
        first, second = min(corners, key=lambda it: math.dist(it[0].segment.end, self.point))
        return first.name, second.name


def pick_at(layout: Layout, point: ArrayLike) -> Pick:
    def seen_from(plate: Plate) -> tuple[float, Pick]:
        local = move_points(inverse(plate.site.placement), point)
        is_over = plate.region.outline.contains(plate.site.in_blank(local[:2]))[0]
        aside = 0.0 if is_over else min(_distance(it.segment, local[:2]) for it in plate.loops[0])
        off = max(abs(local[2]) - layout.design.thickness / 2.0, 0.0)
        return round(math.hypot(aside, off), 6), Pick(plate, local[:2], bool(local[2] < 0.0))

    # A wall's flat may lie over the stretch of its parent that the bend took, so the wall wins.
    return min(map(seen_from, list(layout.plates.values())[::-1]), key=lambda it: it[0])[1]


def middle_of(plate: Plate) -> Pick:
    corners = np.array([edge.segment.start for edge in plate.loops[0]])
    return Pick(plate, (corners.min(axis=0) + corners.max(axis=0)) / 2.0)


def _distance(segment: Segment, point: Array) -> float:
    return math.dist(point_along(segment, share_nearest(segment, point)), point)
