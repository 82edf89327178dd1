"""The user's pins, checked against the part and the shop."""

from __future__ import annotations

from dataclasses import replace
from typing import Sequence

import numpy as np

from freecad_bendplan.brake.collision.blocks import blocks_of
from freecad_bendplan.brake.collision.convex import outside
from freecad_bendplan.brake.shop import Shop
from freecad_bendplan.errors import InputError
from freecad_bendplan.planning.plan import Pin
from freecad_bendplan.sheet.part import SheetPart
from freecad_bendplan.sheet.transform import Array, ArrayLike, inverse, move_points

# A point that is farther than this from the metal, in mm, is not on the part.
ON_PART = 0.5


def bend_at(part: SheetPart, point: ArrayLike) -> str:
    """The id of the bend at a point of the finished part."""
    gaps, owners = _gaps(part, point)
    gaps[owners < len(part.flanges)] = np.inf
    # A drawing's sharp corner lies off a rounded bend by up to its setback.
    if gaps.min(initial=np.inf) > ON_PART + part.thickness:
        raise InputError(f"The part has no bend at {_written(point)}.")
    return blocks_of(part).names[owners[np.argmin(gaps)]]


def carried_point(part: SheetPart, point: ArrayLike) -> tuple[int, Array]:
    """The flange that carries a point of the finished part, and its blank coordinates (3,)."""
    blocks, (gaps, owners) = blocks_of(part), _gaps(part, point)
    if gaps.min() > ON_PART:
        raise InputError(f"The gauge point {_written(point)} is not on the part.")
    flange = int(blocks.carriers[owners[np.argmin(np.round(gaps, 3).clip(min=0.0))]])
    return flange, move_points(inverse(part.placement @ blocks.finished[0][flange]), point)


def checked(pins: Sequence[Pin], part: SheetPart, shop: Shop) -> tuple[Pin, ...]:
    """The pins with the shop's own spelling of its tools, or an InputError."""
    for pin in pins:
        bend = part.bend(pin.bend)
        for other in pin.together:
            part.bend(other)
        if pin.gauge_flange not in (None, bend.parent, bend.child):
            raise InputError(
                f"The flange behind the tools for {bend.id} must be {bend.parent} or {bend.child},"
                f" not {pin.gauge_flange!r}."
            )
        if pin.gauge is not None:
            carried_point(part, pin.gauge)
    return tuple(
        replace(
            pin,
            punch=shop.punch(pin.punch).name if pin.punch else None,
            die=shop.die(pin.die).name if pin.die else None,
        )
        for pin in pins
    )


def _gaps(part: SheetPart, point: ArrayLike) -> tuple[Array, Array]:
    place = np.asarray(point, dtype=float)
    if place.shape != (3,) or not np.isfinite(place).all():
        raise InputError(f"A point needs three finite coordinates, not {point!r}.")
    _, corners, owners = blocks_of(part).finished
    return outside(corners, move_points(inverse(part.placement), place[None]))[:, 0], owners


def _written(point: ArrayLike) -> str:
    return "(" + ", ".join(f"{value:g}" for value in point) + ")"
