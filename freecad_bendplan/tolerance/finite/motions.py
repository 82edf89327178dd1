"""Rigid motions of many parts at once: poses are (n, 4, 4), points and directions (n, 3)."""

from __future__ import annotations

import numpy as np

from freecad_bendplan.sheet.transform import Array, ArrayLike

_PERMUTATION = np.zeros((3, 3, 3))
_PERMUTATION[[0, 1, 2], [1, 2, 0], [2, 0, 1]] = 1.0
_PERMUTATION[[0, 1, 2], [2, 0, 1], [1, 2, 0]] = -1.0
# Turns are taken to be at least this, in radians, so that nothing is divided by 0.
_LEAST_TURN = 1e-9


def still(count: int) -> Array:
    return np.tile(np.eye(4), (count, 1, 1))


def carried_out(twists: Array) -> Array:
    """The screw motions of which ``twists`` (n, 6) are the first order."""
    generator = np.zeros((len(twists), 4, 4))
    generator[:, :3, :3] = -(twists[:, :3] @ _PERMUTATION.reshape(3, 9)).reshape(-1, 3, 3)
    generator[:, :3, 3] = twists[:, 3:]
    turn = np.maximum(lengths(twists[:, :3]), _LEAST_TURN)[:, None, None]
    square = generator @ generator
    second, third = 2.0 * (np.sin(turn / 2.0) / turn) ** 2, (turn - np.sin(turn)) / turn**3
    return np.eye(4) + generator + second * square + third * (square @ generator)


def inverted(poses: Array) -> Array:
    back = poses.copy()
    back[:, :3, :3] = poses[:, :3, :3].transpose(0, 2, 1)
    back[:, :3, 3:] = -back[:, :3, :3] @ poses[:, :3, 3:]
    return back


def turned(poses: Array, directions: ArrayLike) -> Array:
    """Of one direction (3,), or of one for each pose."""
    return (poses[:, :3, :3] @ np.asarray(directions)[..., None])[..., 0]


def placed(poses: Array, points: ArrayLike) -> Array:
    return turned(poses, points) + poses[:, :3, 3]


def dots(first: Array, second: Array) -> Array:
    return (first * second).sum(axis=-1)


def crossed(first: ArrayLike, second: ArrayLike) -> Array:
    """``np.cross``, in a fraction of its time."""
    return np.einsum("ijk,...j,...k->...i", _PERMUTATION, first, second)


def lengths(vectors: Array) -> Array:
    return np.sqrt(dots(vectors, vectors))


def units(vectors: Array) -> Array:
    return vectors / lengths(vectors)[..., None]
