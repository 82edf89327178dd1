"""Finding the panels, by walking from a seed over both skins and across every tangent line."""

from __future__ import annotations

from collections import defaultdict, deque
from dataclasses import dataclass, field
from typing import AbstractSet, NamedTuple, Union

from freecad_bendplan.solids.recognition.bend_ends import has_free_ends, is_smooth
from freecad_bendplan.solids.recognition.corners import Corner, corners_of
from freecad_bendplan.solids.recognition.pairing import Pairing
from freecad_bendplan.solids.recognition.panels import Flat, Panel, Side, Strip
from freecad_bendplan.solids.recognition.refusal import refusal
from freecad_bendplan.solids.recognition.seeds import Seed
from freecad_bendplan.solids.recognition.surfaces import TANGENT, Cylinder, Plane, parallel
from freecad_bendplan.solids.recognition.topology import Border, Face, Form, Patch

# How far from a strip's end, in mm, its tangent line may be drawn.
_AT_END = 0.05


class End(NamedTuple):
    """End 0 or 1 of a strip."""

    strip: Strip
    number: int

    @property
    def opposite(self) -> End:
        return End(self.strip, 1 - self.number)


class Owner(NamedTuple):
    panel: Panel
    side: Side


Place = Union[Flat, End]


@dataclass
class Skeleton:
    """``joins`` says which flats and strip ends meet.

    ``corners`` holds the sharp corners that stand for bends, with their strips. ``seams`` are
    sharp corners at which flanges that bends already connect have been fused together.
    """

    thickness: float
    flats: list[Flat] = field(default_factory=list)
    strips: list[Strip] = field(default_factory=list)
    owners: dict[Patch, Owner] = field(default_factory=dict)
    joins: dict[Place, list[Place]] = field(default_factory=lambda: defaultdict(list))
    corners: dict[Strip, Corner] = field(default_factory=dict)
    seams: list[Corner] = field(default_factory=list)

    @property
    def panels(self) -> list[Panel]:
        return [*self.flats, *self.strips]

    @property
    def is_bent(self) -> bool:
        """Whether it has true, round bends: the best sign that a solid was drawn as sheet."""
        return len(self.strips) > len(self.corners)

    def faces_at(self, strip: Strip) -> list[Face]:
        return self.corners[strip].faces if strip in self.corners else strip.faces


class Walk:
    """Patches in ``barred`` are never entered. Sharp corners get the inner ``sharp_radius``."""

    def __init__(
        self, pairing: Pairing, seed: Seed, barred: AbstractSet[Patch], sharp_radius: float
    ) -> None:
        self._pairing = pairing
        self._seed = seed
        self._barred = set(barred)
        self._sharp_radius = sharp_radius
        self._found = Skeleton(seed.thickness)
        self._waiting: deque[Panel] = deque()
        # Which flats are connected by true bends: those with the same number.
        self._groups: dict[Panel, int] = {}

    def run(self) -> Skeleton:
        patch, thickness = self._seed
        make = self._pairing.flat if isinstance(patch.surface, Plane) else self._pairing.strip
        first = make(patch, Side.TOP, thickness)
        if first is None:
            raise refusal("it is a closed tube, which has no edge to open it from", patch.faces)
        self._spread(first)
        turned: set[frozenset[Patch]] = set()
        for flat in self._found.flats:
            for corner in corners_of(flat, self._pairing):
                if corner.key not in turned and not corner.key & self._barred:
                    turned.add(corner.key)
                    self._turn(corner)
        return self._found

    def _spread(self, first: Panel) -> None:
        group = len(self._groups)
        self._add(first)
        while self._waiting:
            panel = self._waiting.popleft()
            self._groups[panel] = group
            for side, patches in panel.skins.items():
                for border in (border for patch in patches for border in patch.borders):
                    if border.edge.form is Form.LINE:
                        for other in border.neighbours:
                            self._cross(panel, side, border, other)

    def _add(self, panel: Panel) -> None:
        for side, patches in panel.skins.items():
            for patch in patches:
                if patch in self._found.owners:
                    raise refusal("its two sides run into each other", patch.faces)
                self._found.owners[patch] = Owner(panel, side)
        if isinstance(panel, Strip):
            self._found.strips.append(panel)
        elif isinstance(panel, Flat):
            self._found.flats.append(panel)
        self._waiting.append(panel)

    def _cross(self, panel: Panel, side: Side, border: Border, other: Face) -> None:
        if not _is_tangent_line(border, other) or other.patch in self._barred:
            return
        here = _place(panel, border)
        if here is None:
            return
        if other.patch not in self._found.owners:
            beyond = self._panel_of(other.patch, side, border)
            if beyond is None:
                self._barred.add(other.patch)
                return
            self._add(beyond)
        owner = self._found.owners[other.patch]
        there = _place(owner.panel, border)
        if there is not None and owner.side is side:
            self._join(here, there)

    def _panel_of(self, patch: Patch, side: Side, border: Border) -> Panel | None:
        thickness = self._found.thickness
        if isinstance(patch.surface, Plane):
            return self._pairing.flat(patch, side, thickness)
        strip = self._pairing.strip(patch, side, thickness)
        if strip is None or not has_free_ends(patch, border.face.patch, thickness):
            return None
        is_edge_fillet = not strip.skins[strip.outside.other] and not _leads_on(strip)
        return None if is_edge_fillet else strip

    def _turn(self, corner: Corner) -> None:
        owners = self._found.owners
        if corner.beyond not in owners:
            self._spread(self._pairing.flat(corner.beyond, corner.inside, self._found.thickness))
        other, side = owners[corner.beyond]
        if not isinstance(other, Flat):
            return
        if self._groups[other] == self._groups[corner.flat]:
            self._found.seams.append(corner)
        elif side is corner.inside:
            strip = corner.strip(self._sharp_radius)
            self._found.strips.append(strip)
            self._found.corners[strip] = corner
            self._join(corner.flat, End(strip, 0))
            self._join(other, End(strip, 1))

    def _join(self, here: Place, there: Place) -> None:
        self._found.joins[here].append(there)
        self._found.joins[there].append(here)


def _is_tangent_line(border: Border, other: Face) -> bool:
    cylinders = [s for s in (border.face.surface, other.surface) if isinstance(s, Cylinder)]
    return (
        other.surface is not None
        and bool(cylinders)
        and all(parallel(border.direction, each.axis, TANGENT) for each in cylinders)
        and is_smooth(border, other)
    )


def _place(panel: Panel, border: Border) -> Place | None:
    if isinstance(panel, Flat):
        return panel
    assert isinstance(panel, Strip)
    across = float(panel.flatten(border.edge.middle)[0])
    number = int(across > panel.width / 2.0)
    reach = _AT_END + TANGENT * panel.mid_radius
    return End(panel, number) if abs(across - number * panel.width) < reach else None


def _leads_on(strip: Strip) -> bool:
    """Whether the outer skin goes on smoothly at both ends."""
    ends = {
        _place(strip, border)
        for patch in strip.skins[strip.outside]
        for border in patch.borders
        if border.edge.form is Form.LINE
        and any(_is_tangent_line(border, other) for other in border.neighbours)
    }
    return len(ends - {None}) == 2
