"""The shop's design-rule limits: ``rule-limits.json`` in the user's folder."""

from __future__ import annotations

import dataclasses
from pathlib import Path
from typing import Any

from freecad_bendplan.errors import InputError
from freecad_bendplan.exchange.fields import Fields
from freecad_bendplan.exchange.output import write_json
from freecad_bendplan.exchange.record import to_record
from freecad_bendplan.exchange.text import read_json
from freecad_bendplan.paths import user_folder
from freecad_bendplan.rules.rule_limits import Rule, RuleLimits

FORMAT = 1
# In thicknesses. Anything larger was meant in other units.
LARGEST_LIMIT = 100.0

_LEAST = {"die_opening": 1.0}
_KEYS = [field.name for field in dataclasses.fields(RuleLimits)]


def rule_limits_path() -> Path:
    return user_folder() / "rule-limits.json"


def load_rule_limits() -> RuleLimits:
    """The defaults, but for what the user's file changes."""
    return read_rule_limits(rule_limits_path()) if rule_limits_path().exists() else RuleLimits()


def read_rule_limits(path: str | Path) -> RuleLimits:
    data = read_json(path, "limits file", FORMAT)
    return _limits_from_data(data, f"the limits file {Path(path).name}")


def save_rule_limits(limits: RuleLimits) -> Path:
    data = to_record(limits)
    _limits_from_data(data, "the design rules")
    # Refuses a file that is newer, or that holds edits which could not be read.
    load_rule_limits()
    write_json(rule_limits_path(), FORMAT, data)
    return rule_limits_path()


def _limits_from_data(data: Any, where: str) -> RuleLimits:
    fields = Fields(data, where, _KEYS)
    lengths = {
        key: fields.number(
            key, getattr(RuleLimits, key), least=_LEAST.get(key, 0.0), most=LARGEST_LIMIT
        )
        for key in _KEYS
        if key != "ignored"
    }
    ignored = [item.choice("ignored", Rule) for item in fields.each("ignored")]
    if Rule.OVERLAP in ignored:
        raise InputError(
            f"{fields.place('ignored')} cannot hold {Rule.OVERLAP.value}: it cannot be cut."
        )
    return RuleLimits(**lengths, ignored=tuple(ignored))
