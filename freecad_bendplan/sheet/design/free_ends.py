"""The end of a wall that forms no corner with another."""

from __future__ import annotations

import math
from dataclasses import replace

from freecad_bendplan.sheet.design.outline import LEAST_TURN, ROOT, SAME_PLACE
from freecad_bendplan.sheet.design.wall_end import EndShape, Inherited, WallEnd

# A strip widens to meet a slanted edge by at most this many setbacks; a flatter edge is slit.
WIDEST_FLARE = 1.75


def free_end(end: WallEnd, gap: float, inherited: Inherited | None) -> EndShape:
    if not end.reaches:
        return _slit(end, 0.0, 0.0, gap)
    turn = end.turn()
    if turn < -math.pi / 2.0 + LEAST_TURN:
        return _beside_line(end, math.pi + turn, gap, gap)
    shape = _at_outline(end, gap) if turn > LEAST_TURN else None
    shape = shape or _slit(end, 0.0, 0.0, gap)
    if inherited is None or inherited.up not in (None, end.seat.wall.up):
        return shape
    return _fenced(end, shape, inherited)


def abutting_end(end: WallEnd, gap: float) -> EndShape:
    """Next to a wall on an edge that runs straight on or turns inwards: they share the blank."""
    return _beside_line(end, (math.pi + end.turn()) / 2.0, gap / 2.0, gap)


def _beside_line(end: WallEnd, opening: float, clearance: float, gap: float) -> EndShape:
    """Keep clear of a line of the blank that leaves the edge's end at ``opening`` radians to it."""
    seat = end.seat

    def limit(h: float) -> float:
        return (-h * math.cos(opening) - clearance) / math.sin(opening)

    far_tangent = seat.allowance - seat.setback
    strip = min(limit(max(far_tangent, 0.0)), limit(-seat.setback), 0.0)
    tip = min(strip, limit(far_tangent + seat.top - seat.setback))
    return replace(_slit(end, strip, tip, gap), bounded=True)


def _slit(end: WallEnd, strip: float, tip: float, gap: float) -> EndShape:
    side = ((strip, end.seat.setback), (tip, end.seat.top))
    return EndShape(strip, strip, side, cut=strip + gap, beside=True)


def _at_outline(end: WallEnd, gap: float) -> EndShape | None:
    """Where the outline turns away, the strip starts as wide as the tangent line is long."""
    seat = end.seat
    widest = 0.0
    for edge, near, far in end.onward():
        if edge.name == ROOT:
            # The parent's own bend lies along this edge, and the two strips must not touch.
            start = float(near[0]) - gap
            shape = _flared(end, start, min(start, 0.0), max(widest, near[0]) + gap)
            return replace(shape, beside=True)
        if edge.segment.is_arc or far[1] > near[1] - SAME_PLACE:
            return None
        if far[1] <= -seat.setback + SAME_PLACE:
            share = (-seat.setback - near[1]) / (far[1] - near[1])
            start = float(near[0] + share * (far[0] - near[0]))
            if start > WIDEST_FLARE * seat.setback + SAME_PLACE:
                return None
            return _flared(end, start, 0.0, max(widest, start) + gap)
        widest = max(widest, far[0])
    return None


def _flared(end: WallEnd, parent: float, child: float, cut: float) -> EndShape:
    return EndShape(parent, child, ((child, end.seat.setback), (child, end.seat.top)), cut)


def _fenced(end: WallEnd, shape: EndShape, inherited: Inherited) -> EndShape:
    """Mitre a return flange or a hem that turns into the corner of the wall that carries it."""
    seat = end.seat
    shares, limits = end.strip_limits(inherited.fence)
    is_pulled_in = limits[0] < shape.parent - SAME_PLACE
    parent = float(limits[0]) if is_pulled_in else shape.parent
    child = min(shape.child, float((parent + (limits[1:] - parent) / shares[1:]).min()))
    tip = min(child, end.limit(inherited.fence, seat.top))
    return replace(
        shape,
        parent=parent,
        child=child,
        side=((child, seat.setback), (tip, seat.top)),
        beside=shape.beside or is_pulled_in,
        bounded=True,
        inherited=Inherited(inherited.fence, None),
    )
