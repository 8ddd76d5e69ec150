"""Plans that people can run: modes, limits on pauses, and ordinary tables with default settings.

    python -m benchmarks.runnable [--modes zeus_v100_modes.csv] [--tables tables.jsonl]

Every plan passes `check` and a separate replay. The thermal constants are assumptions.
"""

import argparse
import json
import math
import random
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

import heatsched
from benchmarks.harness.targets import Targets, figure
from benchmarks.harness.timing import median, timed
from benchmarks.problems.tables import replay

GPU = {"limit": 70, "ambient": 30, "degrees_per_watt": 0.3, "time_constant": 50, "slot": 10}
ORDINARY = GPU | {"time_constant": 120, "slot": 1}
#: For each policy, the most seconds of makespan on the Zeus table.
POLICIES = [({}, 271_000), ({"max_open": 2}, 256_500), ({"max_open": 2, "min_run": 60}, 271_000)]
#: Jobs and machines of the tables that are drawn here.
DRAWN = [(12, 3), (25, 1), (40, 2), (60, 4), (120, 1), (120, 6)]
_ANNEALING_MOVES = 200_000


def modes(path: Path, targets: Targets) -> None:
    table = pd.read_csv(path)
    caps = table.groupby("power_limit")
    singles = {cap: heatsched.schedule(jobs, **GPU).makespan or math.inf for cap, jobs in caps}
    best = min(singles, key=singles.__getitem__)
    print(f"One cap for all and no pauses: {singles[best]:,} s at {best} W")
    for policy, most in [*POLICIES, ({"preemptive": True}, 256_500)]:
        name = ", ".join(f"{key}={value}" for key, value in policy.items()) or "no pauses"
        plan, seconds = _solve(name, table, GPU | policy, modes="power_limit", time_limit=10)
        targets.at_most(name, plan.makespan, most, " s of makespan")
        targets.at_most(name, seconds, 10, " s")
        if policy == {"max_open": 2}:
            targets.at_most(f"{name}, gap", 100 * plan.gap, 2, "%")


def table(
    name: str, jobs: pd.DataFrame, settings: dict[str, Any], known: int, targets: Targets
) -> None:
    jobs, settings = jobs.assign(job=jobs.index), settings | {"slot": 1}
    whole, seconds = _solve(f"{name}, annealing {known:,}", jobs, settings)
    targets.at_most(name, whole.makespan, max(known + 1, known * 1.002), " slots")
    paused, more_seconds = _solve(f"{name} with pauses", jobs, settings | {"preemptive": True})
    targets.at_most(
        f"{name} with pauses", paused.makespan, max(paused.bound + 2, paused.bound / 0.99)
    )
    targets.require(paused.makespan <= whole.makespan, f"{name}: pauses make it longer")
    targets.at_most(name, max(seconds, more_seconds), 5, " s")


def drawn_tables(targets: Targets) -> None:
    for count, machines in DRAWN:
        chance = random.Random(1000 + count + machines)
        rows = [(round(chance.uniform(70, 240), 1), chance.randint(5, 60)) for _ in range(count)]
        known, jobs = (
            _annealed(rows, machines, chance),
            pd.DataFrame(rows, columns=["power", "duration"]),
        )
        table(f"drawn {count}x{machines}", jobs, ORDINARY | {"machines": machines}, known, targets)


def copies(targets: Targets) -> None:
    chance, rows = random.Random(1), []
    for job in range(20):
        top, fastest = chance.uniform(150, 260), chance.uniform(20, 60)
        for cap in (100, 125, 150, 200, 250):
            power = min(top, cap * chance.uniform(0.9, 0.98))
            rows.append((job, cap, round(power, 1), round(fastest * (top / power) ** 0.5)))
    jobs = pd.DataFrame(rows, columns=["job", "cap", "power", "duration"])
    for policy in ({}, {"max_open": 2}):
        seconds = []
        for power in (3, 9):
            solve = partial(
                heatsched.schedule, jobs.assign(count=10**power), modes="cap", **GPU, **policy
            )
            run = median([timed(solve) for _ in range(3)])
            seconds.append(run.seconds)
            print(
                f"20 jobs of 5 modes, 10^{power} copies, {policy}:",
                f"{figure(run.seconds)} s, gap {run.value.gap:.2%}",
            )
        targets.at_most(f"10^9 copies over 10^3, {policy}", seconds[1] / seconds[0], 2, " times")


