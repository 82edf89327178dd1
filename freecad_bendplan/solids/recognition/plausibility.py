"""Solids whose arithmetic works out, but which nobody would make from sheet."""

from __future__ import annotations

from typing import Sequence

from freecad_bendplan.solids.recognition.marks import Kind, PanelMark
from freecad_bendplan.solids.recognition.refusal import refusal
from freecad_bendplan.solids.recognition.tracing import Trace
from freecad_bendplan.solids.recognition.walk import Skeleton

THICKEST_SHEET = 30.0
# The least mean width of the blank, in thicknesses, without and with bends.
_NARROWEST_PLATE = 1.5
_NARROWEST_BENT = 0.5
# The share of the blank's volume that chamfers, countersinks and pockets may take.
_MOST_REMOVED = 0.15


def check_proportions(skeleton: Skeleton, traces: Sequence[Trace]) -> None:
    outlines = [trace.loop for trace in traces if trace.loop.area > 0.0]
    width = 2.0 * sum(loop.area for loop in outlines) / (sum(x.length for x in outlines) or 1.0)
    is_bent = len(skeleton.strips) > len(skeleton.corners)
    narrowest = _NARROWEST_BENT if is_bent else _NARROWEST_PLATE
    thickness = skeleton.thickness
    if thickness > THICKEST_SHEET or width < narrowest * thickness:
        raise refusal(
            f"it is a block, bar or section {thickness:.4g} mm through, too thick to be sheet",
            skeleton.panels[0].faces,
        )


def check_machining(skeleton: Skeleton, marks: Sequence[PanelMark], volume: float) -> None:
    """A bent part may have a pocket milled afterwards; a plate with one is a machined part."""
    pockets = [mark for mark in marks if mark.kind is Kind.POCKET]
    if pockets and len(skeleton.strips) == len(skeleton.corners):
        raise refusal(
            "it is machined, with a pocket or step", (f for m in pockets for f in m.faces)
        )
    cuts = sorted((mark for mark in marks if mark.volume < 0.0), key=lambda mark: mark.volume)
    removed = -sum(mark.volume for mark in cuts)
    if removed > _MOST_REMOVED * (volume + removed):
        raise refusal(
            f"it is machined: {removed / (volume + removed):.0%} of the"
            f" {skeleton.thickness:.4g} mm sheet would have to be cut away",
            (face for mark in cuts for face in mark.faces),
        )
