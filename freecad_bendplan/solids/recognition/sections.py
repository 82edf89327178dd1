"""A panel's shape in the blank: its silhouette, so that cutting removes nothing the part has."""

from __future__ import annotations

from collections import defaultdict
from typing import AbstractSet, Iterator, Sequence

import numpy as np

from freecad_bendplan.solids.recognition.chaining import COINCIDENT
from freecad_bendplan.solids.recognition.overlay import union
from freecad_bendplan.solids.recognition.plane_curves import Curve, Loop, windings
from freecad_bendplan.solids.recognition.topology import Face, connected
from freecad_bendplan.solids.recognition.tracing import GAP, Trace

# Loops of the two skins that agree to this, in mm, are the same cut.
_SAME_CUT = 2e-3
_CELL = 0.0731


def without_faces(trace: Trace, formed: AbstractSet[Face]) -> list[Loop]:
    """The loop as it was cut, before these faces were pressed out of the sheet."""
    kept = [face not in formed for face in trace.beyond]
    if all(kept):
        return [trace.loop]
    runs = list(_runs(trace.loop.curves, kept))
    if trace.loop.area > 0.0:
        return [_closed(runs)] if runs else []
    slits = (_closed([run]) for run in runs)
    return [slit for slit in slits if -slit.area > GAP * slit.length]


def silhouette(skins: Sequence[Sequence[Loop]]) -> list[Loop]:
    """The union of one or two skins, at a cost that grows only with how much they differ."""
    if len(skins) == 1:
        return list(skins[0])
    same, first, second = _matched(*skins)
    sides = {**dict.fromkeys(first, 0), **dict.fromkeys(second, 1)}
    rest = [loop for loop in sides if loop.area > 0.0]
    outlines_differ = bool(rest)
    for group in _overlapping([loop for loop in sides if loop.area < 0.0]):
        shapes = [[loop for loop in group if sides[loop] == side] for side in (0, 1)]
        if all(shapes):
            same.extend(union(shapes, unbounded=(0, 1)))
        elif outlines_differ:
            rest.extend(group)
    if rest:
        same.extend(union([[loop for loop in rest if sides[loop] == side] for side in (0, 1)]))
    return same


def widened(loops: Sequence[Loop], shadow: Sequence[Loop]) -> list[Loop]:
    """The union with a small shape, leaving alone the holes that are nowhere near it."""
    if not shadow:
        return list(loops)
    boxes = np.array([loop.box for loop in shadow])
    low, high = boxes[:, :2].min(axis=0) - GAP, boxes[:, 2:].max(axis=0) + GAP

    def is_far(loop: Loop) -> bool:
        left, bottom, right, top = loop.box
        return loop.area < 0 and (
            right < low[0] or top < low[1] or left > high[0] or bottom > high[1]
        )

    near = [loop for loop in loops if not is_far(loop)]
    return [loop for loop in loops if is_far(loop)] + union([near, shadow])


def pieces(loops: Sequence[Loop]) -> list[tuple[Loop, list[Loop]]]:
    """Each outline with its holes."""
    outlines = sorted((loop for loop in loops if loop.area > 0.0), key=lambda loop: loop.area)
    holes = [loop for loop in loops if loop.area < 0.0]
    found = []
    for outline in outlines[:-1]:
        inside = windings(outline.chords, np.array([_beside(hole) for hole in holes])) > 0
        found.append((outline, [hole for hole, within in zip(holes, inside) if within]))
        holes = [hole for hole, within in zip(holes, inside) if not within]
    return found + [(outline, holes) for outline in outlines[-1:]]


def _beside(hole: Loop) -> complex:
    """A point in the metal next to the hole."""
    start, end = hole.chords[np.abs(hole.chords[:, 1] - hole.chords[:, 0]).argmax()]
    return (start + end) / 2.0 + _SAME_CUT * 1j * (end - start) / abs(end - start)


def _runs(curves: Sequence[Curve], kept: list[bool]) -> Iterator[list[Curve]]:
    first = kept.index(False)
    run: list[Curve] = []
    for index in (*range(first + 1, len(curves)), *range(first + 1)):
        if kept[index]:
            run.append(curves[index])
        elif run:
            yield run
            run = []


def _closed(runs: list[list[Curve]]) -> Loop:
    curves: list[Curve] = []
    for run, following in zip(runs, runs[1:] + runs[:1]):
        curves.extend(run)
        if abs(following[0].start - run[-1].end) > COINCIDENT:
            curves.append(Curve((run[-1].end, following[0].start)))
    return Loop(tuple(curves))


def _matched(
    first: Sequence[Loop], second: Sequence[Loop]
) -> tuple[list[Loop], list[Loop], list[Loop]]:
    """The loops that both have, and the rest of each."""

    def cell(loop: Loop) -> tuple[int, int]:
        return round(loop.middle.real / _CELL), round(loop.middle.imag / _CELL)

    by_cell = defaultdict(list)
    for loop in second:
        by_cell[cell(loop)].append(loop)
    twins = {
        loop: twin for loop in first for twin in by_cell.get(cell(loop), ()) if _agree(loop, twin)
    }
    # Outlines are matched all or none, as the holes of one may lie in another.
    if any(loop.area > 0.0 for loop in {*first, *second} - {*twins, *twins.values()}):
        twins = {loop: twin for loop, twin in twins.items() if loop.area < 0.0}
    taken = {*twins, *twins.values()}
    return (
        list(twins),
        [loop for loop in first if loop not in taken],
        [loop for loop in second if loop not in taken],
    )


def _agree(first: Loop, second: Loop) -> bool:
    if max(abs(one - other) for one, other in zip(first.box, second.box)) > _SAME_CUT:
        return False
    # A long outline must not hide a small difference, so the allowance is capped.
    if abs(first.area - second.area) > _SAME_CUT * min(first.length, 10.0):
        return False
    return len(first.curves) <= 2 or _has_corners_of(first, second)


def _has_corners_of(first: Loop, second: Loop) -> bool:
    if len(first.curves) != len(second.curves):
        return abs(first.length - second.length) < 10.0 * _SAME_CUT
    offset = sum(curve.start for curve in first.curves) - sum(c.start for c in second.curves)
    return abs(offset) < 10.0 * _SAME_CUT and abs(first.length - second.length) < 10.0 * _SAME_CUT


def _overlapping(loops: list[Loop]) -> Iterator[list[Loop]]:
    boxes = np.array([loop.box for loop in loops]).reshape(-1, 4)
    left, bottom, right, top = boxes.T.copy()

    def touching(index: int) -> list[int]:
        across = (left <= right[index]) & (right >= left[index])
        return np.flatnonzero(across & (bottom <= top[index]) & (top >= bottom[index])).tolist()

    return ([loops[index] for index in group] for group in connected(range(len(loops)), touching))
