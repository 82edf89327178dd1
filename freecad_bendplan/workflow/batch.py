"""Many files at once, each in a process that may fail alone."""

from __future__ import annotations

import os
import traceback
from typing import Any, Iterator, Sequence

from freecad_bendplan.errors import BendPlanError
from freecad_bendplan.solids.kernel import load_freecad
from freecad_bendplan.workflow.request import FoldRequest, Outcome, Request, Verdict
from freecad_bendplan.workflow.workers import Lost, run_tasks


def run_batch(
    requests: Sequence[Request | FoldRequest], *, processes: int, timeout: float
) -> Iterator[tuple[int, Outcome]]:
    """Yield each part's outcome with the index of its request, as they finish."""
    first_with_stem: dict[str, int] = {}
    for index, request in enumerate(requests):
        # File names ignore letter case on Windows and macOS.
        first = first_with_stem.setdefault(request.source.stem.casefold(), index)
        if first != index:
            message = (
                f"{request.source} would overwrite the results of {requests[first].source}:"
                " rename it, or give it another --out."
            )
            yield index, Outcome(request.source.stem, Verdict.FAILED, message)
    indices = list(first_with_stem.values())
    tasks = [requests[index] for index in indices]
    for number, item in run_tasks(_run, tasks, processes=processes, timeout=timeout):
        source = tasks[number].source
        if isinstance(item, Lost):
            item = Outcome(source.stem, Verdict.FAILED, f"{source.name} {item.reason}.")
        yield indices[number], item


def _run(request: Any) -> Iterator[Outcome]:
    try:
        load_freecad()
        if isinstance(request, FoldRequest):
            from freecad_bendplan.workflow.fold_run import run_fold

            yield run_fold(request)
        else:
            from freecad_bendplan.workflow.part_run import run_file

            yield from run_file(request)
    except BendPlanError as error:
        yield Outcome(request.source.stem, Verdict.FAILED, str(error))
    except Exception as error:  # noqa: BLE001 - a fault of ours must not stop the other parts
        if os.environ.get("BENDPLAN_DEBUG"):
            traceback.print_exc()
        message = (
            f"BendPlan failed on {request.source.name} ({type(error).__name__}: {error}); please"
            " report it, with the output that BENDPLAN_DEBUG=1 gives."
        )
        yield Outcome(request.source.stem, Verdict.FAILED, " ".join(message.split()))
