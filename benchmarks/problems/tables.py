"""Job tables with windows or watts, the rules of thumb for them, and a replay of their plans."""

import math
import random
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from benchmarks.problems.answer import demand


class Job(NamedTuple):
    heat: float
    release: int
    deadline: int


def around_tight_schedule(count: int, limit: int, slack: int, seed: int) -> list[Job]:
    """Unit jobs that can all be on time, with windows up to `slack` slots wider on each side.

    The planted schedule idles in one slot out of ten. Half of its jobs are as hot as will fit.
    """
    chance, jobs, now, temperature = random.Random(seed), list[Job](), 0, 0.0
    while len(jobs) < count:
        heat = 0.0
        if chance.random() >= 0.1:
            share = 1 if chance.random() < 0.5 else chance.uniform(0.1, 1)
            heat = math.floor(10 * share * (2 * limit - temperature) - 0.01) / 10
            early, late = chance.randint(0, slack), chance.randint(0, slack)
            jobs.append(Job(heat, max(0, now - early), now + 1 + late))
        now, temperature = now + 1, (temperature + heat) / 2
    chance.shuffle(jobs)
    return jobs


def on_time(jobs: Sequence[Job], limit: int, priority: Callable[[Job], Any]) -> int:
    """How many finish if each slot takes the first job by `priority` that is open and fits."""
    waiting, temperature = sorted(jobs, key=priority), 0.0
    for now in range(max(job.deadline for job in jobs)):
        heat = 0.0
        for job in waiting:
            if job.release <= now < job.deadline and temperature + job.heat <= 2 * limit:
                waiting.remove(job)
                heat = job.heat
                break
        temperature = (temperature + heat) / 2
    return len(jobs) - len(waiting)


def replay(jobs: pd.DataFrame, plan: pd.DataFrame, settings: Mapping[str, Any]) -> int:
    """Check a plan against its table, whose ``job`` is the row's index. Counts finished jobs.

    `settings` are the arguments of ``schedule``. Temperatures are floats, so 1e-9 is let pass.
    """
    slot, ambient = settings.get("slot", 1), settings.get("ambient", 0)
    decay = math.exp(-1 / settings["time_constant"]) if "time_constant" in settings else 0.5
    rises = jobs["power"] * settings["degrees_per_watt"] if "power" in jobs else jobs["heat"]
    rise, machines, busy = rises.to_dict(), dict[Any, tuple[float, float]](), dict[Any, float]()
    runs = plan.loc[plan["end"] > plan["start"], ["job", "machine", "start", "end"]]
    for job, machine, start, end in runs.sort_values("start").itertuples(index=False):
        free, above = machines.get(machine, (0, 0))
        demand(start >= free and start >= busy.get(job, 0), f"job {job} overlaps at {start}")
        above = rise[job] + (above * decay ** (start - free) - rise[job]) * decay ** (end - start)
        demand(ambient + above <= settings["limit"] + 1e-9, f"job {job} overheats at {end}")
        machines[machine], busy[job] = (end, above), end
    demand(len(machines) <= settings.get("machines", 1), "uses too many machines")
    if "deadline" in jobs:
        windows = runs.join(jobs[["release", "deadline"]], on="job")
        inside = (windows["release"] <= windows["start"]) & (windows["end"] <= windows["deadline"])
        demand(bool(inside.all()), "misses a window")
    worked = (runs["end"] - runs["start"]).groupby(runs["job"]).sum()
    needed = jobs.get("duration", slot)
    return int((worked.reindex(jobs.index, fill_value=0) >= needed).sum())
