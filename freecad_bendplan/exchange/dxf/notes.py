"""What a drawing's texts say of its bends, its sheet and its units."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Iterable

from freecad_bendplan.exchange.dxf.layers import DOWN_WORDS, UP_WORDS

LONGEST_NOTE = 400
_SPELLINGS = str.maketrans("\N{MINUS SIGN}\N{EN DASH}º˚", "--°°")
_NUMBER = r"(?:[0-9]+(?:[.,][0-9]+)?|[.,][0-9]+)"
_UNIT = r'(?:MM\b|INCH(?:ES)?\b|IN\b|")'
_DIRECTION = re.compile(rf"\b(?:({UP_WORDS})|{DOWN_WORDS})(?![A-Z])")
_RADIUS = re.compile(rf"(?<![A-Z])(?:RADIUS|RADII|RAD|IR|RI|R) ?[=:]? ?({_NUMBER}) ?({_UNIT})?")
_OTHER_FIGURES = re.compile(rf"\b(?:K|KF|K-FACTOR|BA|BD|T|V|L) ?[=:]? ?-?{_NUMBER}")
_LABEL = re.compile(r"^(B[0-9]+(?:\.[0-9]+)?)\b")
_HEM = re.compile(rf"(?<![A-Z])H ?([+-]?){_NUMBER}|\bHEM\b")
_ANGLE = re.compile(rf"(?<![0-9.,])([+-]?) ?({_NUMBER}) ?(°|DEG(?:REES?)?\b)?")
_FILLER = re.compile(r"\b(?:BENDS?|FOLD|ANGLE|NACH|INNER|INSIDE|INTERNAL)\b|[\s,;:=/()\[\]]")
_FOR_ALL = re.compile(r"\bALL (?:\w+ )?BENDS?\b|^(?:INNER |INSIDE )?BEND RADI")
_THICKNESS = re.compile(rf"\b(?:THICKNESS|THK)\b ?[=:]? ?({_NUMBER}) ?({_UNIT})")
_UNITS = re.compile(r"(?:^UNITS? ?[=:]?|\bDIMENSIONS (?:ARE )?IN) ?(MM|MILLIMET|IN)")


@dataclass(frozen=True)
class BendNote:
    """``is_bare`` marks an angle with no UP or DOWN, which may be meant as the included angle."""

    angle: float | None = None
    up: bool | None = None
    radius: float | None = None
    label: str = ""
    is_bare: bool = False
    is_for_all: bool = False


def bend_note(text: str, scale: float, *, on_bend_layer: bool = False) -> BendNote | None:
    """Read "UP 90° R2", "-45 R=1.5", "H+30" and the like; ``scale`` is mm per drawing unit."""
    rest = _plain(text)
    is_for_all = bool(_FOR_ALL.search(rest))
    label, rest = _take(_LABEL, rest)
    direction, rest = _take(_DIRECTION, rest)
    radius, rest = _take(_RADIUS, _OTHER_FIGURES.sub(" ", rest))
    hem, rest = _take(_HEM, rest)
    figures = list(_ANGLE.finditer(rest))
    angle = next((one for one in figures if one[3]), figures[0] if len(figures) == 1 else None)
    if angle is not None and not (direction or angle[1] or angle[3] or radius or on_bend_layer):
        return None
    is_whole = len(figures) < 2 and not _FILLER.sub("", _ANGLE.sub("", rest))
    if not (is_whole or is_for_all or (direction and angle and angle[3])):
        return None
    sign = (hem and hem[1]) or (angle and angle[1])
    note = BendNote(
        angle=_number(angle[2]) if angle else 180.0 if hem else None,
        up=bool(direction[1]) if direction else sign == "+" if sign else None,
        radius=_length(radius, scale) if radius else None,
        label=label[1] if label else "",
        is_bare=bool(angle and not direction),
        is_for_all=is_for_all,
    )
    return None if (note.angle, note.up, note.radius) == (None, None, None) else note


def stated_thickness(texts: Iterable[str]) -> float | None:
    matches = (_THICKNESS.search(_plain(text)) for text in texts)
    return next((_length(match, 1.0) for match in matches if match), None)


def stated_units(texts: Iterable[str]) -> str | None:
    matches = (_UNITS.search(_plain(text)) for text in texts)
    found = {"inch" if match[1] == "IN" else "mm" for match in matches if match}
    return found.pop() if len(found) == 1 else None


def stated_included(texts: Iterable[str]) -> bool | None:
    """Whether a note says that angles are included ones, or from flat."""
    for text in map(_plain, texts):
        if re.search(r"\bANGLES ARE (?:THE )?(?:INCLUDED|FROM FLAT)", text):
            return "INCLUDED" in text
    return None


def _plain(text: str) -> str:
    return text[:LONGEST_NOTE].translate(_SPELLINGS).upper().replace("%%D", "°")


def _take(pattern: re.Pattern[str], text: str) -> tuple[re.Match[str] | None, str]:
    return pattern.search(text), pattern.sub(" ", text, count=1)


def _number(written: str) -> float:
    return float(written.replace(",", "."))


def _length(match: re.Match[str], scale: float) -> float:
    return _number(match[1]) * (scale if not match[2] else 1.0 if match[2] == "MM" else 25.4)
