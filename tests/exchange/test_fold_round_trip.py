"""A part, written as a DXF and folded again, is the same part and not its mirror image."""

import ezdxf
import numpy as np
import pytest

from freecad_bendplan.exchange.dxf import read_drawing
from freecad_bendplan.exchange.flat_export import export_flat
from freecad_bendplan.exchange.materials import find_material
from freecad_bendplan.sheet.allowance import AllowanceRule, apply_allowances
from freecad_bendplan.sheet.blank import blank_of
from freecad_bendplan.sheet.builder import PartBuilder
from freecad_bendplan.sheet.drawing import fold_drawing
from freecad_bendplan.sheet.pose import outer_point
from freecad_bendplan.solids.folding import folded_solid
from tests.flat_parts import PARTS, WIDE, tray, turned


def rule(k_factor=None):
    return AllowanceRule(find_material(), k_factor=k_factor)


def assert_congruent(part, folded):
    solid, again = folded_solid(part), folded_solid(folded)
    assert again.isValid()
    assert again.Volume == pytest.approx(solid.Volume, rel=1e-5)
    assert again.PrincipalProperties["RadiusOfGyration"] == pytest.approx(
        solid.PrincipalProperties["RadiusOfGyration"], abs=2e-3
    )
    assert {bend.id: bend.up for bend in folded.bends} == {bend.id: bend.up for bend in part.bends}


def handedness(part):
    first, *others = (outer_point(part, part.bend(name)) for name in ("B1", "B2", "B3", "B5"))
    return np.linalg.det(np.array(others) - first)


def random_part(seed):
    random = np.random.default_rng(seed)
    builder = PartBuilder(*random.uniform(60, 150, 2), thickness=random.choice([0.8, 1.5, 3.0]))
    for edge in random.permutation(4)[: random.integers(1, 5)]:
        flange = "F1"
        for depth in range(random.integers(1, 4)):
            angle = random.choice([30, 90, 90, 135, 180]) * random.choice([-1, 1])
            radius, insets = random.choice([0.0, 0.5, 3.0]), random.choice([0.0, 0.3, 6.0], 2)
            flange = builder.add_flange(
                flange, 2 if depth else edge, random.uniform(12, 40), angle, radius, tuple(insets)
            )
            builder.add_hole(flange, (random.uniform(6, 15), 6), random.uniform(1, 8))
    part = apply_allowances(builder.build(), rule(random.uniform(0.3, 0.5)))
    return turned(part, random.uniform(0, 360), random.uniform(-500, 500, 2))


@pytest.mark.parametrize("name", PARTS)
def test_awkward_parts(tmp_path, name):
    part, findings = turned(PARTS[name](), 20), []
    export_flat(tmp_path / "flat.dxf", part)
    drawing = read_drawing(tmp_path / "flat.dxf")

    assert_congruent(part, fold_drawing(drawing, 2.0, rule(), report=findings.append))
    assert [*drawing.findings, *findings] == []


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(12, 80))]
)
def test_random_parts_in_every_preset_and_both_units(tmp_path, seed):
    part = random_part(seed)
    preset = ("default", "sendcutsend", "delem", "cycad", "inventor")[seed % 5]
    export_flat(tmp_path / "flat.dxf", part, preset=preset, units=("mm", "inch")[seed % 2])

    assert_congruent(
        part, fold_drawing(read_drawing(tmp_path / "flat.dxf"), part.thickness, rule())
    )


@pytest.mark.parametrize("preset", ["default", "cycad", "delem"])
def test_what_a_shop_can_see_is_enough_and_is_not_mirrored(tmp_path, preset):
    path = tmp_path / "flat.dxf"
    export_flat(path, turned(tray(), 110), preset=preset)
    document = ezdxf.readfile(str(path))
    for entity in document.modelspace():
        entity.discard_xdata("BENDPLAN")
    document.save()

    folded = fold_drawing(read_drawing(path), 2.0, rule(None if preset == "default" else 0.5))

    assert_congruent(tray(), folded)
    assert handedness(folded) == pytest.approx(handedness(tray()))


def test_the_users_k_wins_over_the_files_and_the_blank_stays_as_cut(tmp_path):
    export_flat(tmp_path / "flat.dxf", tray())
    drawing = read_drawing(tmp_path / "flat.dxf")

    own, given = (fold_drawing(drawing, 2.0, rule(k_factor)) for k_factor in (None, 0.33))

    assert own.bend("B1").allowance == pytest.approx(WIDE)
    assert given.bend("B1").k_factor(2.0) == pytest.approx(0.33)
    assert blank_of(given).size == pytest.approx(blank_of(own).size)


def test_another_thickness_is_reported(tmp_path):
    export_flat(tmp_path / "flat.dxf", tray())
    findings = []

    fold_drawing(read_drawing(tmp_path / "flat.dxf"), 0.5, rule(), report=findings.append)

    assert [finding.rule for finding in findings[:2]] == ["drawing-thickness", "drawing-allowance"]