def _solve(
    name: str, jobs: pd.DataFrame, settings: dict[str, Any], **options: Any
) -> tuple[Any, float]:
    run = timed(partial(heatsched.schedule, jobs, **settings, **options))
    plan, rows = run.value, run.value.to_frame()
    verdict = heatsched.check(rows, **settings)
    assert verdict, verdict.reason
    chosen = plan.by_job().set_index("job")[["power", "duration"]]
    assert replay(chosen, rows, settings) == jobs["job"].nunique(), name
    print(
        f"{name:<34}{figure(run.seconds):>7} s  makespan {plan.makespan:,}, bound {plan.bound:,}, "
        f"gap {plan.gap:.2%}, {plan.pauses:,} pauses, {plan.most_open} open",
        flush=True,
    )
    return plan, run.seconds


def _annealed(jobs: list[tuple[float, int]], machines: int, chance: random.Random) -> int:
    """The makespan that plain annealing finds, swapping or moving one job at a time."""
    constant, room = ORDINARY["time_constant"], ORDINARY["limit"] - ORDINARY["ambient"]
    loads = [
        (ORDINARY["degrees_per_watt"] * watts, time, math.exp(-time / constant))
        for watts, time in jobs
    ]

    def end(order: list[tuple[float, int, float]]) -> int:
        now, rise = 0, 0.0
        for heat, time, kept in order:
            if rise > (most := heat - (heat - room) / kept):
                wait = math.ceil(constant * math.log(rise / most))
                now, rise = now + wait, rise * math.exp(-wait / constant)
            now, rise = now + time, heat + (rise - heat) * kept
        return now

    orders = [loads[first::machines] for first in range(machines)]
    ends = list(map(end, orders))
    best = max(ends)
    for move in range(_ANNEALING_MOVES):
        one, other = chance.randrange(machines), chance.randrange(machines)
        changed = {at: orders[at].copy() for at in (one, other)}
        source, target = changed[one], changed[other]
        here, there = chance.randrange(len(source)), chance.randrange(len(target))
        if len(source) > 1 and chance.random() < 0.5:
            target.insert(there, source.pop(here))
        else:
            source[here], target[there] = target[there], source[here]
        new = [end(changed[at]) if at in changed else old for at, old in enumerate(ends)]
        cost = max(new) - max(ends) + (sum(new) - sum(ends)) / machines / 2
        if cost < -2 * 0.02 ** (move / _ANNEALING_MOVES) * math.log(1 - chance.random()):
            orders, ends = [changed.get(at, old) for at, old in enumerate(orders)], new
            best = min(best, max(ends))
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--modes", type=Path, help="columns job, power_limit, power and duration")
    parser.add_argument(
        "--tables", type=Path, help="lines of name, settings, known, power, duration"
    )
    arguments, targets = parser.parse_args(), Targets()
    heatsched.schedule(
        pd.DataFrame({"power": [200, 90], "count": 50}), **GPU
    )  # Imports are not timed.
    if arguments.modes:
        modes(arguments.modes, targets)
    for case in map(
        json.loads, arguments.tables.read_text().splitlines() if arguments.tables else ()
    ):
        jobs = pd.DataFrame({name: case[name] for name in ("power", "duration")})
        table(case["name"], jobs, case["settings"], case["known"], targets)
    drawn_tables(targets)
    copies(targets)
    targets.finish()


if __name__ == "__main__":
    main()
