"""Scheduling, the sweep over limits, and calibration."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from itertools import compress
from typing import Any

import pandas as pd

import heatsched
from core import ReadOptions, Status
from core.clock import stop_requested
from dashboards.background import Tell
from dashboards.files import File

#: `heatsched.tradeoff` chooses at most about this many limits.
_MOST_LIMITS = 16


@dataclass(frozen=True)
class Schedule:
    """`options` are arguments of `heatsched.schedule`, with numbers as the user typed them.

    The `warnings` come with the machine.
    """

    jobs: File
    options: Mapping[str, Any]
    time_limit: float
    warnings: Sequence[str] = ()

    def run(self, tell: Tell) -> heatsched.Plan:
        plan = heatsched.schedule(
            self.jobs.open(),
            **arguments(self.options),
            reading=self.jobs.reading,
            time_limit=self.time_limit,
            progress=tell,
        )
        tell("Comparing with file order")
        _ = plan.file_order_makespan, plan.pauses  # The plan keeps them, to spare the page a wait.
        return plan

    def python(self) -> str:
        """The same call as a script."""
        listed = [_literal(self.jobs.name), *_keywords(self.options)]
        imports = "import heatsched"
        if self.jobs.reading != ReadOptions():
            chosen = {f.name: getattr(self.jobs.reading, f.name) for f in fields(ReadOptions)}
            reading = (f"{name}={_literal(value)}" for name, value in chosen.items() if value)
            listed.append(f"reading=core.ReadOptions({', '.join(reading)})")
            imports = f"import core\n{imports}"
        listed.append(f"time_limit={self.time_limit:g}")
        call = "".join(f"    {argument},\n" for argument in listed)
        return f"{imports}\n\nplan = heatsched.schedule(\n{call})\nprint(plan)\n"


@dataclass(frozen=True)
class Sweep:
    """The jobs and machine of a schedule under other limits, within one time limit."""

    schedule: Schedule

    @property
    def time_limit(self) -> float:
        return self.schedule.time_limit

    def run(self, tell: Tell) -> tuple[pd.DataFrame, Any]:
        jobs, options = self.schedule.jobs, arguments(self.schedule.options)
        curve = heatsched.tradeoff(
            jobs.open(),
            **{name: options[name] for name in options.keys() - {"limit", "objective"}},
            reading=jobs.reading,
            time_limit=self.time_limit / _MOST_LIMITS,
            progress=lambda done, limits: tell(f"Tried {done} of {limits} limits"),
        )
        if stop_requested.is_set():  # The limits that were not reached say nothing.
            tried = [getattr(plan, "status", None) != Status.UNKNOWN for plan in curve.plans]
            limits, plans = compress(curve.limits, tried), compress(curve.plans, tried)
            curve = replace(curve, limits=tuple(limits), plans=tuple(plans))
        return curve.to_frame(), curve.plot()


@dataclass(frozen=True)
class Calibrate:
    log: File
    options: Mapping[str, Any]
    time_limit: float = 60

    def run(self, tell: Tell) -> heatsched.Calibration:
        tell("Fitting")
        return heatsched.calibrate(self.log.open(), **self.options, reading=self.log.reading)


def arguments(options: Mapping[str, Any]) -> dict[str, Any]:
    """The `options`, with a `Profile` in place of its fields."""
    return {
        name: heatsched.Profile(**value) if name == "profile" else value
        for name, value in options.items()
    }


def _keywords(options: Mapping[str, Any]) -> list[str]:
    return [
        f"profile=heatsched.Profile({', '.join(_keywords(value))})"
        if name == "profile"
        else f"{name}={_argument(value) if name != 'modes' else _literal(value)}"
        for name, value in options.items()
    ]


def _argument(value: object) -> str:
    """Typed numbers lose their quotes, unless a float would lose their digits."""
    is_number = isinstance(value, str) and re.fullmatch(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?", value)
    return str(value) if is_number and len(str(value)) <= 15 else _literal(value)


def _literal(value: object) -> str:
    return repr(value) if isinstance(value, bool) else json.dumps(value, ensure_ascii=False)
