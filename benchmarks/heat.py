"""Our own targets for heat scheduling.

    python -m benchmarks.heat [--zeus zeus_v100.csv] [--cresco cresco6_jobs.csv]

Every plan is replayed. The thermal constants for the two job tables are assumptions.
"""

import argparse
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

import heatsched
from benchmarks.families.heat import HEAT
from benchmarks.harness.isolation import measure
from benchmarks.harness.targets import Targets, figure
from benchmarks.harness.timing import timed
from benchmarks.problems.heat import every_level
from benchmarks.problems.tables import around_tight_schedule, on_time, replay

#: For each limit, the seconds allowed and the powers of ten of the numbers of jobs.
LEVELS = {32: (0.1, (3, 6, 9)), 100: (1, (3, 6, 9)), 300: (5, (4, 9))}
MOST_MEGABYTES = 300
MOST_GROWTH = 2

_PHYSICAL = {"time_constant": 50, "slot": 10, "preemptive": True}
ZEUS = {"ambient": 30, "limit": 70, "degrees_per_watt": 0.3, **_PHYSICAL}
CRESCO = {"ambient": 25, "limit": 65, "degrees_per_watt": 0.05, "machines": 8, **_PHYSICAL}
_PATIENCE = 90


@dataclass(frozen=True)
class Solved:
    plan: heatsched.Plan
    seconds: float
    finished: int


def levels(targets: Targets) -> None:
    for limit, (allowed, powers) in LEVELS.items():
        seconds = {}
        for power in powers:
            name, jobs = f"limit {limit}, 10^{power} jobs", every_level(limit, 10**power)
            warm_up = partial(HEAT.ours, HEAT.warm_up, _PATIENCE)
            run = measure(partial(HEAT.ours, jobs, 4 * allowed + 2), warm_up, _PATIENCE)
            assert run.value, f"{name}: {run.error or 'the time limit was not kept'}"
            makespan, seconds[power] = jobs.score(run.value.solution), run.seconds
            proof = "optimal" if run.value.proven else "unproven"
            _show(name, run.seconds, f"{run.megabytes:.0f} MB, makespan {makespan:,}, {proof}")
            targets.require(run.value.proven, f"{name}: not proven")
            targets.at_most(name, run.seconds, allowed, " s")
            if limit <= 100:
                targets.at_most(name, run.megabytes, MOST_MEGABYTES, " MB")
        if 3 in seconds:
            growth = seconds[9] / seconds[3]
            targets.at_most(f"limit {limit}, 10^9 jobs over 10^3", growth, MOST_GROWTH, " times")


def windows(targets: Targets) -> None:
    settings = {"limit": 10, "objective": "throughput"}
    for slack in (2, 5, 20):
        name = f"1,000 windows, slack {slack}"
        jobs = around_tight_schedule(1000, 10, slack, seed=slack)
        solved = _solve(pd.DataFrame(jobs), settings, 10)
        assert solved.finished == solved.plan.objective, name
        coolest = on_time(jobs, 10, lambda job: (job.heat, job.deadline))
        earliest = on_time(jobs, 10, lambda job: (job.deadline, -job.heat))
        rules = f"coolest first {coolest}, earliest deadline first {earliest}"
        _show(name, solved.seconds, f"{solved.finished:,} on time, {solved.plan.status}; {rules}")
        targets.at_most(name, solved.seconds, 10, " s")
        least = max(990, coolest, earliest)
        targets.require(solved.finished >= least, f"{name}: fewer than {least} on time")


def zeus(path: Path, targets: Targets) -> None:
    jobs = _read(path, power="average_power", duration="time_per_epoch")
    slots = _shortest(path.name, jobs, ZEUS, targets, seconds=10, percent=1.5)
    targets.at_most(path.name, slots, 198_123, " slots")


def cresco(path: Path, targets: Targets) -> None:
    jobs = _read(path, power="mean_sys_power", duration="runtime")
    _shortest(path.name, jobs, CRESCO, targets, seconds=20, percent=2)


def _read(path: Path, *, power: str, duration: str) -> pd.DataFrame:
    """The rows that have a run time."""
    table = pd.read_csv(path).dropna(subset=duration)
    return pd.DataFrame({"power": table[power], "duration": table[duration]})


def _shortest(
    name: str,
    jobs: pd.DataFrame,
    settings: Mapping[str, Any],
    targets: Targets,
    *,
    seconds: float,
    percent: float,
) -> float:
    """Holds the table to its time and its gap, and gives its makespan in slots."""
    solved, slot = _solve(jobs, settings, seconds), settings["slot"]
    plan = solved.plan
    assert solved.finished == len(jobs), name
    assert plan.makespan
    assert plan.bound
    assert plan.file_order_makespan
    gap = 100 * (plan.makespan / plan.bound - 1)
    figures = (
        f"{len(jobs):,} jobs in {plan.makespan // slot:,} slots, bound {plan.bound // slot:,}, "
        f"gap {gap:.2f}%, file order {plan.file_order_makespan // slot:,}"
    )
    _show(name, solved.seconds, figures)
    targets.at_most(name, solved.seconds, seconds, " s")
    targets.at_most(f"{name}, gap", gap, percent, "%")
    return float(plan.makespan // slot)


def _solve(jobs: pd.DataFrame, settings: Mapping[str, Any], seconds: float) -> Solved:
    table = jobs.assign(job=jobs.index)
    heatsched.schedule(table.head(2), **settings, time_limit=1)  # Imports are not timed.
    run = timed(partial(heatsched.schedule, table, **settings, time_limit=seconds))
    plan, rows = run.value, run.value.to_frame()
    verdict = heatsched.check(rows, **{k: v for k, v in settings.items() if k != "objective"})
    assert verdict, verdict.reason
    assert rows["end"].max() == plan.makespan
    return Solved(plan, run.seconds, replay(jobs, rows, settings))


def _show(name: str, seconds: float, figures: str) -> None:
    print(f"{name:<30}{figure(seconds):>8} s  {figures}".rstrip(), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--zeus", type=Path)
    parser.add_argument("--cresco", type=Path)
    arguments, targets = parser.parse_args(), Targets()
    levels(targets)
    windows(targets)
    if arguments.zeus:
        zeus(arguments.zeus, targets)
    if arguments.cresco:
        cresco(arguments.cresco, targets)
    targets.finish()


if __name__ == "__main__":
    main()
