"""The plan that every visitor sees first. It is solved once, while the server starts."""

import threading
from functools import cache

from dashboards import files
from dashboards.tasks.heat import Schedule
from heatsched import Plan

TASK = Schedule(files.sample("jobs.csv"), {"limit": "10"}, time_limit=60)
_solving = threading.Lock()


def answer_to(task: object) -> Plan | None:
    """The plan, if `task` is the opening one."""
    if task != TASK:
        return None
    with _solving:
        return _plan()


@cache
def _plan() -> Plan:
    plan = TASK.run(lambda progress: None)
    plan.gantt()  # Plotly loads much of itself only when it first draws.
    return plan
