"""Sharp corners in the blank: rounded into bends, or cut open where flanges were fused."""

from __future__ import annotations

import math
from typing import Dict, List

from freecad_bendplan.sheet.transform import Array, inverse
from freecad_bendplan.solids.recognition.corners import Corner
from freecad_bendplan.solids.recognition.overlay import difference, intersection, union
from freecad_bendplan.solids.recognition.panels import Flat, Panel, Strip
from freecad_bendplan.solids.recognition.plane_curves import Curve, Loop
from freecad_bendplan.solids.recognition.refusal import refusal
from freecad_bendplan.solids.recognition.smoothing import simplified
from freecad_bendplan.solids.recognition.tracing import GAP
from freecad_bendplan.solids.recognition.walk import Skeleton

Shapes = Dict[Panel, List[Loop]]


def moved_by(loops: list[Loop], motion: Array) -> list[Loop]:
    """``motion`` (4, 4) keeps the plane of the loops where it is."""
    turn, offset = complex(*motion[:2, 0]), complex(*motion[:2, 3])
    return [loop.moved(turn / abs(turn), offset) for loop in loops]


def setback(strip: Strip, radius: float) -> float:
    """From the tangent line to the sharp corner, on the surface of that radius."""
    return radius * math.tan(strip.radians / 2.0)


def round_corners(shapes: Shapes, skeleton: Skeleton) -> None:
    """Move the metal next to each sharp corner from its flats into its strip."""
    for strip, corner in skeleton.corners.items():
        halves = []
        for end, flat in enumerate(_flats_of(corner, skeleton)):
            to_flat = inverse(flat.frame) @ strip.end_frame(end)
            loops = moved_by(shapes[flat], inverse(to_flat))
            halves.append(_half_strip(loops, strip, corner, end))
            reach = setback(strip, strip.inner_radius + strip.thickness) + GAP
            shapes[flat] = moved_by(difference(loops, [_zone(strip, corner, end, reach)]), to_flat)
        shapes[strip] = union(halves)


def open_seams(shapes: Shapes, skeleton: Skeleton) -> None:
    """Both flats at a fused corner claim the corner's metal; leave it to one."""
    for corner in skeleton.seams:
        strip = corner.strip(0.0)
        trimmed = {}
        for end, flat in enumerate(_flats_of(corner, skeleton)):
            zone = _zone(strip, corner, end, setback(strip, strip.thickness) + GAP)
            to_flat = inverse(flat.frame) @ strip.end_frame(end)
            trimmed[flat] = difference(shapes[flat], moved_by([zone], to_flat))
        # The flat that gives way is the one on which that metal was a step in the outline.
        flat = min(trimmed, key=lambda each: _cost_of_trimming(shapes[each], trimmed[each]))
        shapes[flat] = trimmed[flat]


def _cost_of_trimming(before: list[Loop], after: list[Loop]) -> tuple[int, float]:
    corners = [sum(len(simplified(loop).curves) for loop in loops) for loops in (before, after)]
    return corners[1] - corners[0], sum(loop.area for loop in before)


def _flats_of(corner: Corner, skeleton: Skeleton) -> tuple[Flat, Flat]:
    other = skeleton.owners[corner.beyond].panel
    assert isinstance(other, Flat)
    return corner.flat, other


def _zone(strip: Strip, corner: Corner, end: int, reach: float) -> Loop:
    """The rectangle from the tangent line at that end towards the corner, in strip coordinates."""
    along = strip.flatten(corner.points)[:, 1]
    left = strip.width - reach if end else 0.0
    return Loop.rectangle(complex(left, along.min()), complex(left + reach, along.max()))


def _half_strip(loops: list[Loop], strip: Strip, corner: Corner, end: int) -> list[Loop]:
    reach = setback(strip, strip.mid_radius)
    taken = intersection(loops, [_zone(strip, corner, end, reach)])
    tangent = end * strip.width
    if not any(abs(loop.box[2 * end] - tangent) < GAP for loop in taken):
        raise refusal(
            f"a flange is too short for an inner radius of {strip.inner_radius:g} mm", corner.faces
        )
    squeeze = strip.width / 2.0 / reach

    def squeezed(curve: Curve) -> Curve:
        points = curve.polyline()
        return Curve(tuple(complex(tangent + (p.real - tangent) * squeeze, p.imag) for p in points))

    return [Loop(tuple(squeezed(curve) for curve in loop.curves)) for loop in taken]
