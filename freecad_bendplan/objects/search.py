"""One run of the planner, cut loose from the document so that it can run on another thread."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

from freecad_bendplan.brake.shop import Shop
from freecad_bendplan.errors import InputError
from freecad_bendplan.objects.base import DocumentObject
from freecad_bendplan.objects.job import (
    NO_CLASS,
    errors_of,
    layout_of,
    material_of,
    member_of,
    part_of,
    shop_of,
)
from freecad_bendplan.objects.pins import Order
from freecad_bendplan.objects.plan import Outcome, Plan, basis_of, pins_of, sound_tags
from freecad_bendplan.objects.tag import tolerance_of
from freecad_bendplan.planning.plan import Pin
from freecad_bendplan.planning.planner import DEFAULT_TIME_LIMIT, check_plan, plan_bends
from freecad_bendplan.sheet.error_bounds import ErrorBounds
from freecad_bendplan.sheet.material import Material
from freecad_bendplan.sheet.part import SheetPart
from freecad_bendplan.tolerance.general import GeneralClass, general_tolerances
from freecad_bendplan.tolerance.tags import Tolerance
from freecad_bendplan.tolerance.terms import Stacking
from freecad_bendplan.workflow.stages import assess


@dataclass(frozen=True, eq=False)
class Search:
    """With ``checks``, the pins give the whole order, and a plan that fails is an answer too."""

    part: SheetPart
    shop: Shop
    material: Material
    tolerances: tuple[Tolerance, ...]
    errors: ErrorBounds
    stacking: Stacking
    pins: tuple[Pin, ...]
    time_limit: float
    checks: bool
    basis: dict[str, str]

    def run(
        self,
        progress: Callable[..., None] | None = None,
        cancelled: Callable[[], bool] | None = None,
    ) -> Outcome:
        result = (check_plan if self.checks else plan_bends)(
            self.part,
            self.shop,
            self.material,
            pins=self.pins,
            tolerances=self.tolerances,
            errors=self.errors,
            stacking=self.stacking,
            time_limit=self.time_limit,
            progress=progress,
            cancelled=cancelled,
        )
        return self.assessed(Outcome(result, self.basis))

    def assessed(self, outcome: Outcome) -> Outcome:
        """With the inspections and the share of good parts of its chosen plan."""
        found = assess(
            "",
            self.part,
            self.shop,
            self.material,
            outcome.chosen,
            tolerances=self.tolerances,
            errors=self.errors,
        )
        return replace(
            outcome, findings=found.findings, synthesis=found.synthesis, estimate=found.estimate
        )


def search_of(job: DocumentObject, order: Order | None = None) -> Search:
    """The job's search as it stands; with ``order``, the check of that order."""
    part, plan, shop = part_of(job), member_of(job, Plan), shop_of(job)
    pins = pins_of(plan)
    given = pins if order is None else pins.with_order(order)
    given.check(layout_of(job).model, shop)
    return Search(
        part,
        shop,
        material_of(job),
        tolerances_of(job),
        errors_of(job),
        Stacking(job.Stacking),
        given.pins,
        plan.TimeLimit if plan and plan.TimeLimit > 0.0 else DEFAULT_TIME_LIMIT,
        order is not None,
        basis_of(job, pins),
    )


def tolerances_of(job: DocumentObject) -> tuple[Tolerance, ...]:
    """The tags, then the ISO 2768 class."""
    tagged = tuple(tolerance_of(tag) for tag in sound_tags(job))
    names = [tolerance.name for tolerance in tagged]
    for name in {name for name in names if names.count(name) > 1}:
        raise InputError(f'Two tags are called "{name}": rename one.')
    if job.GeneralClass == NO_CLASS:
        return tagged
    return (*tagged, *general_tolerances(layout_of(job).part, GeneralClass(job.GeneralClass)))
