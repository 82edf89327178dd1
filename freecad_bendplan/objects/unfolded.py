"""The part with some of its bends unfolded."""

from __future__ import annotations

from functools import lru_cache
from typing import Iterable

import Part

from freecad_bendplan.errors import InputError
from freecad_bendplan.objects.base import READ_ONLY, DocumentObject, Property, Proxy, amend, assign
from freecad_bendplan.objects.job import layout_of, member_of, new_member, part_of
from freecad_bendplan.objects.values import as_ids
from freecad_bendplan.sheet.part import SheetPart
from freecad_bendplan.sheet.pose import formed_angles
from freecad_bendplan.solids.folding import folded_solid


class Unfolded(Proxy):
    NOUN = "BendPlan unfolded state"
    VIEW = "freecad_bendplan.gui.views.UnfoldedView"
    PROPERTIES = (
        Property("Job", "Link", "Unfolding", "The job whose part this is", flags=READ_ONLY),
        Property("FlatBends", "StringList", "Unfolding", "The bends that are unfolded"),
        Property("FixedFlange", "String", "Unfolding", "The flange that stays where it is"),
    )

    def update(self, obj: DocumentObject) -> None:
        part = layout_of(obj.Job).part
        obj.Shape = _solid(part, tuple(angles_of(obj, part).items()), fixed_flange_of(obj, part))


def unfold_bends(
    job: DocumentObject, bends: str | Iterable[str] | None = None, *, fixed: str | None = None
) -> DocumentObject:
    """Unfold one bend ("B1"), a list or all, and return the job's unfolded state.

    That is a document object whose ``Shape`` is the solid with its ``FlatBends`` flat. ``fixed`` is
    the flange ("F1") that stays where it is in the model.
    """
    return _set_state(job, _flat_bends(job) | _chosen(job, bends), fixed)


def refold_bends(
    job: DocumentObject, bends: str | Iterable[str] | None = None, *, fixed: str | None = None
) -> DocumentObject:
    """Fold one bend ("B1"), a list or all again, and return the job's unfolded state.

    ``fixed`` is as for ``unfold_bends``.
    """
    return _set_state(job, _flat_bends(job) - _chosen(job, bends), fixed)


def fix_flange(job: DocumentObject, flange: str) -> DocumentObject:
    """Hold another flange ("F2") where it is in the model; return the job's unfolded state."""
    return _set_state(job, _flat_bends(job), flange)


def angles_of(state: DocumentObject, part: SheetPart) -> dict[str, float]:
    """A bend that has left the model is passed over: its id is never given to another."""
    return formed_angles(part, [bend.id for bend in part.bends if bend.id not in state.FlatBends])


def fixed_flange_of(state: DocumentObject, part: SheetPart) -> str:
    if state.FixedFlange and all(flange.id != state.FixedFlange for flange in part.flanges):
        raise InputError(
            f"The fixed flange {state.FixedFlange} is no longer in the model: choose another."
        )
    return str(state.FixedFlange or part.root.id)


@lru_cache(maxsize=2)
def _solid(part: SheetPart, angles: tuple[tuple[str, float], ...], fixed: str) -> Part.Shape:
    """Kept, since every setting of the job recomputes its members."""
    shape = folded_solid(part, dict(angles), fixed)
    # The object's placement takes the place of the shape's own.
    return shape if shape.Placement.isIdentity() else Part.Compound([shape])


def _flat_bends(job: DocumentObject) -> set[str]:
    state = member_of(job, Unfolded)
    return set(state.FlatBends) if state else set()


def _chosen(job: DocumentObject, bends: str | Iterable[str] | None) -> set[str]:
    part = part_of(job)
    return {bend.id for bend in (part.bends if bends is None else map(part.bend, as_ids(bends)))}


def _set_state(job: DocumentObject, flat: set[str], fixed: str | None) -> DocumentObject:
    part, state = part_of(job), member_of(job, Unfolded)
    kept = state.FixedFlange if state else part.root.id
    values = {
        "FlatBends": [bend.id for bend in part.bends if bend.id in flat],
        "FixedFlange": kept if fixed is None else part.flange(fixed).id,
    }
    if state is not None:
        amend(state, **values)
        return state
    with new_member(job, Unfolded, "Unfolded") as state:
        assign(state, **values)
    return state
