"""Every command and tree object has a drawn icon of its own, which shows on any theme."""

import re
from pathlib import Path

import FreeCADGui
import pytest

import freecad_bendplan
from freecad_bendplan.gui.icons import icon_path
from freecad_bendplan.gui.qt import QtGui, QtSvg
from freecad_bendplan.paths import resource_path

ICONS = sorted(resource_path("icons").glob("*.svg"))
SIZE = 24


def test_every_command_has_its_own_icon():
    names = [name for name in FreeCADGui.listCommands() if name.startswith("BendPlan_")]
    assert len(names) > 10
    assert [name for name in names if not Path(icon_path(name)).is_file()] == []
    assert len({Path(icon_path(name)).read_text() for name in names}) == len(names)


def test_every_icon_that_the_code_names_exists():
    named = re.compile(r'(?:\bICON\b[^=\n]*= |icon_path\()"(\w+)"')
    sources = Path(freecad_bendplan.__file__).parent.rglob("*.py")
    names = {name for path in sources for name in named.findall(path.read_text("utf-8"))}
    assert "BendPlan_Drawing" in names
    assert names - {path.stem for path in ICONS} == set()


@pytest.mark.parametrize("background", ["#f0f0f0", "#2d2d30"])
def test_icons_stand_out_at_toolbar_size(background):
    faint, ground = [], QtGui.QColor(background)
    for path in ICONS:
        image = QtGui.QImage(SIZE, SIZE, QtGui.QImage.Format_RGB32)
        image.fill(ground)
        painter = QtGui.QPainter(image)
        QtSvg.QSvgRenderer(str(path)).render(painter)
        painter.end()
        greys = [QtGui.qGray(image.pixel(x, y)) for x in range(SIZE) for y in range(SIZE)]
        if sum(abs(grey - QtGui.qGray(ground.rgb())) > 60 for grey in greys) < SIZE * SIZE / 8:
            faint.append(path.stem)
    assert faint == []
