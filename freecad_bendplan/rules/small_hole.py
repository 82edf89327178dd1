"""A hole much narrower than the sheet is thick breaks punches and burns under a laser."""

from __future__ import annotations

from typing import Iterator

import numpy as np

from freecad_bendplan.rules.design import Design, falls_short, mm
from freecad_bendplan.rules.holes import Hole
from freecad_bendplan.rules.rule_limits import Rule
from freecad_bendplan.sheet.finding import Finding

# A shape is narrowest across one of its sides, and nearly always across a long one.
SIDES_TRIED = 64


def check_small_holes(design: Design) -> Iterator[Finding]:
    """One finding for all the small holes of a flange."""
    limit = design.limits.hole_size * design.part.thickness
    for owner, holes in design.holes.items():
        sized = [(_width(hole), hole) for hole in holes]
        small = [(width, hole) for width, hole in sized if falls_short(width, limit)]
        if small:
            width, smallest = min(small, key=lambda pair: round(pair[0], 6))
            which = "A hole" if len(small) == 1 else f"The smallest of {len(small)} small holes"
            yield design.finding(
                Rule.SMALL_HOLE,
                f"{which} in {owner} is {mm(width)} across, under the least of {mm(limit)}.",
                subjects=(owner,),
                at=smallest.centre,
                measured=width,
                limit=limit,
                cure=f"Widen to {mm(limit)}, or drill after cutting.",
            )


def _width(hole: Hole) -> float:
    if hole.is_round:
        return 2.0 * hole.radius
    runs = np.roll(hole.points, -1, axis=0) - hole.points
    lengths = np.hypot(*runs.T)
    longest = np.argsort(-lengths)[: min(SIDES_TRIED, np.count_nonzero(lengths))]
    normals = runs[longest, ::-1] * (1.0, -1.0) / lengths[longest, None]
    return float(np.ptp(hole.points @ normals.T, axis=0).min())
