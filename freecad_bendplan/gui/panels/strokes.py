"""The strokes as a table to drag and pin, over the details of the chosen one."""

from __future__ import annotations

import numpy as np

from freecad_bendplan.brake.stroke import Stroke
from freecad_bendplan.gui import marking, scene
from freecad_bendplan.gui.banner import Tone
from freecad_bendplan.gui.fields import text_label
from freecad_bendplan.gui.panels.stroke_details import StrokeDetails, collisions_of, contact_point
from freecad_bendplan.gui.posing import PosedPart
from freecad_bendplan.gui.qt import QtCore, QtWidgets, translate
from freecad_bendplan.gui.tables import Row, Table
from freecad_bendplan.gui.units import format_angle
from freecad_bendplan.objects.pins import Pins
from freecad_bendplan.planning.plan import Pin
from freecad_bendplan.planning.planned import Planned


class StrokePage(QtWidgets.QWidget):
    """``ordered`` carries a whole order and how many of its strokes are pinned; ``pinned`` a bend
    and the options of ``pin_bend``."""

    chosen = QtCore.Signal()
    ordered = QtCore.Signal(object, int)
    pinned = QtCore.Signal(str, object)

    def __init__(self) -> None:
        super().__init__()
        header = [
            translate("BendPlan", "Pin"),
            translate("BendPlan", "Bend"),
            translate("BendPlan", "Angle"),
            translate("BendPlan", "Die"),
            translate("BendPlan", "Punch"),
        ]
        self.table = Table("strokes", header, draggable=True)
        self.table.chosen.connect(lambda _: self._show_details())
        self.table.dragged.connect(self._move)
        self.table.ticked.connect(lambda row, on: self.ordered.emit(self.order(), row + on))
        self._details = StrokeDetails()
        self._details.pinned.connect(lambda options: self.pinned.emit(self._pin().bend, options))
        hint = translate("BendPlan", "Drag a stroke to move it; tick to pin the order up to there.")
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        for widget in (self.table, text_label(hint), self._details):
            layout.addWidget(widget)
        layout.addStretch()

    def show_plan(self, planned: Planned, pins: Pins) -> None:
        self._planned, self._pins = planned, pins
        self.table.show_rows([self._row(*each) for each in enumerate(planned.plan.strokes, 1)])
        self.table.choose(max(self.table.row(), 0))
        self._show_details()

    def order(self) -> list[tuple[str, ...]]:
        return [stroke.bends for stroke in self._planned.plan.strokes]

    def nodes(self) -> list[scene.Node]:
        """Each bend's stroke numbers; the chosen stroke with its contacts; what collides."""
        part, plan, chosen = self._planned.part, self._planned.plan, self._stroke()
        posed, nodes = PosedPart(part), []
        blocked = {bend for hit in plan.collisions for bend in hit.bends}
        blocked |= {bend for each in self._planned.result.obstructions for bend in each.bends}
        for bend in part.bends:
            numbers = [
                str(n) for n, stroke in enumerate(plan.strokes, 1) if bend.id in stroke.bends
            ]
            colour = marking.CHOSEN if chosen and bend.id in chosen.bends else marking.QUIET
            colour = Tone.BAD.value if bend.id in blocked else colour
            text = f"{', '.join(numbers)} · {bend.id}" if numbers else bend.id
            nodes += marking.bend_nodes(posed, bend, colour, text)
        if chosen:
            contacts = [contact_point(part, each) for each in chosen.setup.contacts]
            nodes.append(scene.dots(contacts, Tone.GOOD.value))
        if chosen and chosen.fingers:
            text = translate("BendPlan", "Fingers on {flange}")
            text = text.format(flange=chosen.setup.contacts[0].flange)
            nodes.append(scene.label(np.mean(contacts, axis=0), text, Tone.GOOD.value))
        nodes.append(scene.dots([hit.part_point for hit in plan.collisions], Tone.BAD.value, 19))
        return nodes

    def _stroke(self) -> Stroke | None:
        return self._planned.plan.strokes[self.table.row()] if self.table.row() >= 0 else None

    def _pin(self) -> Pin:
        return self._pin_of(self._planned.plan.strokes[self.table.row()])

    def _pin_of(self, stroke: Stroke) -> Pin:
        pins = [self._pins.of_bend(bend) for bend in stroke.bends]
        return next((pin for pin in pins if pin in self._pins.pins), pins[0])

    def _row(self, number: int, stroke: Stroke) -> Row:
        pin, hits = self._pin_of(stroke), collisions_of(self._planned, stroke)
        angle = format_angle(round(stroke.target_angle, 1))
        return Row(
            [str(number), "+".join(stroke.bends), angle, stroke.die.tool, stroke.punch.tool],
            tone=Tone.BAD if hits else None,
            tip="\n".join(hits),
            ticked=number <= len(self._pins.order),
            icon="BendPlan_Pin" if pin.punch or pin.die or pin.gauge or pin.gauge_flange else "",
        )

    def _show_details(self) -> None:
        self._details.setVisible(self._stroke() is not None)
        if self._stroke() is not None:
            self._details.show_stroke(self._planned, self.table.row() + 1, self._pin())
        self.chosen.emit()

    def _move(self, start: int, end: int) -> None:
        order = self.order()
        order.insert(end, order.pop(start))
        self.table.choose(end)
        self.ordered.emit(order, max(end + 1, len(self._pins.order)))
