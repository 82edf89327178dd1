"""Parts, set-ups and tags for the tests, chosen without regard to collisions."""

import numpy as np

from freecad_bendplan.sheet.builder import profile_part
from freecad_bendplan.sheet.pose import flange_poses, formed_angles
from freecad_bendplan.sheet.setup import Contact, Setup, Touch
from freecad_bendplan.sheet.surfaces import SurfaceKind, surfaces_of
from freecad_bendplan.tolerance.tags import Kind, Tolerance


def main_face(part, flange, side="top"):
    return next(s for s in surfaces_of(part) if s.label == f"{side} face of {flange}")


def hole(part, flange, index=0):
    return [s for s in surfaces_of(part) if s.kind is SurfaceKind.HOLE and s.flange == flange][
        index
    ]


def edge(part, flange, number):
    """The side face on the builder's edge ``number`` of a flange."""
    side = list(part.flange(flange).regions[0].outline.segments())[number]
    pose = flange_poses(part, formed_angles(part))[flange]
    run = (side.end - side.start) / side.chord
    normal = pose[:3, :2] @ [run[1], -run[0]]
    return next(
        s
        for s in surfaces_of(part)
        if s.kind is SurfaceKind.SIDE and s.flange == flange and np.allclose(s.normal, normal)
    )


def on_edge(part, flange, number, shares=(0.2, 0.8)):
    side = list(part.flange(flange).regions[0].outline.segments())[number]
    x, y = (side.end - side.start) / side.chord
    points = [side.start + share * (side.end - side.start) for share in shares]
    return tuple(Contact(flange, (*p.tolist(), 0.0), (y, -x, 0.0), Touch.CUT_EDGE) for p in points)


def on_face(part, flange, z, inset, number=0, shares=(0.2, 0.8)):
    """Fingers on the top (z = 1) or bottom (z = -1) face, ``inset`` from the edge ``number``."""
    return tuple(
        Contact(
            flange,
            (
                c.point[0] - inset * c.normal[0],
                c.point[1] - inset * c.normal[1],
                z * part.thickness / 2,
            ),
            (0.0, 0.0, float(z)),
            Touch.FLANGE,
        )
        for c in on_edge(part, flange, number, shares)
    )


def in_order(*strokes):
    """Set-ups from (bends, gauge flange, contacts), in the order made."""
    setups, formed = [], frozenset()
    for bends, flange, contacts in strokes:
        names = tuple(bends.split())
        setups.append(Setup(names, formed - set(names), flange, contacts))
        formed |= set(names)
    return setups


def channel():
    return profile_part([28.5, 97.0, 28.5], [90, 90], thickness=1.0, radius=1.0)


def channel_from_edges(part):
    return in_order(("B1", "F1", on_edge(part, "F1", 0)), ("B2", "F3", on_edge(part, "F3", 2)))


def channel_from_flange(part):
    return in_order(
        ("B1", "F1", on_edge(part, "F1", 0)), ("B2", "F2", on_face(part, "F1", -1, 25.0))
    )


def tall_wall(limit=0.3):
    """The height of a wall, which falls whichever way the wall leans."""
    part = profile_part([60, 300], [90], thickness=1.0, radius=1.0)
    tag = Tolerance("height", Kind.POSITION, (main_face(part, "F1"),), edge(part, "F2", 2), limit)
    return part, in_order(("B1", "F1", on_edge(part, "F1", 0))), tag


def hat():
    return profile_part([28.5, 37, 97, 37, 28.5], [90, -90, -90, 90], thickness=1.0, radius=1.0)


def hat_setups(part):
    return in_order(
        ("B1", "F1", on_edge(part, "F1", 0)),
        ("B4", "F5", on_edge(part, "F5", 2)),
        ("B2", "F2", on_face(part, "F1", -1, 25.0)),
        ("B3", "F3", on_face(part, "F2", 1, 33.5)),
    )
