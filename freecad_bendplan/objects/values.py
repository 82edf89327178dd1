"""Checks of the arguments that a script gives to the public functions."""

from __future__ import annotations

import math
import numbers
from typing import Any, Iterable

from freecad_bendplan.errors import InputError
from freecad_bendplan.exchange.text import shorten


def as_number(value: Any, what: str, least: float = 0.0) -> float:
    """A plain number, or a FreeCAD quantity in millimetres or degrees."""
    number = getattr(value, "Value", value)
    if isinstance(number, bool) or not isinstance(number, numbers.Real):
        raise InputError(f"{what} must be a number, not {shorten(str(value))}.")
    if not math.isfinite(number):
        raise InputError(f"{what} must be a finite number, not {number}.")
    if float(number) < least:
        raise InputError(f"{what} must be {least:g} or more, not {float(number):g}.")
    return float(number)


def as_point(value: Any, what: str) -> tuple[float, float, float]:
    try:
        x, y, z = value
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be a point (x, y, z), not {shorten(str(value))}.") from error
    x, y, z = (as_number(each, f"A coordinate of {what.lower()}", -math.inf) for each in (x, y, z))
    return x, y, z


def as_choice(value: Any, what: str, choices: Iterable[str]) -> str:
    """One of the choices, whatever the letter case, spaces and hyphens; enums by their value."""

    def plain(text: str) -> str:
        return "".join(letter for letter in text.casefold() if letter.isalnum())

    known = {plain(choice): choice for choice in choices}
    wanted = str(getattr(value, "value", value))
    if plain(wanted) not in known:
        listed = ", ".join(known.values())
        raise InputError(f"{what} must be one of {listed}, not {shorten(wanted)}.")
    return known[plain(wanted)]


def as_list(value: Any) -> list[Any]:
    """One thing or several."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def as_ids(value: str | Iterable[str]) -> list[str]:
    return [str(each) for each in as_list(value)]
