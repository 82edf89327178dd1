"""The editor of the punches and dies."""

from __future__ import annotations

import re
from dataclasses import asdict
from pathlib import Path
from typing import Sequence

from freecad_bendplan.brake.tool import Die, Horns, Punch
from freecad_bendplan.errors import InputError
from freecad_bendplan.exchange import shop_files
from freecad_bendplan.exchange.text import shorten
from freecad_bendplan.exchange.tool_file import tool_data, tool_from_data
from freecad_bendplan.gui import units
from freecad_bendplan.gui.dialogs import ask_file_to_open
from freecad_bendplan.gui.editors.form import Form, TextArea, TextField, UnitField, button, row_of
from freecad_bendplan.gui.editors.library_dialog import LibraryDialog, open_dialog
from freecad_bendplan.gui.editors.profile_view import ProfileView
from freecad_bendplan.gui.editors.tool_import import ToolImportDialog, tool_facts, tool_shape
from freecad_bendplan.gui.fields import LengthField, NumberField, text_label
from freecad_bendplan.gui.qt import QtWidgets, translate

_USUAL_HORNS = Horns(length=100.0, relief=25.0, toe_height=10.0)
_COUNTED = re.compile(r"(?:([0-9]{1,2})\s*[x×*])?(.*)", re.IGNORECASE | re.DOTALL)


class ToolEditor(LibraryDialog):
    """Angle, radius and opening belong to the profile, so they are shown and not typed."""

    def __init__(self) -> None:
        super().__init__(translate("BendPlan", "Tools"), "BendPlan_Tools")
        self._stock, self._horns = _stock_form(), _horn_form()
        self._horn_box = self._horns.framed(translate("BendPlan", "Horns"))
        self._horn_box.setObjectName("horns")
        self._horn_box.setCheckable(True)
        self._horn_box.clicked.connect(lambda: self._horns.edited.emit())
        self._preview, self._facts = ProfileView(), text_label()
        self._facts.setObjectName("facts")
        column = QtWidgets.QWidget()
        layout = QtWidgets.QVBoxLayout(column)
        for widget in (self._stock, self._facts, self._horn_box):
            layout.addWidget(widget)
        layout.addStretch()
        row = row_of(column, self._preview)
        row.setStretch(0, 3)
        row.setStretch(1, 2)
        self.body.addLayout(row)
        text = translate("BendPlan", "Import DXF…")
        self.actions_row.addWidget(button("import", text, self._import))
        self.watch(self._stock, self._horns)
        self.reload()

    def load(self) -> Sequence[Punch | Die]:
        return sorted(shop_files.load_tools(), key=lambda tool: isinstance(tool, Die))

    def own_names(self) -> set[str]:
        return {tool.name for tool in shop_files.user_tools().values()}

    def display(self, entry: Punch | Die) -> None:
        self._stock.show_values({**tool_data(entry), "segments": _segment_text(entry.segments)})
        horns = entry.horns if isinstance(entry, Punch) else None
        self._horns.show_values(asdict(horns or _USUAL_HORNS))
        self._horn_box.setChecked(horns is not None)
        self._horn_box.setVisible(isinstance(entry, Punch))
        self._facts.setText(tool_facts(entry))
        self._preview.show_shapes([tool_shape(entry)])

    def gather(self) -> Punch | Die:
        data = {**tool_data(self.current), **self._stock.values()}
        unchanged = data["segments"] == _segment_text(self.current.segments)
        data["segments"] = self.current.segments if unchanged else _segments(data["segments"])
        if isinstance(self.current, Punch):
            data["horns"] = self._horns.values() if self._horn_box.isChecked() else None
        return tool_from_data(data, "this tool")

    def store(self, entry: Punch | Die) -> Path:
        return shop_files.save_tool(entry)

    def delete(self, entry: Punch | Die) -> None:
        shop_files.remove_tool(entry.name)

    def _import(self) -> None:
        if not self.may_leave():
            return
        with self.problems_shown():
            path = ask_file_to_open(
                translate("BendPlan", "A tool's profile"), ["DXF (*.dxf *.DXF)"]
            )
            dialog = ToolImportDialog(self, path)
            if open_dialog(dialog):
                message = translate("BendPlan", "Check its name and your segments, then save.")
                self.propose(dialog.tool, message, is_new=True)


def _stock_form() -> Form:
    form = Form()
    form.add("name", translate("BendPlan", "Name"), TextField())
    form.add("description", translate("BendPlan", "Description"), TextArea())
    form.add("rating", translate("BendPlan", "Load rating"), UnitField("kN/m", step=50.0))
    tip = translate("BendPlan", "The lengths in stock, such as: 10; 20; 2 × 100; 835")
    form.add("segments", translate("BendPlan", "Segments"), TextArea(), tip)
    return form


def _horn_form() -> Form:
    form = Form()
    form.add("length", translate("BendPlan", "Length"), LengthField())
    form.add("relief", translate("BendPlan", "Toe's reach"), LengthField())
    form.add("toe_height", translate("BendPlan", "Toe's height"), LengthField())
    form.add("pairs", translate("BendPlan", "Pairs"), NumberField(1.0, least=1.0))
    return form


def _segment_text(segments: Sequence[float]) -> str:
    """In the user's unit, which is left out."""
    words = [units.format_length(length, 0.01).split()[0] for length in segments]
    counts = {word: words.count(word) for word in words}
    return "; ".join(word if count == 1 else f"{count} × {word}" for word, count in counts.items())


def _segments(text: str) -> list[float]:
    lengths = []
    for entry in filter(None, map(str.strip, text.split(";"))):
        count, written = _COUNTED.findall(entry)[0]
        length = units.parse_length(written)
        if length is None:
            problem = translate("BendPlan", "{} is not a length: separate segments by semicolons.")
            raise InputError(problem.format(shorten(entry)))
        lengths += [length] * int(count or 1)
    return lengths
