"""The one family of errors that BendPlan raises. Each message is a sentence for the user."""

from __future__ import annotations

from typing import Iterable


class BendPlanError(Exception):
    """Base of every error that BendPlan raises on purpose."""

    def with_hint(self, option: str) -> str:
        """The message, naming the option that supplies what is missing."""
        return f"{str(self).rstrip('.')} (use {option})."


class InputError(BendPlanError):
    """A file, value or selection cannot be used."""


class NewerFormatError(InputError):
    """A file or document was written by a later release."""


class NotSheetError(BendPlanError):
    """The solid cannot be unfolded. ``faces`` names the faces at fault, such as ``Face7``."""

    def __init__(self, message: str, faces: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.faces = tuple(faces)


class MissingDependencyError(BendPlanError):
    """A package that this operation needs is not installed."""


class CancelledError(BendPlanError):
    """The user stopped the operation."""
