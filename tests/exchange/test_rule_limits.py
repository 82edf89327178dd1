import json
import random
from dataclasses import fields

import pytest

from freecad_bendplan.errors import InputError, NewerFormatError
from freecad_bendplan.exchange.rule_limits import (
    load_rule_limits,
    rule_limits_path,
    save_rule_limits,
)
from freecad_bendplan.rules import Rule, RuleLimits


def loaded(data, encoding="utf-8"):
    rule_limits_path().write_text(json.dumps({"format": 1, **data}), encoding=encoding)
    return load_rule_limits()


def test_a_file_changes_only_what_it_names():
    assert load_rule_limits() == RuleLimits()
    assert loaded({"Hole_To_Edge": "1,5", "ignored": ["Small Hole"]}, "utf-16") == RuleLimits(
        hole_to_edge=1.5, ignored=(Rule.SMALL_HOLE,)
    )


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ({"hole_to_egde": 1}, 'did you mean "hole_to_edge"'),
        ({"hole_size": -1}, "at least 0"),
        ({"hole_size": float("nan")}, "finite"),
        ({"die_opening": 0}, "at least 1"),
        ({"ignored": ["holes"]}, "must be one of"),
        ({"ignored": ["flat-overlap"]}, "cannot be cut"),
    ],
)
def test_bad_files_name_the_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        loaded(data)


def test_a_newer_file_is_refused_and_not_overwritten():
    with pytest.raises(NewerFormatError):
        loaded({"format": 2})
    with pytest.raises(NewerFormatError):
        save_rule_limits(RuleLimits())
    assert json.loads(rule_limits_path().read_text()) == {"format": 2}


@pytest.mark.parametrize("seed", range(5))
def test_any_limits_are_read_back_as_saved(seed):
    chance = random.Random(seed)
    lengths = {each.name: chance.uniform(1, 9) for each in fields(RuleLimits)[:-1]}
    limits = RuleLimits(**lengths, ignored=tuple(chance.sample(list(Rule)[:8], 2)))
    save_rule_limits(limits)
    assert load_rule_limits() == limits
