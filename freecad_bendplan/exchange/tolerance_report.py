"""Tolerance results, inspections and yields, as JSON data and as sentences for the shop."""

from __future__ import annotations

import math
from typing import Any

from freecad_bendplan.planning.tolerance_advice import Advice, Shortfall
from freecad_bendplan.tolerance.analysis import Influence, ToleranceResult
from freecad_bendplan.tolerance.monte_carlo import Yield
from freecad_bendplan.tolerance.synthesis import Inspection
from freecad_bendplan.tolerance.tags import Kind
from freecad_bendplan.tolerance.tree import TreeNode

_RELATIONS = {
    Kind.PARALLELISM: "parallel to",
    Kind.PERPENDICULARITY: "square to",
}


def result_record(result: ToleranceResult) -> dict[str, Any]:
    return {
        "name": result.name,
        "kind": result.kind.value,
        "unit": "degree" if result.kind is Kind.ANGLE else "mm",
        "nominal": _tidy(result.nominal),
        "limit": result.limit,
        "worst_case": _tidy(result.worst_case),
        "margin": _tidy(result.margin),
        "holds": result.holds,
        "stacking": result.stacking.value,
        "influences": [_influence_record(influence) for influence in result.influences],
        "zone": [
            {"stroke": s.stroke, "penalty": _tidy(s.penalty), "remaining": _tidy(s.remaining)}
            for s in result.zone
        ],
        "tree": _tree_record(result.tree),
    }


def inspection_record(check: Inspection) -> dict[str, Any]:
    return {
        "stroke": check.stroke,
        "kind": check.kind.value,
        "toleranced": check.toleranced,
        "datums": list(check.datums),
        "nominal": _tidy(check.nominal),
        "value": check.value,
        "process": _tidy(check.process),
        "guards": list(check.guards),
        "instruction": inspection_sentence(check),
    }


def yield_record(estimate: Yield) -> dict[str, Any]:
    return {
        "share": estimate.share,
        "interval": [_tidy(end) for end in estimate.interval],
        "by_tolerance": [{"name": n, "share": s} for n, s in estimate.by_tolerance.items()],
        "samples": estimate.samples,
        "seed": estimate.seed,
        "distribution": estimate.distribution.value,
        "assumptions": estimate.assumptions,
    }


def advice_record(advice: Advice) -> dict[str, Any]:
    return {
        "message": advice.message,
        "shortfalls": [_shortfall_record(shortfall) for shortfall in advice.shortfalls],
        "conflict": list(advice.conflict),
    }


def result_sentence(result: ToleranceResult) -> str:
    figure = result.kind.figure
    verdict = "holds" if result.holds else "fails"
    sentence = f"{result.name} {verdict}: {figure(result.worst_case)} of {figure(result.limit)}"
    most = max(result.influences, key=lambda influence: influence.consumed, default=None)
    if most is None or most.consumed <= 0.0:
        return f"{sentence}; no error affects it."
    return f"{sentence}; the largest share is the {most.term.label}."


def inspection_sentence(check: Inspection) -> str:
    return f"{_instruction(check)} This guards {', '.join(check.guards)}."


def yield_sentence(estimate: Yield) -> str:
    # Rounded down, so that an estimate never reads as a promise of 100 %.
    share, least = (
        math.floor(1e4 * v + 1e-6) / 100 for v in (estimate.share, estimate.interval[0])
    )
    return (
        f"Of {estimate.samples} simulated parts {share:g} % meet every tolerance (at least "
        f"{least:g} % with 95 % confidence; seed {estimate.seed}). {estimate.assumptions}"
    )


def _instruction(check: Inspection) -> str:
    size = f"{round(check.nominal, 2):g}"
    if not check.datums:
        if check.kind is Kind.DISTANCE:
            return f"Before bending, check that the sheet is {size} ±{check.value:g} mm thick."
        return f"Before bending, check that {check.toleranced} is cut within ±{check.value:g} mm."
    if check.angle is not None:
        # Rounded down like the value that it stands for.
        angle = math.floor(check.angle * 100.0 + 1e-6) / 100.0
        return (
            f"Check that the {check.toleranced} stands at {size}° ±{angle:g}° to the "
            f"{check.datums[0]} ({check.kind.value} {check.value:g} mm)."
        )
    seat = f"With the {check.datums[0]} flat"
    if len(check.datums) > 1:
        seat += f" and the {check.datums[1]} against stops where the fingers were"
    if check.kind.is_orientation:
        relation = _RELATIONS.get(check.kind, f"at {size}° to")
        line = " and runs along the bend" if len(check.datums) > 1 else ""
        return (
            f"{seat}, check that the {check.toleranced} is {relation} the flat{line} "
            f"within {check.value:g} mm."
        )
    origin = "the flat" if len(check.datums) == 1 else "the foot of the stops"
    distance = f"{size} ±{check.value:g} mm from {origin}"
    return f"{seat}, check that all of the {check.toleranced} is {distance}."


def _influence_record(influence: Influence) -> dict[str, Any]:
    term = influence.term
    return {
        "error": term.source.value,
        "stroke": term.stroke,
        "subject": f"{term.subject} {term.axis}".strip(),
        "coefficient": _tidy(influence.coefficient),
        "bound": influence.bound,
        "worst_value": _tidy(influence.worst_value),
        "consumed": _tidy(influence.consumed),
    }


def _tree_record(node: TreeNode) -> dict[str, Any]:
    return {
        "reference": node.reference,
        "toleranced": node.toleranced,
        "value": _tidy(node.value),
        "sweep_length": _tidy(node.sweep_length),
        "end": node.end,
        "stroke": node.stroke,
        "penalties": {penalty.source.value: _tidy(penalty.amount) for penalty in node.penalties},
        "children": [_tree_record(child) for child in node.children],
    }


def _shortfall_record(shortfall: Shortfall) -> dict[str, Any]:
    return {
        "name": shortfall.name,
        "limit": shortfall.result.limit,
        "tightest": shortfall.tightest,
        "proved": shortfall.proved,
        "beside": list(shortfall.beside),
        "factor": _tidy(shortfall.factor),
        "errors": [
            {
                "error": cure.source.value,
                "consumed": _tidy(cure.consumed),
                "bound": cure.bound,
                "needed": cure.needed,
            }
            for cure in shortfall.cures
        ],
    }


def _tidy(value: float) -> float:
    return round(float(value), 6) + 0.0
