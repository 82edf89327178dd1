"""A function's keyword arguments as an object's properties, checked before FreeCAD clamps them."""

from __future__ import annotations

import math
import numbers
import re
from typing import Any, Mapping

import FreeCAD

from freecad_bendplan.errors import InputError
from freecad_bendplan.objects.base import DocumentObject, Property
from freecad_bendplan.objects.values import as_choice, as_ids, as_number

_LARGEST_COUNT = 1_000_000


def option_name(property_name: str) -> str:
    return re.sub(r"(?<!^)(?=[A-Z])", "_", property_name).lower()


def open_properties(obj: DocumentObject) -> dict[str, Property]:
    """Those that a user sets, by their option names."""
    return {option_name(it.name): it for it in obj.Proxy.PROPERTIES if not it.flags}


def expression_of(obj: DocumentObject, property_name: str) -> str:
    return str(dict(obj.ExpressionEngine).get(property_name, ""))


def option_value(obj: DocumentObject, property_name: str) -> Any:
    value = getattr(obj, property_name)
    return value.Value if isinstance(value, FreeCAD.Units.Quantity) else value


def checked_values(obj: DocumentObject, options: Mapping[str, Any]) -> dict[str, Any]:
    """By property name. ``None`` is a size of 0, which stands for the automatic one."""
    known = open_properties(obj)
    values = {}
    for option, value in options.items():
        if option not in known:
            raise InputError(f"{obj.Label} has no option {option!r}; it has {', '.join(known)}.")
        name = known[option].name
        if expression_of(obj, name):
            raise InputError(
                f"The {option} of {obj.Label} is set by the expression {expression_of(obj, name)}:"
                " clear that first."
            )
        values[name] = _checked(obj, known[option], value)
    return values


def _checked(obj: DocumentObject, wanted: Property, value: Any) -> Any:
    what = "The " + option_name(wanted.name).replace("_", " ")
    if wanted.kind == "Length":
        return as_number(0.0 if value is None else value, what)
    if wanted.kind == "Float":
        return as_number(0.0 if value is None else value, what)
    if wanted.kind == "StringList":
        return as_ids(value)
    if wanted.kind == "Distance":
        return as_number(value, what, -math.inf)
    if wanted.kind == "Angle":
        angle = as_number(value, what, -math.inf)
        if abs(angle) > 360.0:
            raise InputError(f"{what} must be within 360°, not {angle:g}°.")
        return angle
    if wanted.kind == "Enumeration":
        return as_choice(value, what, wanted.default)
    if wanted.kind == "Integer":
        if not isinstance(value, numbers.Integral) or not 1 <= int(value) <= _LARGEST_COUNT:
            raise InputError(f"{what} must be a whole number of 1 or more, not {value!r}.")
        return int(value)
    if wanted.kind.startswith("Link"):
        return _checked_link(obj, what, value)
    if not isinstance(value, str):
        raise InputError(f"{what} must be a name, not {value!r}.")
    return value


def _checked_link(obj: DocumentObject, what: str, value: Any) -> DocumentObject | None:
    if value is None:
        return None
    if not isinstance(value, FreeCAD.DocumentObject) or value.Document != obj.Document:
        raise InputError(f"{what} must be an object of the same document, not {value!r}.")
    if value == obj or obj in value.OutListRecursive:
        raise InputError(f"{what} cannot be {value.Label}, which depends on {obj.Label}.")
    return value
