"""Both ends of the scale: tables in which every heat differs, and the start of a command.

No general solver takes such a table, so the peer is the rule "hottest job that fits".
"""

import multiprocessing
import os
import subprocess
import sys
import sysconfig
from bisect import bisect_right
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness.targets import Targets, figure
from benchmarks.harness.timing import median, peak_megabytes, timed
from benchmarks.problems.heat import replay_unit_jobs

LIMIT = 10
SAMPLE = Path(__file__).parents[1] / "data" / "jobs.csv"
COMMANDS = ("heatsched", "splits", "census", "heatsched-dashboard")


class Figures(NamedTuple):
    seconds: float
    megabytes: float
    makespan: int
    gap: float
    seconds_for_rows: float
    rule_seconds: float
    rule_makespan: int


def run(targets: Targets) -> None:
    name, found = _aside(10**6, 60)
    targets.at_most(name, found.seconds, 10, " s")
    targets.at_most(name, found.megabytes, 600, " MB")
    targets.at_most(f"{name}, gap", 100 * found.gap, 1, "%")
    name, found = _aside(10**5, 1)
    targets.at_most(name, found.seconds, 2, " s")

    scripts = Path(sysconfig.get_path("scripts"))
    seconds = _process(scripts / "heatsched", "schedule", SAMPLE, "--limit", str(LIMIT))
    targets.at_most("heatsched schedule", seconds, 0.8, " s")
    _process(Path(sys.executable), "-c", "import pandas")
    for command in COMMANDS:
        targets.at_most(f"{command} --help", _process(scripts / command, "--help"), 0.3, " s")


def hottest_first(heats: list[float]) -> int:
    """The rule's makespan, in floats."""
    heats, temperature, slots = sorted(heats), 0.0, 0
    below = list(range(len(heats) + 1))  # Leads down to the nearest job that is left.
    for _ in heats:
        while True:
            place = bisect_right(heats, 2 * LIMIT - temperature)
            while below[place] != place:
                below[place] = below[below[place]]
                place = below[place]
            temperature, slots = (temperature + (heats[place - 1] if place else 0)) / 2, slots + 1
            if place:
                below[place] = place - 1
                break
    return slots


def _aside(jobs: int, time_limit: float) -> tuple[str, Figures]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        found = pool.submit(_distinct_heats, jobs, time_limit).result()
    name = f"{jobs:,} distinct heats, time_limit={time_limit}"
    print(
        f"{name}\n  heatsched      {figure(found.seconds)} s, {found.megabytes:.0f} MB, makespan "
        f"{found.makespan:,}, gap {found.gap:.2%}; {figure(found.seconds_for_rows)} s more for rows"
        f"\n  hottest first  {figure(found.rule_seconds)} s, makespan {found.rule_makespan:,}",
        flush=True,
    )
    return name, found


def _distinct_heats(jobs: int, time_limit: float) -> Figures:
    import numpy as np
    import pandas as pd

    import heatsched

    table = pd.DataFrame({"heat": np.random.default_rng(jobs).uniform(0, 1.9 * LIMIT, jobs)})
    heatsched.schedule(table.head(2), LIMIT)  # Imports are not timed.
    solved = timed(partial(heatsched.schedule, table, LIMIT, time_limit=time_limit))
    plan, megabytes = solved.value, peak_megabytes(os.getpid())
    listed = timed(plan.to_frame)
    rows = listed.value
    assert sorted(rows["heat"]) == sorted(table["heat"])
    free = replay_unit_jobs(rows["start"].tolist(), rows["heat"].tolist(), LIMIT)
    assert free == plan.makespan
    rule = timed(partial(hottest_first, table["heat"].tolist()))
    return Figures(
        solved.seconds, megabytes, free, plan.gap, listed.seconds, rule.seconds, rule.value
    )


def _process(program: Path, *arguments: str | Path) -> float:
    # An installed package has its bytecode, so it is kept here too.
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    start = partial(subprocess.run, [program, *arguments], check=True, capture_output=True, env=env)
    typical = median([timed(start) for _ in range(7)])
    assert "--help" not in arguments or b"usage" in typical.value.stdout.lower(), program.name
    words = (getattr(word, "name", word) for word in (program, *arguments))
    print(f"{' '.join(words):<45}{figure(typical.seconds):>8} s", flush=True)
    return typical.seconds
