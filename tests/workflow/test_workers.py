import os
import signal
import threading

from freecad_bendplan.workflow.workers import Lost, run_tasks


def work(task):
    yield f"{task} started"
    if task == "crash":
        os.kill(os.getpid(), signal.SIGTERM)
    if task == "hang":
        threading.Event().wait()
    yield os.getpid()


def by_task(tasks, **options):
    items = {task: [] for task in tasks}
    for index, item in run_tasks(work, tasks, **options):
        items[tasks[index]].append(item)
    return items


def test_a_crash_costs_one_task_and_keeps_what_it_had_done():
    items = by_task(["first", "crash", "last"], processes=1, timeout=120)
    assert items["crash"] == ["crash started", Lost("crashed the CAD kernel")]
    assert items["last"][0] == "last started"
    assert len({items["first"][1], items["last"][1], os.getpid()}) == 3


def test_a_hang_is_stopped_while_other_tasks_run():
    items = by_task(["hang", "a", "b"], processes=2, timeout=8)
    assert items["hang"][-1] == Lost("was stopped after 8 seconds")
    assert items["a"][1] == items["b"][1]
