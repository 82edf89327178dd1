"""Input fields. Each has ``edited``, a signal of the user's changes alone, and ``show_value``."""

from __future__ import annotations

from typing import Any, Callable, Iterable

from freecad_bendplan.gui import units
from freecad_bendplan.gui.qt import Qt, QtCore, QtGui, QtWidgets

_LARGEST = 1e6


class NumberField(QtWidgets.QDoubleSpinBox):
    """A plain number, only ever rounded for show. ``refused`` carries text that was no value."""

    edited = QtCore.Signal(float)
    refused = QtCore.Signal(str)

    def __init__(
        self, value: float = 0.0, *, least: float = 0.0, most: float = _LARGEST, step: float = 1.0
    ) -> None:
        super().__init__()
        self.setDecimals(12)
        self.setRange(least, most)
        self.setSingleStep(step)
        self.setKeyboardTracking(False)
        self.setFocusPolicy(Qt.StrongFocus)
        self.setValue(value)
        self.valueChanged.connect(lambda _: self.edited.emit(self.value()))

    def show_value(self, value: float) -> None:
        self.blockSignals(True)
        self.setValue(value)
        self.blockSignals(False)

    def format(self, value: float) -> str:
        return f"{round(value, 4):g}"

    def parse(self, text: str) -> float | None:
        try:
            return float(text.replace(",", "."))
        except ValueError:
            return None

    def textFromValue(self, value: float) -> str:
        return self.format(value)

    def valueFromText(self, text: str) -> float:
        parsed = None if text == self.format(self.value()) else self.parse(text)
        return float(self.value()) if parsed is None else parsed

    def validate(self, text: str, position: int) -> tuple[Any, str, int]:
        parsed = self.parse(text)
        good = parsed is not None and self.minimum() <= parsed <= self.maximum()
        states = QtGui.QValidator
        return states.Acceptable if good else states.Intermediate, text, position

    def fixup(self, text: str) -> str:
        self.refused.emit(text)
        return text

    def wheelEvent(self, event: Any) -> None:
        _wheel_if_focused(self, super().wheelEvent, event)

    def keyPressEvent(self, event: Any) -> None:
        super().keyPressEvent(event)
        # Enter ends the number; left to travel on, it would press the panel's OK too.
        if event.key() in (Qt.Key_Return, Qt.Key_Enter):
            event.accept()


class LengthField(NumberField):
    """Millimetres, shown and typed in the user's unit or in any other."""

    def format(self, value: float) -> str:
        return units.format_length(value)

    def parse(self, text: str) -> float | None:
        return units.parse_length(text)


class AngleField(NumberField):
    """Degrees."""

    def format(self, value: float) -> str:
        return units.format_angle(value)

    def parse(self, text: str) -> float | None:
        return units.parse_angle(text)


class ChoiceField(QtWidgets.QComboBox):
    """One of several (value, text) pairs."""

    edited = QtCore.Signal(object)

    def __init__(self, choices: Iterable[tuple[Any, str]] = (), value: Any = None) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QtWidgets.QComboBox.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.setFocusPolicy(Qt.StrongFocus)
        self.offer(choices, value)
        self.currentIndexChanged.connect(lambda _: self.edited.emit(self.value()))

    def offer(self, choices: Iterable[tuple[Any, str]], value: Any = None) -> None:
        self._choices = list(choices)
        self.blockSignals(True)
        self.clear()
        self.addItems([text for _, text in self._choices])
        self.blockSignals(False)
        self.show_value(value)

    def value(self) -> Any:
        return self._choices[self.currentIndex()][0] if self._choices else None

    def show_value(self, value: Any) -> None:
        values = [choice for choice, _ in self._choices]
        self.blockSignals(True)
        self.setCurrentIndex(values.index(value) if value in values else 0)
        self.blockSignals(False)

    def wheelEvent(self, event: Any) -> None:
        _wheel_if_focused(self, super().wheelEvent, event)


def _wheel_if_focused(field: Any, turn: Callable[[Any], None], event: Any) -> None:
    """Scrolling a long panel must not change the fields that pass under the pointer."""
    if field.hasFocus():
        turn(event)
    else:
        event.ignore()


def text_label(text: str = "") -> Any:
    """A wrapping label that never takes a user's name for markup."""
    label = QtWidgets.QLabel()
    label.setTextFormat(Qt.PlainText)
    label.setWordWrap(True)
    label.setText(text)
    return label
