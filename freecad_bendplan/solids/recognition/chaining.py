"""Joining loose curves into loops."""

from __future__ import annotations

import cmath
from collections import defaultdict
from typing import Iterable, Sequence

from freecad_bendplan.solids.recognition.plane_curves import Curve, Loop

# Ends this close, in mm, are one point.
COINCIDENT = 1e-6
_AROUND = [(dx, dy) for dx in (-1, 0, 1) for dy in (-1, 0, 1)]


def chain(curves: Sequence[Curve], gap: float) -> tuple[list[Loop], list[list[Curve]]]:
    """The loops that the curves make, stepping over at most ``gap``, and the runs left open."""
    starts = _Starts(curves, gap)
    loops: list[Loop] = []
    open_runs: list[list[Curve]] = []
    # From a long curve: a tiny one could close on itself, or be a stray.
    for first in sorted(range(len(curves)), key=lambda i: -abs(curves[i].end - curves[i].start)):
        if first not in starts.unused:
            continue
        run = [curves[first]]
        following = starts.after(run[-1])
        while following is not None and following != first:
            starts.unused.remove(following)
            run.append(curves[following])
            following = starts.after(run[-1])
        starts.unused.remove(first)
        if following is None:
            open_runs.append(run)
        else:
            loops.append(welded(run))
    return loops, open_runs


def welded(run: Sequence[Curve]) -> Loop:
    """Each curve made to end exactly where the next starts."""
    return Loop(
        tuple(
            Curve((*curve.points[:-1], following.start), curve.bulge)
            for curve, following in zip(run, (*run[1:], run[0]))
        )
    )


class _Starts:
    """The curves not yet chained, by the cell of a grid in which they start."""

    def __init__(self, curves: Sequence[Curve], gap: float) -> None:
        self._curves = curves
        self._gap = gap
        self.unused = set(range(len(curves)))
        self._cells: dict[tuple[int, int], list[int]] = defaultdict(list)
        for index, curve in enumerate(curves):
            self._cells[self._cell(curve.start)].append(index)

    def after(self, curve: Curve) -> int | None:
        x, y = self._cell(curve.end)
        found = self._within(curve.end, self._cells.get((x, y), ()), COINCIDENT)
        if len(found) > 1:
            # Where loops touch, turning left keeps to the same piece of metal.
            return max(found, key=lambda index: _turn(curve, self._curves[index]))
        if not found:
            near = (index for dx, dy in _AROUND for index in self._cells.get((x + dx, y + dy), ()))
            found = self._within(curve.end, near, self._gap)
        return min(found, key=lambda i: abs(self._curves[i].start - curve.end), default=None)

    def _within(self, point: complex, indices: Iterable[int], reach: float) -> list[int]:
        return [
            index
            for index in indices
            if index in self.unused and abs(self._curves[index].start - point) <= reach
        ]

    def _cell(self, point: complex) -> tuple[int, int]:
        return round(point.real / self._gap), round(point.imag / self._gap)


def _turn(before: Curve, after: Curve) -> float:
    arriving = (before.end - before.points[-2]) * cmath.exp(0.5j * before.sweep)
    leaving = (after.points[1] - after.start) * cmath.exp(-0.5j * after.sweep)
    # Doubling straight back, as along a slit, counts as the sharpest turn to the right.
    return cmath.phase(leaving * arriving.conjugate() * cmath.exp(1j * COINCIDENT))
