"""The signatures in the manual are a promise: the code must keep to them."""

import inspect
import re
from pathlib import Path

import pytest

import freecad_bendplan as bendplan
from freecad_bendplan import objects

MANUAL = (Path(__file__).parents[2] / "docs" / "api.md").read_text("utf-8")
PROMISED = dict(re.findall(r"^\| `(\w+)(\(.*?\))` \|", MANUAL, re.M))


@pytest.mark.parametrize("name", sorted({*objects.EXPORTS, *PROMISED}))
def test_a_public_function_has_the_signature_that_the_manual_gives(name):
    parameters = inspect.signature(getattr(bendplan, name)).parameters.values()
    bare = inspect.Signature([each.replace(annotation=each.empty) for each in parameters])
    assert str(bare) == PROMISED[name]
