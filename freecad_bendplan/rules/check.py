"""Runs every design rule on a part."""

from __future__ import annotations

import math
from typing import Mapping

from freecad_bendplan.errors import InputError
from freecad_bendplan.rules.design import Design
from freecad_bendplan.rules.high_stress import check_high_stress
from freecad_bendplan.rules.hole_near_bend import check_holes_near_bends
from freecad_bendplan.rules.hole_near_edge import check_holes_near_edges
from freecad_bendplan.rules.overlap import check_overlaps
from freecad_bendplan.rules.reliefs import check_reliefs
from freecad_bendplan.rules.rule_limits import RuleLimits
from freecad_bendplan.rules.short_flange import check_short_flanges
from freecad_bendplan.rules.small_hole import check_small_holes
from freecad_bendplan.rules.small_radius import check_radii
from freecad_bendplan.rules.unlikely_k_factor import check_k_factors
from freecad_bendplan.sheet.finding import Finding, Severity
from freecad_bendplan.sheet.material import Material
from freecad_bendplan.sheet.part import SheetPart

_CHECKS = (
    check_overlaps,
    check_k_factors,
    check_radii,
    check_reliefs,
    check_short_flanges,
    check_holes_near_bends,
    check_high_stress,
    check_holes_near_edges,
    check_small_holes,
)
_GRAVEST_FIRST = (Severity.ERROR, Severity.WARNING, Severity.NOTE)


def check_design(
    part: SheetPart,
    material: Material,
    limits: RuleLimits | None = None,
    *,
    die_opening: float | Mapping[str, float] | None = None,
) -> list[Finding]:
    """What will go wrong in cutting or bending, the gravest first.

    ``die_opening`` is the V that will be used: one for all bends, or one for each bend's id.
    """
    design = Design(part, material, limits or RuleLimits(), _dies(part, die_opening))
    ignored = {rule.value for rule in design.limits.ignored}
    found = [each for check in _CHECKS for each in check(design) if each.rule not in ignored]
    return sorted(found, key=lambda finding: _GRAVEST_FIRST.index(finding.severity))


def _dies(part: SheetPart, opening: float | Mapping[str, float] | None) -> dict[str, float]:
    if opening is None:
        return {}
    if not isinstance(opening, Mapping):
        opening = {bend.id: opening for bend in part.bends}
    if not all(0.0 < width < math.inf for width in opening.values()):
        raise InputError("A die's opening must be greater than 0.")
    return {part.bend(bend_id).id: width for bend_id, width in opening.items()}
