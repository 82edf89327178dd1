"""Lines and names drawn over the 3D view while a design panel is open."""

from __future__ import annotations

from typing import Any, Iterable

import FreeCADGui
import numpy as np
from pivy import coin

from freecad_bendplan.gui.animation.nodes import Colour, group
from freecad_bendplan.gui.banner import Tone
from freecad_bendplan.objects.base import Document
from freecad_bendplan.sheet.contour import Contour
from freecad_bendplan.sheet.design.layout import Plate
from freecad_bendplan.sheet.design.outline import contour_of
from freecad_bendplan.sheet.enclosure import bounds_of
from freecad_bendplan.sheet.transform import Array, lift, move_points

INK: Colour = (0.05, 0.05, 0.05)
_FONT_SIZE = 15
# An axis is drawn this share of the plate's shorter side long.
_AXIS_SHARE = 0.45


class Overlay:
    def __init__(self, document: Document) -> None:
        self._node = coin.SoAnnotation()
        self._node.setName("BendPlanDesignOverlay")
        views = FreeCADGui.getDocument(document.Name).mdiViewsOfType("Gui::View3DInventor")
        self._scenes = [view.getSceneGraph() for view in views]
        for scene in self._scenes:
            scene.ref()
            scene.addChild(self._node)
        self.clear()

    def clear(self) -> None:
        self._node.removeAllChildren()
        unpickable, unlit, font = coin.SoPickStyle(), coin.SoLightModel(), coin.SoFont()
        unpickable.style = coin.SoPickStyle.UNPICKABLE
        unlit.model = coin.SoLightModel.BASE_COLOR
        font.size = _FONT_SIZE
        for node in (unpickable, unlit, font):
            self._node.addChild(node)

    def remove(self) -> None:
        for scene in self._scenes:
            scene.removeChild(self._node)
            scene.unref()
        self._scenes = []

    def line(self, points: Array, colour: Colour, width: float = 3.0) -> None:
        style, corners = coin.SoDrawStyle(), coin.SoCoordinate3()
        style.lineWidth = width
        corners.point.setValues(0, len(points), points.tolist())
        self._node.addChild(group(_paint(colour), style, corners, coin.SoLineSet()))

    def text(self, point: Array, text: str, colour: Colour) -> None:
        place, label = coin.SoTranslation(), coin.SoText2()
        place.translation = point.tolist()
        label.string = text
        label.justification = coin.SoText2.CENTER
        self._node.addChild(group(_paint(colour), place, label))

    def contours(self, matrix: Array, contours: Iterable[Contour], colour: Colour) -> None:
        for contour in contours:
            corners = contour.polygon(0.05)
            self.line(move_points(matrix, lift(np.vstack([corners, corners[:1]]))), colour)

    def edge_names(self, matrix: Array, plate: Plate, chosen: Iterable[str]) -> None:
        """``matrix`` takes the plate's coordinates to the view's, here and in ``axes``."""
        aside = _shorter_side(plate) * 0.1
        for edge in (edge for loop in plate.loops for edge in loop if edge.is_usable):
            colour = (Tone.CLOSE if edge.name in chosen else Tone.NEUTRAL).rgb
            ends = lift([edge.segment.start, edge.segment.end])
            self.line(move_points(matrix, ends), colour, 3.0 if edge.name in chosen else 1.5)
            inside = lift(edge.segment.middle - edge.outward * aside)
            self.text(move_points(matrix, inside), edge.name, INK)

    def axes(self, matrix: Array, plate: Plate) -> None:
        length = _shorter_side(plate) * _AXIS_SHARE
        for name, axis, tone in zip("xy", np.eye(3), (Tone.BAD, Tone.GOOD)):
            self.line(move_points(matrix, [np.zeros(3), axis * length]), tone.rgb, 4.0)
            self.text(move_points(matrix, axis * length * 1.12), name, tone.rgb)


def _shorter_side(plate: Plate) -> float:
    return float(np.ptp(bounds_of(contour_of(plate.loops[0])), axis=0).min())


def _paint(colour: Colour) -> Any:
    node = coin.SoBaseColor()
    node.rgb = colour
    return node
