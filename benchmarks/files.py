"""Time and memory from a large job file to a written plan, through the command.

    python -m benchmarks.files [--rows N] [--cases NAME ...]

Each case runs at N rows and at a tenth of that, and its plan is checked. The targets apply to wall
time, so run this on a quiet machine; CPU time is shown beside it.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.problems.heat import replay_unit_jobs

LIMIT = 10
TARGET_ROWS = 10**6
MOST_SECONDS = 10
MOST_MEGABYTES = 1000
MOST_GROWTH = 15
TIMED_OUT = 3

#: For each case: the decimal places of its heats, and how its file is saved.
CASES = {
    "clean": (0, {}),
    "spreadsheet": (
        1,
        {"sep": ";", "decimal": ",", "encoding": "utf-16", "lineterminator": "\r\n"},
    ),
    "two-decimals": (2, {}),
    "all-distinct": (9, {}),
}


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float
    timed_out: bool


def make_jobs(case: str, rows: int) -> pd.DataFrame:
    places, _ = CASES[case]
    random = np.random.default_rng(0)
    heats = random.integers(0, 19 * 10**places, rows, endpoint=True)
    return pd.DataFrame(
        {
            "job": [f"job-{row:07}" for row in range(rows)],
            "heat": heats / 10**places if places else heats,
            "owner": random.choice(["Müller", "NA", "007"], rows),
        }
    )


def save_jobs(case: str, rows: int, path: Path) -> None:
    make_jobs(case, rows).to_csv(path, index=False, **CASES[case][1])


def run_command(jobs: Path, plan: Path) -> Cost:
    program = [sys.executable, "-c", "from heatsched.cli.main import main; main()"]
    arguments = ["schedule", str(jobs), "--limit", str(LIMIT), "-o", str(plan)]
    started = time.perf_counter()
    with subprocess.Popen([*program, *arguments], stderr=subprocess.PIPE, text=True) as process:
        summary = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    code = os.waitstatus_to_exitcode(status)
    assert code in (0, TIMED_OUT), summary
    megabytes = usage.ru_maxrss / (10**6 if sys.platform == "darwin" else 10**3)
    seconds = time.perf_counter() - started
    return Cost(seconds, usage.ru_utime + usage.ru_stime, megabytes, code == TIMED_OUT)


def check_plan(case: str, rows: int, path: Path) -> None:
    """Every job comes back once and unchanged, and a replay never passes the limit."""
    jobs = make_jobs(case, rows)
    plan = pd.read_csv(path, dtype=object, keep_default_na=False)
    plan = plan.astype({"start": int, "heat": float})
    listed = plan[list(jobs)].sort_values("job", ignore_index=True)
    pd.testing.assert_frame_equal(listed, jobs, check_dtype=False, check_exact=True)
    replay_unit_jobs(plan["start"].tolist(), plan["heat"].tolist(), LIMIT)


def measure(case: str, rows: int) -> Cost:
    # A child inherits its parent's peak memory, so the tables are kept out of this process.
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as aside:
        source, plan = Path(folder, "jobs.csv"), Path(folder, "plan.csv")
        aside.submit(save_jobs, case, rows, source).result()
        cost = run_command(source, plan)
        if not cost.timed_out:
            aside.submit(check_plan, case, rows, plan).result()
    print(
        f"{case:<14}{rows:>10,} rows{cost.seconds:>7.1f} s{cost.cpu_seconds:>7.1f} s CPU"
        f"{cost.megabytes:>7.0f} MB{'  no plan in time' * cost.timed_out}",
        flush=True,
    )
    return cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=TARGET_ROWS)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    arguments = parser.parse_args()
    missed = []
    for case in arguments.cases:
        small, large = measure(case, arguments.rows // 10), measure(case, arguments.rows)
        targets = {
            f"{MOST_SECONDS} s": large.seconds <= MOST_SECONDS,
            f"{MOST_MEGABYTES} MB": large.megabytes <= MOST_MEGABYTES,
            f"{MOST_GROWTH} times a tenth of the rows": large.seconds
            <= MOST_GROWTH * small.seconds,
        }
        missed += [f"{case}: over {target}" for target, met in targets.items() if not met]
    sys.exit("\n".join(missed) or None)


if __name__ == "__main__":
    main()
