"""Checked reading of the objects in a JSON file."""

from __future__ import annotations

import difflib
import math
import re
from enum import Enum
from typing import Any, Iterable, TypeVar

from freecad_bendplan.errors import InputError
from freecad_bendplan.exchange.text import parse_number, shorten

Choice = TypeVar("Choice", bound=Enum)

_REQUIRED: Any = object()
# Nothing in a shop is this large, and squares of it still fit a float with ease.
_LARGEST_NUMBER = 1e12
# All but tabs and line breaks. No file name, terminal or XML file takes them as text.
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


class Fields:
    """One JSON object with only the ``known`` keys. ``where`` names it in messages.

    A getter without a default requires its key. ``null`` counts as an absent key.
    """

    def __init__(self, data: Any, where: str, known: Iterable[str]) -> None:
        if not isinstance(data, dict):
            raise InputError(f"{_capital(where)} must be an object, not {shorten(data)}.")
        self.where = where
        self._data = {key: value for key, value in data.items() if value is not None}
        allowed = list(known)
        for key in data:
            if key not in allowed:
                close = difflib.get_close_matches(key, allowed, n=1)
                hint = f'did you mean "{close[0]}"?' if close else f"use {', '.join(allowed)}."
                raise InputError(f"{_capital(where)} has the unknown key {shorten(key)}: {hint}")

    def __contains__(self, key: str) -> bool:
        return key in self._data

    def place(self, key: str) -> str:
        """The start of a sentence about a key."""
        return f'"{key}" in {self.where}'

    def raw(self, key: str, default: Any = _REQUIRED) -> Any:
        if key not in self._data and default is _REQUIRED:
            raise InputError(f'{_capital(self.where)} lacks the key "{key}".')
        return self._data.get(key, default)

    def number(
        self,
        key: str,
        default: Any = _REQUIRED,
        *,
        least: float = -math.inf,
        most: float = math.inf,
        positive: bool = False,
    ) -> float:
        if key not in self:
            return self.raw(key, default)
        value = as_number(self.raw(key), self.place(key))
        if positive and value <= 0.0:
            raise InputError(f"{self.place(key)} must be greater than 0, not {value:g}.")
        if value < least:
            raise InputError(f"{self.place(key)} must be at least {least:g}, not {value:g}.")
        if value > most:
            raise InputError(f"{self.place(key)} must be at most {most:g}, not {value:g}.")
        return value

    def count(self, key: str, default: Any = _REQUIRED, *, most: float = math.inf) -> int:
        """A whole number from 1."""
        if key not in self:
            return self.raw(key, default)
        value = self.number(key, least=1.0, most=most)
        if not value.is_integer():
            raise InputError(f"{self.place(key)} must be a whole number, not {value:g}.")
        return int(value)

    def numbers(self, key: str, default: Any = _REQUIRED, *, count: int = 0) -> tuple[float, ...]:
        if key not in self:
            return self.raw(key, default)
        return as_numbers(self.raw(key), self.place(key), count)

    def text(self, key: str, default: Any = _REQUIRED) -> str:
        if key not in self:
            return self.raw(key, default)
        value = self.raw(key)
        # A name such as 5052 is often typed without quotes.
        if isinstance(value, bool) or not isinstance(value, (str, int)):
            raise InputError(f"{self.place(key)} must be text, not {shorten(value)}.")
        if _CONTROL.search(str(value)):
            raise InputError(f"{self.place(key)} holds a control character: {shorten(value)}.")
        # Half of an escaped surrogate pair could never be written out again.
        return str(value).strip().encode("utf-8", "replace").decode("utf-8")

    def flag(self, key: str, default: Any = _REQUIRED) -> bool:
        if key not in self:
            return self.raw(key, default)
        word = str(self.raw(key)).strip().lower()
        if word not in ("true", "false"):
            raise InputError(f"{self.place(key)} must be true or false, not {shorten(word)}.")
        return word == "true"

    def choice(self, key: str, options: type[Choice], default: Any = _REQUIRED) -> Choice:
        """The member with this value, in any letter case and with any spaces or hyphens."""
        if key not in self:
            return self.raw(key, default)
        for option in options:
            if letters_of(str(option.value)) == letters_of(self.text(key)):
                return option
        names = ", ".join(str(option.value) for option in options)
        raise InputError(f"{self.place(key)} must be one of {names}, not {shorten(self.raw(key))}.")

    def items(self, key: str, default: Any = _REQUIRED) -> list[Any]:
        value = self.raw(key, default)
        if key in self and not isinstance(value, list):
            raise InputError(f"{self.place(key)} must be a list, not {shorten(value)}.")
        return value

    def each(self, key: str) -> list[Fields]:
        """For each item of a list, an object that has it under the same key."""
        return [Fields({key: item}, self.where, [key]) for item in self.items(key, [])]

    def texts(self, key: str) -> tuple[str, ...]:
        return tuple(item.text(key) for item in self.each(key))

    def child(self, key: str, known: Iterable[str]) -> Fields:
        """A nested object; an empty one when the key is absent."""
        return Fields(self.raw(key, {}), self.place(key), known)

    def children(self, key: str, known: Iterable[str]) -> list[Fields]:
        """A list of objects; an empty one when the key is absent."""
        allowed = list(known)
        return [
            Fields(item, f"entry {number} of {self.place(key)}", allowed)
            for number, item in enumerate(self.items(key, []), 1)
        ]


def as_number(value: Any, where: str) -> float:
    if isinstance(value, str):
        value = parse_number(value, _capital(where))
    if isinstance(value, bool) or not isinstance(value, (int, float)):
        raise InputError(f"{_capital(where)} must be a number, not {shorten(value)}.")
    if not abs(value) <= _LARGEST_NUMBER:
        raise InputError(f"{_capital(where)} must be a finite number, not {shorten(value)}.")
    return float(value)


def as_numbers(value: Any, where: str, count: int = 0) -> tuple[float, ...]:
    """A list of numbers: of exactly ``count``, unless that is 0."""
    if not isinstance(value, (list, tuple)) or (count and len(value) != count):
        wanted = f"{count} numbers" if count else "numbers"
        raise InputError(f"{_capital(where)} must be a list of {wanted}, not {shorten(value)}.")
    return tuple(as_number(item, f"each value of {where}") for item in value)


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def letters_of(text: str) -> str:
    """A keyword without its letter case, spaces and hyphens."""
    return re.sub(r"[\s_-]", "", text).lower()
