"""Checking a plan that the visitor brings, and drawing it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

import heatsched
from core.tables import cell_text
from dashboards.background import Tell
from dashboards.files import File
from dashboards.tasks.heat import arguments
from heatsched.checking.columns import open_plan
from heatsched.checking.runs import Runs, read_runs
from heatsched.profile import read_profile
from heatsched.settings import read_settings
from heatsched.views.checked import Fault, draw
from heatsched.views.scales import Scales

_FAULTS = {
    "overheating": "Overheats",
    "overlap": "Overlaps",
    "release": "Starts too early",
    "deadline": "Misses its deadline",
    "duration": "Stops short",
    "machines": "One machine too many",
    "max_open": "Too many jobs open",
    "min_run": "Runs too briefly",
}


@dataclass(frozen=True)
class Check:
    """`options` are arguments of `heatsched.check`. The `warnings` come with the machine."""

    plan: File
    options: Mapping[str, Any]
    warnings: Sequence[str] = ()
    time_limit: float = 120

    def run(self, tell: Tell) -> tuple[heatsched.Verdict, Any, Sequence[str]]:
        """The verdict, a chart unless the plan is empty, and the warnings that go with them."""
        tell("Checking")
        given = arguments(self.options)
        verdict = heatsched.check(self.plan.open(), **given, reading=self.plan.reading)
        tell("Drawing")
        profile = read_profile(given.get("profile"), given.get("room"))
        settings = read_settings(
            objective="peak",
            limit=given.get("limit"),
            profile=profile,
            start=given.get("start"),
            slot=given.get("slot", 1),
            in_seconds=profile.time_constant is not None,
        )
        columns = given.get("columns", {})
        runs = read_runs(
            *open_plan(self.plan.open(), columns, self.plan.reading),
            settings,
            trust_power="power" in columns,
            origin=given.get("origin"),
            deadline=None,
        )
        if not len(runs.start):
            return verdict, None, self.warnings
        scales = Scales(settings)
        if runs.timeline.origin:
            scales = replace(scales, origin=runs.timeline.origin.timestamp())
        fault = _fault(verdict.violation, runs, scales) if verdict.violation else None
        return verdict, draw(_frame(runs), scales, verdict.peak, fault), self.warnings


def _fault(violation: heatsched.Violation, runs: Runs, scales: Scales) -> Fault:
    time: Any = violation.time
    seconds = time if scales.origin is None else (time - scales.origin).total_seconds()
    run = int(np.argmax(runs.table.labels[runs.rows.kept] == violation.row))
    return Fault(_FAULTS[violation.kind], float(seconds), run)


def _frame(runs: Runs) -> pd.DataFrame:
    def ratios(tops: Any, bottom: int) -> Any:
        return (tops.astype(object) / bottom).astype(float)

    machines = np.full(len(runs.start), "1", object)
    if runs.machines:
        machines[:] = [name or "1" for name in runs.machines.map(cell_text).to_list()]
    for lane in runs.lanes:  # The check takes 1 and 01 for one machine.
        machines[lane] = machines[lane[0]]
    return pd.DataFrame(
        {
            "job": runs.jobs.map(cell_text).to_list() if runs.jobs else "",
            "machine": machines,
            "start": ratios(runs.start, runs.timeline.per_unit),
            "end": ratios(runs.end, runs.timeline.per_unit),
            "heat": ratios(runs.heat.tops, runs.heat.bottom),
        }
    )
