"""Two pieces that need the same metal in the flat cannot be cut from one blank."""

from __future__ import annotations

from typing import Iterator

import numpy as np

from freecad_bendplan.rules.design import Design
from freecad_bendplan.rules.rule_limits import Rule
from freecad_bendplan.sheet.finding import Finding, Severity


def check_overlaps(design: Design) -> Iterator[Finding]:
    for overlap in design.blank.overlaps:
        yield design.finding(
            Rule.OVERLAP,
            f"{' and '.join(overlap.subjects)} overlap by {round(overlap.area, 3):g} mm² in the"
            " flat, so the blank cannot be cut in one piece.",
            subjects=overlap.subjects,
            at=np.array(overlap.point),
            measured=overlap.area,
            limit=0.0,
            cure="Shorten or mitre one of them, or make it a separate part.",
            severity=Severity.ERROR,
        )
