"""An editable table of numbers, in which a cell may be left empty."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Sequence

from freecad_bendplan.errors import InputError
from freecad_bendplan.exchange.text import parse_number, shorten
from freecad_bendplan.gui import units
from freecad_bendplan.gui.editors.form import button, row_of
from freecad_bendplan.gui.qt import Qt, QtCore, QtWidgets, translate


@dataclass(frozen=True)
class Column:
    key: str
    heading: str
    is_length: bool = False

    def format(self, value: float | None) -> str:
        if value is None:
            return ""
        return units.format_length(value) if self.is_length else f"{round(value, 4):g}"

    def parse(self, text: str, where: str) -> float | None:
        if not text.strip():
            return None
        if not self.is_length:
            return parse_number(text, where, decimal_comma=True)
        length = units.parse_length(text)
        if length is None:
            raise InputError(f"{where} must be a length, not {shorten(text)}.")
        return length


class NumberTable(QtWidgets.QWidget):
    """Its value is a list of dicts. A cell left alone keeps its exact value, not the one shown."""

    edited = QtCore.Signal()

    def __init__(self, columns: Sequence[Column]) -> None:
        super().__init__()
        self._columns = columns
        self._originals: list[dict[str, Any]] = []
        self.table = QtWidgets.QTableWidget(0, len(columns))
        self.table.setHorizontalHeaderLabels([column.heading for column in columns])
        self.table.horizontalHeader().setSectionResizeMode(QtWidgets.QHeaderView.Stretch)
        self.table.itemChanged.connect(lambda _: self.edited.emit())
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.table)
        add = button("add_row", translate("BendPlan", "Insert row"), self._insert)
        remove = button("remove_row", translate("BendPlan", "Delete row"), self._delete)
        layout.addLayout(row_of(add, remove, None))

    def show_value(self, rows: Sequence[dict[str, Any]]) -> None:
        self._originals = []
        self.table.setRowCount(0)
        for index, row in enumerate(rows):
            self._fill(index, row)

    def value(self) -> list[dict[str, Any]]:
        rows = [self._row(index) for index in range(self.table.rowCount())]
        return [row for row in rows if any(row[each.key] is not None for each in self._columns)]

    def _row(self, index: int) -> dict[str, Any]:
        row = dict(self._originals[index])
        for number, column in enumerate(self._columns):
            text, original = self.table.item(index, number).text(), row.get(column.key)
            where = f'"{column.heading}" in row {index + 1}'
            unchanged = text == column.format(original)
            row[column.key] = original if unchanged else column.parse(text, where)
        return row

    def _fill(self, index: int, row: dict[str, Any]) -> None:
        self.table.insertRow(index)
        self._originals.insert(index, row)
        self.table.blockSignals(True)
        for number, column in enumerate(self._columns):
            item = QtWidgets.QTableWidgetItem(column.format(row.get(column.key)))
            item.setTextAlignment(Qt.AlignCenter)
            self.table.setItem(index, number, item)
        self.table.blockSignals(False)

    def _insert(self) -> None:
        index = max(self.table.currentRow(), 0)
        self._fill(index, {})
        self.table.setCurrentCell(index, 0)

    def _delete(self) -> None:
        index = self.table.currentRow()
        if index >= 0:
            del self._originals[index]
            self.table.removeRow(index)
            self.edited.emit()
