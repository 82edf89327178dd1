"""The steps after recognition and after the search, shared by documents and batches."""

from __future__ import annotations

from typing import Iterable, Sequence

from freecad_bendplan.brake.shop import Shop
from freecad_bendplan.errors import MissingDependencyError
from freecad_bendplan.exchange.rule_limits import load_rule_limits
from freecad_bendplan.planning.plan import PlanResult, Status
from freecad_bendplan.planning.planned import Planned
from freecad_bendplan.rules import check_design
from freecad_bendplan.sheet.blank import blank_of
from freecad_bendplan.sheet.error_bounds import ErrorBounds
from freecad_bendplan.sheet.finding import Finding, Severity
from freecad_bendplan.sheet.material import Material
from freecad_bendplan.sheet.part import SheetPart
from freecad_bendplan.tolerance.monte_carlo import estimate_yield
from freecad_bendplan.tolerance.synthesis import Synthesis, synthesise
from freecad_bendplan.tolerance.tags import Tolerance

_GRAVEST_FIRST = (Severity.ERROR, Severity.WARNING, Severity.NOTE)


def part_findings(
    part: SheetPart, material: Material, recognised: Iterable[Finding] = ()
) -> tuple[Finding, ...]:
    """What recognition, the blank and the shop's design rules say of a part with allowances."""
    rules = check_design(part, material, load_rule_limits())
    return ranked([*recognised, *blank_of(part).findings, *rules])


def assess(
    name: str,
    part: SheetPart,
    shop: Shop,
    material: Material,
    result: PlanResult,
    *,
    tolerances: Sequence[Tolerance],
    errors: ErrorBounds,
    findings: Iterable[Finding] = (),
) -> Planned:
    """Add the inspections and the share of good parts. ``findings`` are the part's own."""
    plan = result.plan
    found = [*findings, *(plan.findings if plan else ())]
    synthesis, estimate = Synthesis(), None
    if plan is not None and result.status is Status.OK and tolerances:
        estimate = estimate_yield(part, plan.setups, tolerances, errors)
        try:
            synthesis = synthesise(part, plan.setups, tolerances, errors)
        except MissingDependencyError as error:
            found.append(Finding("no-inspection", str(error)))
        if synthesis.note:
            found.append(Finding("incomplete-inspection", synthesis.note))
    return Planned(name, part, shop, material, errors, result, ranked(found), synthesis, estimate)


def ranked(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    return tuple(sorted(findings, key=lambda finding: _GRAVEST_FIRST.index(finding.severity)))
