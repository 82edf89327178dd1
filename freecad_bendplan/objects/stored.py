"""Dataclasses as the text of a property, and digests that tell when something changed."""

from __future__ import annotations

import hashlib
import json
from functools import lru_cache
from typing import Any, TypeVar

from freecad_bendplan.errors import InputError
from freecad_bendplan.exchange.record import from_record, to_record

Stored = TypeVar("Stored")

# A digest overlooks differences beyond this many decimals, which are the kernel's round-off.
_DECIMALS = 6


def dump(value: Any) -> str:
    return json.dumps(to_record(value), separators=(",", ":"))


def load(cls: type[Stored], text: str) -> Stored:
    """The same text gives the same object, so what is cached on it is kept."""
    return _load(cls, text)  # type: ignore[arg-type]


def digest(*values: Any) -> str:
    text = json.dumps(_rounded(to_record(values)), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:24]


@lru_cache(maxsize=64)
def _load(cls: Any, text: str) -> Any:
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"The {cls.__name__} stored in the document is damaged.") from error
    return from_record(cls, data)


def _rounded(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _rounded(item) for key, item in data.items()}
    if isinstance(data, list):
        return [_rounded(item) for item in data]
    is_number = isinstance(data, (int, float)) and not isinstance(data, bool)
    return round(float(data), _DECIMALS) + 0.0 if is_number else data
