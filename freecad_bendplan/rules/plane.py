"""Measurements on polygons. An array of edges has the shape (n, 2, 2): starts and ends."""

from __future__ import annotations

import numpy as np

from freecad_bendplan.sheet.transform import Array


def edges_of(polygon: Array) -> Array:
    return np.stack([polygon, np.roll(polygon, -1, axis=0)], axis=1)


def distances(points: Array, edges: Array) -> Array:
    """From each of the points (m, 2) to the nearest of the edges."""
    starts, runs = edges[:, 0], edges[:, 1] - edges[:, 0]
    offsets = points[:, None] - starts
    lengths = np.maximum(np.sum(runs * runs, axis=1), np.finfo(float).tiny)
    shares = np.clip(np.sum(offsets * runs, axis=2) / lengths, 0.0, 1.0)
    gaps = offsets - shares[..., None] * runs
    return np.sqrt(np.sum(gaps * gaps, axis=2).min(axis=1))


def crossings(edges: Array, axis: int, level: float) -> tuple[Array, Array]:
    """Which edges cross the line where coordinate ``axis`` is ``level``, and where along it."""
    beyond = edges[:, :, axis] > level
    which = np.flatnonzero(beyond[:, 0] != beyond[:, 1])
    starts, runs = edges[which, 0], edges[which, 1] - edges[which, 0]
    shares = (level - starts[:, axis]) / runs[:, axis]
    return which, starts[:, 1 - axis] + shares * runs[:, 1 - axis]


def heights_between(polygon: Array, low: float, high: float) -> Array:
    """The second coordinates of the corners of the polygon, cut to a range of the first."""
    edges = edges_of(polygon)
    inside = polygon[(polygon[:, 0] >= low) & (polygon[:, 0] <= high), 1]
    return np.concatenate([inside, crossings(edges, 0, low)[1], crossings(edges, 0, high)[1]])
