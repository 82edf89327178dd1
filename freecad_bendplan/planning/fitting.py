"""Whether tools fit a laid part, and how long they may be."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Callable, Hashable

from freecad_bendplan.brake.bodies import Role, machine_bodies, profile_below
from freecad_bendplan.brake.collision.access import clearest_way
from freecad_bendplan.brake.collision.intervals import Interval, Intervals, common, without
from freecad_bendplan.brake.collision.lay import Lay
from freecad_bendplan.brake.collision.section import NO_HITS, Hits
from freecad_bendplan.brake.collision.travel import AXIAL_CLEARANCE, Travel, travel_of
from freecad_bendplan.brake.motion import hem_reach
from freecad_bendplan.brake.shop import Shop
from freecad_bendplan.brake.stroke import StrokeKind
from freecad_bendplan.brake.tool import Punch
from freecad_bendplan.planning.operations import Operation
from freecad_bendplan.planning.toolsets import NO_HORNS, Toolset

# A tool may stop short of a bend's end by its outer radius, a thickness and this much, in mm:
# room for a wall that stands there, and half a step of the segments.
SHORTFALL = 3.0
# But never by more than this share of the bend's length.
SHORTFALL_SHARE = 0.25
# Rounding must not eat into the clearance that the last check asks for.
END_ROOM = AXIAL_CLEARANCE + 0.01


@dataclass(frozen=True)
class Seat:
    """One stretch of tools. It must ``cover`` so much of the ``bend``, and stay in its rooms."""

    bend: Interval
    cover: Interval
    punch_room: Interval
    die_room: Interval


@dataclass(frozen=True)
class Fit:
    """``slide`` is the way along the bed (+1, -1) that the part comes off, or 0 for the front.

    ``deep`` is the stretch where the part reaches back as far as the side frames.
    """

    seats: tuple[Seat, ...]
    slide: int
    deep: Interval | None
    tip_heights: tuple[float, float]


class Fitter:
    """Tries toolsets on one lay. ``blame`` gathers the bends that the failures depend on.

    Seen from the part, a punch's path does not depend on the die nor a die's on the punch, so each
    tool is looked at once.
    """

    def __init__(self, lay: Callable[[], Lay], operation: Operation, shop: Shop) -> None:
        self._lay, self._operation, self._shop = lay, operation, shop
        self._hits: dict[Hashable, Hits] = {}
        self._clear: dict[Hashable, bool] = {}
        self.blame = 0
        laid = lay()
        self.spans = laid.spans
        slack = laid.bend.inner_radius + 2.0 * laid.part.thickness + SHORTFALL
        insets = (min(slack, SHORTFALL_SHARE * (end - start)) for start, end in self.spans)
        self.covers = tuple((a + inset, b - inset) for (a, b), inset in zip(self.spans, insets))

    def fit(self, toolset: Toolset) -> Fit | None:
        punch = (toolset.punch, toolset.reversed)
        if not (self.die_is_clear(toolset) and self._is_clear(punch, toolset, True)):
            return None
        travel = self.travel(toolset)
        tips = float(travel.tip_heights[0]), float(travel.tip_heights[-1])
        if not all(self._shop.reaches(toolset.punch, toolset.die, tip) for tip in tips):
            return None
        body = self._tool_hits(toolset, Role.PUNCH)
        if not self._seats(toolset, body):
            return None
        frames = self._tool_hits(toolset, Role.FRAME).intervals
        deep = (frames[0][0], frames[-1][1]) if frames else None
        seats = self._seats(toolset, body + self._in_and_out(toolset))
        if seats:
            return Fit(seats, 0, deep, tips)
        seats = self._seats(toolset, body)
        ends = seats[0].punch_room[0], seats[-1].punch_room[1]
        if len(seats) == 1 and toolset.horns == NO_HORNS and any(map(math.isinf, ends)):
            return Fit(seats, 1 if math.isinf(ends[0]) else -1, deep, tips)
        return None

    def die_is_clear(self, toolset: Toolset) -> bool:
        return self._is_clear((toolset.die, self.fold_x(toolset.punch)), toolset, False)

    @property
    def looks(self) -> int:
        return len(self._hits)

    def travel(self, toolset: Toolset) -> Travel:
        angles = self._operation.start, self._operation.overbent
        return travel_of(self._lay(), angles, *toolset[:3], self.fold_x(toolset.punch))

    def fold_x(self, punch: Punch) -> float | None:
        """A hem goes only as far under the punch as its flange needs, to keep the rest clear."""
        if self._operation.kind is not StrokeKind.FLATTEN:
            return None
        lay, (front, back) = self._lay(), punch.face
        reach = hem_reach(lay.part, lay.bends, lay.gauge_flange)
        return round(front + min(reach, back - front), 4)

    def _is_clear(self, key: Hashable, toolset: Toolset, upper: bool) -> bool:
        """Whether a tool, and the part of the machine that holds it, could cover the bends."""
        key = (key, upper and toolset.horns != NO_HORNS)
        if key not in self._clear:
            self._clear[key] = not self._blocked(toolset, upper)
        return self._clear[key]

    def _blocked(self, toolset: Toolset, upper: bool) -> bool:
        for role in (Role.PUNCH, Role.CLAMP, Role.RAM) if upper else (Role.DIE, Role.BED):
            if role is Role.PUNCH and toolset.horns != NO_HORNS:
                hits = self._toe_hits(toolset)
            else:
                hits = self._tool_hits(toolset, role)
            if role in (Role.PUNCH, Role.DIE):
                hits = hits.within(self.covers, END_ROOM)
            if hits:
                lay = self._lay()
                masks = (lay.placing([body]) for body in set(hits.bodies.tolist()))
                self.blame |= min(masks, key=lambda mask: (bin(mask).count("1"), mask))
                return True
        return False

    def _tool_hits(self, toolset: Toolset, role: Role) -> Hits:
        punch, reverse, die, _ = toolset
        subject = {Role.PUNCH: (punch, reverse), Role.DIE: die}.get(role)
        if subject is None:
            # The bed's path does depend on the die's opening.
            subject = (punch.height, punch.tip_radius) if role.rides_ram else die
        key = (role, subject, self.fold_x(punch))
        if key not in self._hits:
            travel = self.travel(toolset)
            profiles = {b.role: b.profile for b in machine_bodies(self._shop.machine, punch, die)}
            profiles.update({Role.PUNCH: travel.punch.profile, Role.DIE: die.profile})
            self._hits[key] = travel.hits(self._lay(), profiles[role], role.rides_ram)
        return self._hits[key]

    def _toe_hits(self, toolset: Toolset) -> Hits:
        key = ("toe", toolset.punch, toolset.reversed)
        if key not in self._hits and toolset.punch.horns:
            travel = self.travel(toolset)
            toe = profile_below(travel.punch.profile, toolset.punch.horns.toe_height)
            self._hits[key] = travel.hits(self._lay(), toe, True)
        return self._hits[key]

    def _in_and_out(self, toolset: Toolset) -> Hits:
        key = ("ways", toolset.punch, toolset.reversed, toolset.horns)
        if key not in self._hits:
            lay, travel, covers = self._lay(), self.travel(toolset), self.covers
            relief = _reliefs(toolset)
            covers = common(covers, ((covers[0][0] + relief[0], covers[-1][1] - relief[1]),))
            angles = self._operation.start, self._operation.target
            self._hits[key] = sum(
                (clearest_way(lay, travel, a, covers)[1] for a in angles), NO_HITS
            )
        return self._hits[key]

    def _seats(self, toolset: Toolset, body: Hits) -> tuple[Seat, ...]:
        """One seat for each run of bends with nothing in the way between them."""
        left, right = _reliefs(toolset)
        punch_rooms = tuple((a - left, b + right) for a, b in _rooms(body))
        others = self._tool_hits(toolset, Role.DIE)
        die_rooms = _rooms(others)
        if toolset.horns != NO_HORNS:
            punch_rooms = common(punch_rooms, _rooms(self._toe_hits(toolset)))
            others += self._toe_hits(toolset)
        seats: list[Seat] = []
        for span, cover in zip(self.spans, self.covers):
            punch_room, die_room = _room_for(cover, punch_rooms), _room_for(cover, die_rooms)
            if punch_room is None or die_room is None:
                self.blame |= self._lay().placing(set((body + others).bodies.tolist()))
                return ()
            if seats and (seats[-1].punch_room, seats[-1].die_room) == (punch_room, die_room):
                earlier = seats.pop()
                span, cover = (earlier.bend[0], span[1]), (earlier.cover[0], cover[1])
            seats.append(Seat(span, cover, punch_room, die_room))
        return kept_apart(seats)

    def blame_all_hits(self) -> None:
        """For a failure that comes of the rooms' sizes, such as a length that is not in stock."""
        for hits in self._hits.values():
            self.blame |= self._lay().placing(set(hits.bodies.tolist()))


