"""The editor of the press brakes."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any, Sequence

from freecad_bendplan.brake.machine import Machine
from freecad_bendplan.errors import InputError
from freecad_bendplan.exchange import shop_files
from freecad_bendplan.exchange.machine_file import machine_data, machine_from_data
from freecad_bendplan.gui.banner import Tone
from freecad_bendplan.gui.editors.error_form import error_form
from freecad_bendplan.gui.editors.form import (
    FlagField,
    Form,
    TextArea,
    TextField,
    UnitField,
    row_of,
)
from freecad_bendplan.gui.editors.library_dialog import LibraryDialog
from freecad_bendplan.gui.editors.profile_view import ProfileView, Shape
from freecad_bendplan.gui.fields import LengthField, text_label
from freecad_bendplan.gui.qt import Qt, QtCore, QtWidgets, translate
from freecad_bendplan.objects.preferences import load_preferences

# In mm: the die's top and the fingers are shown this far above the bed.
SHOWN_DIE_HEIGHT = 100.0
LONGEST_RANGE = 30_000.0


class MachineEditor(LibraryDialog):
    """The shapes of clamp, ram, bed and fingers are shown; they are edited in the saved file."""

    def __init__(self) -> None:
        super().__init__(translate("BendPlan", "Machines"), "BendPlan_Machines")
        self._frame, self._gauge, self._errors = _frame_form(), _gauge_form(), error_form()
        self._tools = Form()
        hint = translate("BendPlan", "The tools that fit this machine. With none ticked, all do.")
        self._tools.rows.addRow(text_label(hint))
        self._tools.add("tools", "", _ToolList([tool.name for tool in shop_files.load_tools()]))
        self._preview, tabs = ProfileView(), QtWidgets.QTabWidget()
        for title, form in (
            (translate("BendPlan", "Machine"), self._frame),
            (translate("BendPlan", "Back gauge"), self._gauge),
            (translate("BendPlan", "Errors"), self._errors),
            (translate("BendPlan", "Tools"), self._tools),
        ):
            tabs.addTab(form, title)
            self.watch(form)
            form.edited.connect(self._follow)
        self.body.addLayout(row_of(tabs, self._preview))
        self.reload(load_preferences().machine or shop_files.DEFAULT_MACHINE)

    def load(self) -> Sequence[Machine]:
        return shop_files.load_machines()

    def own_names(self) -> set[str]:
        return {machine.name for machine in shop_files.user_machines().values()}

    def display(self, entry: Machine) -> None:
        data = machine_data(entry)
        self._frame.show_values(data)
        self._tools.show_values(data)
        self._gauge.show_values(data["gauge"])
        self._errors.show_values(data["errors"])
        self._preview.show_shapes(_side_view(entry))

    def gather(self) -> Machine:
        data = {**machine_data(self.current), **self._frame.values(), **self._tools.values()}
        data.update(gauge={**data["gauge"], **self._gauge.values()}, errors=self._errors.values())
        return machine_from_data(data, "this machine")

    def store(self, entry: Machine) -> Path:
        return shop_files.save_machine(entry)

    def delete(self, entry: Machine) -> None:
        shop_files.remove_machine(entry.name)

    def _follow(self) -> None:
        # Half-typed figures need not agree yet; saving says what is wrong with them.
        with suppress(InputError):
            self._preview.show_shapes(_side_view(self.gather()))


def _side_view(machine: Machine) -> list[Shape]:
    seat, gauge = (0.0, machine.open_height), machine.gauge
    stop = (sum(gauge.x_range) / 2.0, SHOWN_DIE_HEIGHT)
    return [
        Shape(machine.frame),
        Shape(machine.bed),
        Shape(machine.ram + seat),
        Shape(machine.clamp + seat, Tone.CLOSE),
        Shape(gauge.beam + stop, Tone.GOOD),
        Shape(gauge.finger + stop, Tone.GOOD),
    ]


def _frame_form() -> Form:
    form = Form()
    form.add("name", translate("BendPlan", "Name"), TextField())
    form.add("description", translate("BendPlan", "Description"), TextArea())
    force_tip = translate("BendPlan", "A tonne is 9.81 kN, and a US ton 8.9 kN")
    form.add("force", translate("BendPlan", "Force"), UnitField("kN", step=50.0), force_tip)
    for key, label in (
        ("bed_length", translate("BendPlan", "Bed length")),
        ("between_frames", translate("BendPlan", "Between frames")),
        ("frame_thickness", translate("BendPlan", "Frame thickness")),
        ("throat", translate("BendPlan", "Throat")),
        ("open_height", translate("BendPlan", "Open height")),
        ("stroke", translate("BendPlan", "Stroke")),
    ):
        form.add(key, label, LengthField(step=10.0))
    return form


def _gauge_form() -> Form:
    form = Form()
    for key, label, tip in (
        ("x_range", "X", translate("BendPlan", "Back from the middle of the die")),
        ("r_range", "R", translate("BendPlan", "Up from the die's top")),
        ("z_range", "Z", translate("BendPlan", "Along the bed, from its middle")),
    ):
        form.add(key, label, _RangeField(), tip)
    form.add("finger_width", translate("BendPlan", "Finger width"), LengthField())
    text = translate("BendPlan", "Each finger has its own X")
    form.add("independent_x", "", FlagField(text))
    return form


class _RangeField(QtWidgets.QWidget):
    edited = QtCore.Signal()

    def __init__(self) -> None:
        super().__init__()
        self.ends = [LengthField(least=-LONGEST_RANGE, most=LONGEST_RANGE) for _ in range(2)]
        for end in self.ends:
            end.edited.connect(lambda _: self.edited.emit())
        row = row_of(self.ends[0], QtWidgets.QLabel(translate("BendPlan", "to")), self.ends[1])
        row.setContentsMargins(0, 0, 0, 0)
        self.setLayout(row)

    def value(self) -> list[float]:
        return [end.value() for end in self.ends]

    def show_value(self, value: Sequence[float]) -> None:
        for end, length in zip(self.ends, value):
            end.show_value(length)


class _ToolList(QtWidgets.QListWidget):
    """The ticked names come first, in the machine's own order of preference."""

    edited = QtCore.Signal()

    def __init__(self, names: Sequence[str]) -> None:
        super().__init__()
        self._names = names
        self.itemChanged.connect(lambda _: self.edited.emit())

    def value(self) -> list[str]:
        items: list[Any] = [self.item(row) for row in range(self.count())]
        return [item.text() for item in items if item.checkState() == Qt.Checked]

    def show_value(self, ticked: Sequence[str]) -> None:
        self.clear()
        for name in dict.fromkeys([*ticked, *self._names]):
            item = QtWidgets.QListWidgetItem(name)
            item.setCheckState(Qt.Checked if name in ticked else Qt.Unchecked)
            self.addItem(item)
