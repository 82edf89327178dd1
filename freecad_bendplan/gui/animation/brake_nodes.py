"""The press brake in the scene. Its working parts are the bodies that collisions are held to."""

from __future__ import annotations

import itertools
from typing import Any, Collection, Sequence

import numpy as np
from pivy import coin

from freecad_bendplan.brake.bodies import (
    Body,
    Role,
    gauge_bodies,
    machine_bodies,
    mounted_tools,
)
from freecad_bendplan.brake.machine import Machine
from freecad_bendplan.brake.shop import Shop
from freecad_bendplan.brake.stroke import Finger, Mounting, Stroke
from freecad_bendplan.gui.animation.mesh import Mesh, joined, prism, slab
from freecad_bendplan.gui.animation.nodes import RED, Colour, Solid, group

_PAINT: Colour = (0.13, 0.33, 0.56)
_LIGHT_PAINT: Colour = (0.74, 0.75, 0.75)
_DARK_STEEL: Colour = (0.27, 0.29, 0.32)
_TOOL_STEEL: Colour = (0.50, 0.56, 0.64)
_COLOURS = {
    Role.PUNCH: _TOOL_STEEL,
    Role.DIE: _TOOL_STEEL,
    Role.CLAMP: _DARK_STEEL,
    Role.RAM: _PAINT,
    Role.BED: _PAINT,
    Role.FRAME: _LIGHT_PAINT,
    Role.FINGER: (0.16, 0.68, 0.80),
    Role.BEAM: (0.42, 0.44, 0.46),
}
_SEE_THROUGH = 0.8
_HIDES_THE_WORK = (Role.PUNCH, Role.CLAMP, Role.RAM, Role.FRAME)
_CLAMP_LENGTH = 150.0


class BrakeNodes:
    """The machine with the tools of one stroke."""

    def __init__(self, shop: Shop, stroke: Stroke) -> None:
        self._roles: list[tuple[Role, Solid]] = []
        self._ram, self._beam = coin.SoTranslation(), coin.SoTranslation()
        self._fingers = [coin.SoTranslation(), coin.SoTranslation()]
        ram, self.node = group(self._ram), group()
        for role, mesh in _fixed_meshes(shop, stroke).items():
            (ram if role.rides_ram else self.node).addChild(self._solid(role, mesh))
        self.node.addChild(ram)
        finger, beam = gauge_bodies(shop.machine.gauge, [Finger(0.0, 0.0, 0.0)])
        self.node.addChild(group(self._beam, self._solid(Role.BEAM, _mesh(beam))))
        for place in self._fingers:
            self.node.addChild(group(place, self._solid(Role.FINGER, _mesh(finger))))
        self._trim = _trim(shop.machine, -shop.die(stroke.die.tool).height)
        for solid in self._trim:
            self.node.addChild(solid.node)

    @property
    def solids(self) -> list[Solid]:
        return [*(solid for _, solid in self._roles), *self._trim]

    def show(self, tip_height: float, fingers: Sequence[Finger]) -> None:
        self._ram.translation = (0.0, 0.0, tip_height)
        for place, finger in zip(self._fingers, fingers):
            place.translation = (finger.x, finger.z, finger.r)
        x, r = max(finger.x for finger in fingers), min(finger.r for finger in fingers)
        self._beam.translation = (x, 0.0, r)

    def mark(self, hit: Collection[Role], see_through: bool) -> None:
        for role, solid in self._roles:
            clear = see_through and role in _HIDES_THE_WORK
            solid.paint(RED if role in hit else None, _SEE_THROUGH * clear)

    def _solid(self, role: Role, mesh: Mesh) -> Any:
        solid = Solid(mesh, _COLOURS[role], role.name.capitalize())
        self._roles.append((role, solid))
        return solid.node


def _fixed_meshes(shop: Shop, stroke: Stroke) -> dict[Role, Mesh]:
    """Tools and machine, with the punch's tip at z = 0."""
    meshes: dict[Role, list[Mesh]] = {}
    for mounting, bodies in mounted_tools(stroke, shop):
        for body in bodies:
            meshes.setdefault(body.role, []).append(_mesh(body, _joints(mounting)))
    punch, die = shop.punch(stroke.punch.tool), shop.die(stroke.die.tool)
    for body in machine_bodies(shop.machine, punch, die):
        clamps = np.arange(body.start, body.end, _CLAMP_LENGTH).tolist()
        joints = clamps if body.role is Role.CLAMP else []
        meshes.setdefault(body.role, []).append(_mesh(body, joints))
    return {role: joined(each) for role, each in meshes.items()}


def _joints(mounting: Mounting) -> list[float]:
    return [
        stretch.start + length
        for stretch in mounting.stretches
        for length in itertools.accumulate(stretch.segments[:-1])
    ]


def _mesh(body: Body, joints: Sequence[float] = ()) -> Mesh:
    return prism(body.profile, body.start, body.end, joints)


def _trim(machine: Machine, seat: float) -> list[Solid]:
    """Cylinders, crown and feet, all beyond the reach of a part that clears the ram and frames."""
    (front, floor), (back, top) = machine.frame.min(axis=0), machine.frame.max(axis=0)
    floor, top = floor + seat, top + seat
    inner = machine.between_frames / 2.0
    outer, bore = inner + machine.frame_thickness, float(np.sqrt(machine.force)) * 3.0
    turns = np.linspace(0.0, 2.0 * np.pi, 32, endpoint=False)
    circle = np.column_stack([np.cos(turns), np.sin(turns)])
    centres = [(0.0, side * (inner + outer) / 2.0) for side in (-1.0, 1.0)]
    rods = [slab([circle * front * 0.6 + at], top - machine.stroke, top) for at in centres]
    barrels = [slab([circle * bore + at], top, top + machine.stroke * 1.3) for at in centres]
    end = max(machine.bed_length / 2.0, outer + bore * 1.5)
    crown = _box((-bore * 1.5, -end, top + 1.0), (back, end, top + machine.stroke * 0.9))
    feet = [
        _box((-back / 4.0, y - bore, floor - bore / 3.0), (back, y + bore, floor))
        for _, y in centres
    ]
    return [
        Solid(joined(rods), _TOOL_STEEL),
        Solid(joined([*barrels, *feet]), _DARK_STEEL),
        Solid(crown, _LIGHT_PAINT),
    ]


def _box(low: Sequence[float], high: Sequence[float]) -> Mesh:
    outline = [(low[0], low[1]), (high[0], low[1]), (high[0], high[1]), (low[0], high[1])]
    return slab([np.array(outline)], low[2], high[2])
