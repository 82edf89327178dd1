"""Bending moves the neutral line inwards, so a K over 0.5 is most often a DIN k by mistake."""

from __future__ import annotations

from typing import Iterator

from freecad_bendplan.rules.design import Design, middle_of, mm
from freecad_bendplan.rules.rule_limits import Rule
from freecad_bendplan.sheet.allowance import DIN_NEGLIGIBLE_ANGLE
from freecad_bendplan.sheet.compensation import sachs_allowance
from freecad_bendplan.sheet.finding import Finding
from freecad_bendplan.sheet.part import Bend

MID_SURFACE = 0.5
# A deduction rounded to a tenth of a millimetre can make a strip this much too wide.
ROUNDING = 0.05


def check_k_factors(design: Design) -> Iterator[Finding]:
    thickness = design.part.thickness

    def excess(bend: Bend) -> float:
        most = sachs_allowance(thickness, bend.inner_radius, bend.angle, MID_SURFACE)
        return bend.allowance - most

    # Shallow bends are commonly given no deduction at all, which amounts to K = 1.
    steep = [bend for bend in design.part.bends if bend.angle >= DIN_NEGLIGIBLE_ANGLE]
    large = sorted((bend for bend in steep if excess(bend) > ROUNDING), key=excess, reverse=True)
    if large:
        ids, k_factor = tuple(bend.id for bend in large), large[0].k_factor(thickness)
        yield design.finding(
            Rule.LARGE_K_FACTOR,
            f"The allowance of {', '.join(ids)} amounts to a K-factor of up to {k_factor:.3g},"
            f" which makes a strip {mm(excess(large[0]))} wider than the bend's mid-surface.",
            subjects=ids,
            at=middle_of(large[0]),
            measured=k_factor,
            limit=MID_SURFACE,
            cure="If the figure is a DIN 6935 k, halve it; if it is a deduction, check that the"
            " model has the radius that the shop makes.",
        )
