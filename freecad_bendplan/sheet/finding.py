"""Something that the user should know about a part or its plan."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum


class Severity(Enum):
    NOTE = "note"
    WARNING = "warning"
    ERROR = "error"


@dataclass(frozen=True)
class Finding:
    """``point`` is in the finished part, ``flat_point`` in the blank; ``subjects`` are ids."""

    rule: str
    message: str
    severity: Severity = Severity.WARNING
    subjects: tuple[str, ...] = ()
    point: tuple[float, float, float] | None = None
    flat_point: tuple[float, float] | None = None
    measured: float | None = None
    limit: float | None = None
    cure: str = ""