def _reliefs(toolset: Toolset) -> tuple[float, float]:
    relief = toolset.punch.horns.relief if toolset.punch.horns else 0.0
    return relief * toolset.horns[0], relief * toolset.horns[1]


def _rooms(hits: Hits) -> Intervals:
    return without((start - END_ROOM, end + END_ROOM) for start, end in hits.intervals)


def _room_for(cover: Interval, rooms: Intervals) -> Interval | None:
    return next((room for room in rooms if room[0] <= cover[0] and cover[1] <= room[1]), None)


def kept_apart(seats: list[Seat]) -> tuple[Seat, ...]:
    """With a room that two neighbours share divided between them."""
    for index in range(1, len(seats)):
        left, right = seats[index - 1 : index + 1]
        wall = (left.cover[1] + right.cover[0]) / 2.0
        punches = _divided(left.punch_room, right.punch_room, wall)
        dies = _divided(left.die_room, right.die_room, wall)
        seats[index - 1] = replace(left, punch_room=punches[0], die_room=dies[0])
        seats[index] = replace(right, punch_room=punches[1], die_room=dies[1])
    return tuple(seats)


def _divided(left: Interval, right: Interval, wall: float) -> tuple[Interval, Interval]:
    return (left, right) if left[1] <= right[0] else ((left[0], wall), (wall, right[1]))
