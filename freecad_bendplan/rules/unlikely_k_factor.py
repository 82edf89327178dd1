"""The neutral line lies between the inside face and mid-sheet; a K beyond is mostly a mistake."""

from __future__ import annotations

from typing import Iterator

from freecad_bendplan.rules.design import Design, mm
from freecad_bendplan.rules.rule_limits import Rule
from freecad_bendplan.sheet.allowance import DIN_NEGLIGIBLE_ANGLE
from freecad_bendplan.sheet.compensation import sachs_allowance
from freecad_bendplan.sheet.finding import Finding

# A deduction rounded to a tenth of a millimetre can put a strip's width this far out.
ROUNDING = 0.05


def check_k_factors(design: Design) -> Iterator[Finding]:
    cure = "Check a deduction's sign, and that the model has the radius that the shop makes."
    yield from _beyond(design, 0.0, -1.0, "narrower than its inside face", cure)
    cure = f"If the figure is a DIN 6935 k, halve it. {cure}"
    yield from _beyond(design, 0.5, 1.0, "wider than its mid-surface", cure)


def _beyond(design: Design, limit: float, sense: float, how: str, cure: str) -> Iterator[Finding]:
    thickness = design.part.thickness
    # Shallow bends are commonly given no deduction at all, which amounts to K = 1.
    steep = [bend for bend in design.part.bends if bend.angle >= DIN_NEGLIGIBLE_ANGLE]
    excess = {
        bend: sense
        * (bend.allowance - sachs_allowance(thickness, bend.inner_radius, bend.angle, limit))
        for bend in steep
    }
    bends = sorted((bend for bend in steep if excess[bend] > ROUNDING), key=lambda b: -excess[b])
    if bends:
        ids, k_factor = tuple(bend.id for bend in bends), bends[0].k_factor(thickness)
        yield design.finding(
            Rule.UNLIKELY_K_FACTOR,
            f"The allowance of {', '.join(ids)} is unlikely: it amounts to K = {k_factor:.3g} and"
            f" makes {ids[0]} {mm(excess[bends[0]])} {how}.",
            subjects=ids,
            at=bends[0].middle,
            measured=k_factor,
            limit=limit,
            cure=cure,
        )
