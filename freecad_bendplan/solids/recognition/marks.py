"""What is marked on the blank for work that cutting does not do."""

from __future__ import annotations

from enum import Enum
from typing import Iterator, NamedTuple

import numpy as np

from freecad_bendplan.sheet.hull import convex_hull
from freecad_bendplan.solids.recognition.features import LETTERING_DEPTH, Work
from freecad_bendplan.solids.recognition.panels import Flat, Panel, Side
from freecad_bendplan.solids.recognition.plane_curves import Loop, chords_of, in_plane, windings
from freecad_bendplan.solids.recognition.relief import Relief
from freecad_bendplan.solids.recognition.smoothing import as_circle, simplified
from freecad_bendplan.solids.recognition.topology import Face, connected
from freecad_bendplan.solids.recognition.tracing import GAP, Tracer
from freecad_bendplan.solids.recognition.walk import Skeleton
from freecad_bendplan.solids.recognition.walls import FLUSH, owners_beside

# A face counts as looking one way when this share of its shadow does.
_MOSTLY = 0.9


class Kind(Enum):
    COUNTERSINK = "countersink"
    COUNTERBORE = "counterbore"
    CHAMFER = "chamfer"
    SLANTED_EDGE = "slanted edge"
    POCKET = "pocket"
    LETTERING = "lettering"
    EMBOSS = "emboss"
    DIMPLE = "dimple"
    LOUVRE = "louvre"
    LANCE = "lance"


class PanelMark(NamedTuple):
    """A mark in a panel's coordinates."""

    kind: Kind
    panel: Panel
    loop: Loop
    low: float
    high: float
    volume: float
    faces: list[Face]


def marks_of(work: Work, skeleton: Skeleton, tracer: Tracer) -> Iterator[PanelMark]:
    for whole in work.reliefs:
        # A hole may be countersunk from both sides, and each is an operation of its own.
        for relief in [whole] if work.formed else [whole.facing(side) for side in Side]:
            if relief.footprint == 0.0:
                continue
            loop = _outline(work, relief, tracer)
            if loop is None:
                continue
            faces = _faces_in(work, relief)
            kind = (
                _formed_kind(work, loop, skeleton)
                if work.formed
                else _cut_kind(work, relief, loop, skeleton)
            )
            low, high = relief.heights
            if not work.formed:
                skin = float(np.sign(relief.shadows[0])) * skeleton.thickness / 2.0
                low, high = min(low, skin), max(high, skin)
            yield PanelMark(kind, relief.panel, loop, low, high, relief.extra_volume, faces)


def shadow(work: Work, relief: Relief, side: Side, tracer: Tracer) -> list[Loop]:
    """Of the faces that look to that side and lie on this panel alone."""
    elsewhere = {i for other in work.reliefs if other is not relief for i in other.sources.tolist()}
    faces = []
    for face in _faces_in(work, relief):
        shadows = relief.shadows[relief.sources == face.index] * float(side)
        is_wall = np.abs(shadows).sum() < GAP * face.area / relief.panel.thickness / 10.0
        if not is_wall and shadows.sum() > _MOSTLY * np.abs(shadows).sum():
            faces.append(face)
    return tracer.projection(relief.panel, [f for f in faces if f.index not in elsewhere], side)


def pierced_holes(work: Work, relief: Relief, tracer: Tracer) -> list[Loop]:
    """The openings that can be seen straight through a formed feature."""
    if not isinstance(relief.panel, Flat):
        return []
    loops = shadow(work, relief, Side.TOP, tracer)
    holes = (loop for loop in loops if loop.area < 0.0)
    return [hole for hole in holes if windings(chords_of(loops), _just_inside(hole))[0] <= 0]


def _just_inside(hole: Loop) -> np.ndarray:
    steps = hole.chords[:, 1] - hole.chords[:, 0]
    longest = np.abs(steps).argmax(keepdims=True)
    return hole.chords[longest].mean(axis=1) - 1j * GAP * steps[longest] / np.abs(steps[longest])


def _faces_in(work: Work, relief: Relief) -> list[Face]:
    indices = set(relief.sources.tolist())
    return [face for face in work.feature.faces if face.index in indices]


def _outline(work: Work, relief: Relief, tracer: Tracer) -> Loop | None:
    """None where the mark would be a hairline."""
    whole = next(each for each in work.reliefs if each.panel is relief.panel)
    sides = list(Side) if work.formed else [Side(int(np.sign(relief.shadows[0])))]
    loops = [loop for side in sides for loop in shadow(work, whole, side, tracer)]
    outline = max(loops, key=lambda loop: loop.area, default=None)
    if outline is None or outline.area < _MOSTLY * relief.footprint:
        corners = in_plane(convex_hull(relief.triangles[..., :2].reshape(-1, 2))).tolist()
        if len(corners) < 3:
            return None
        outline = Loop.through(corners)
    return simplified(outline) if 2.0 * relief.footprint / outline.length > GAP / 2.0 else None


def _formed_kind(work: Work, loop: Loop, skeleton: Skeleton) -> Kind:
    if as_circle(loop) is not None:
        return Kind.DIMPLE
    own = set(work.feature.faces)
    # The sheet is slit where the flat's own cut wall adjoins the feature.
    walls = {
        other
        for face in own
        for other in face.neighbours
        if other not in own and other.patch not in skeleton.owners
    }
    slits = len(list(connected(walls, lambda wall: walls.intersection(wall.neighbours))))
    return (Kind.EMBOSS, Kind.LOUVRE, Kind.LANCE)[min(slits, 2)]


def _cut_kind(work: Work, relief: Relief, loop: Loop, skeleton: Skeleton) -> Kind:
    thickness = skeleton.thickness
    low, high = relief.heights
    is_level = np.ptp(relief.triangles[..., 2], axis=1) < FLUSH / 10.0
    has_floor = np.abs(relief.shadows[is_level]).sum() > relief.footprint / 2.0
    if has_floor and thickness / 2.0 - float(np.sign(relief.shadows[0])) * (low + high) / 2.0 <= (
        LETTERING_DEPTH * thickness
    ):
        return Kind.LETTERING if len(work.feature.sides) == 1 else Kind.COUNTERBORE
    if len(work.feature.sides) == 1 and (has_floor or relief.footprint > _MOSTLY * loop.area):
        return Kind.POCKET
    is_hole = len(work.feature.sides) == 2 and as_circle(loop) is not None
    if has_floor:
        return (
            Kind.COUNTERBORE if is_hole or relief.footprint < _MOSTLY * loop.area else Kind.POCKET
        )
    if is_hole and loop.area < relief.panel.skin_area(Side.TOP):
        return Kind.COUNTERSINK
    sides = {owner.side for owner in owners_beside(_faces_in(work, relief), skeleton)}
    return Kind.SLANTED_EDGE if len(sides) == 2 else Kind.CHAMFER
