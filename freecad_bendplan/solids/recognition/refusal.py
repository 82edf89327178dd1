"""The sentence that says why a solid is not unfolded."""

from __future__ import annotations

from typing import Iterable

from freecad_bendplan.errors import NotSheetError
from freecad_bendplan.solids.recognition.topology import Face

_NAMED_IN_MESSAGE = 4


class SharpCornerError(NotSheetError):
    """The solid is sheet, but its bends are drawn as sharp corners and no radius was given."""


def refusal(
    reason: str, faces: Iterable[Face], kind: type[NotSheetError] = NotSheetError
) -> NotSheetError:
    """The faces are named in the order given, so the most telling should come first."""
    names = list(dict.fromkeys(face.name for face in faces))
    listed = ", ".join(names[:_NAMED_IN_MESSAGE])
    if len(names) > _NAMED_IN_MESSAGE:
        listed += f" and {len(names) - _NAMED_IN_MESSAGE} more"
    return kind(f"The solid cannot be unfolded: {reason} ({listed}).", names)
