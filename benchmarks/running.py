"""The controller of `heatsched run` against a thermostat, on simulated devices; and its CPU time.

    python -m benchmarks.running [--seeds FIRST LAST] [--cpu-seconds N]

Each device has the constants of a public trace. Its room is 5 °C warmer and its jobs rise 30% more
than stated. Its sensor has noise, and gives whole degrees once a second. The thermostat pauses at
one reading and resumes at another. For each case it gets, with hindsight, the fastest pair of
thresholds whose true peak is no higher than ours. The controller was tuned on seeds under 200.
"""

import argparse
import math
import os
import pty
import random
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.harness.targets import Targets, conditions
from heatsched import Profile
from heatsched.running.commands import Job
from heatsched.running.controller import Controller
from heatsched.running.trace import Reading, Trace

WARMER, HOTTER, NOISE = 5, 1.3, 0.3
BETWEEN_JOBS = 0.02
MOST_EXCESS = 1
MOST_PERCENT_OF_A_CORE = 2


class Device(NamedTuple):
    idle: float
    limit: int
    #: The stated rise of the hottest job.
    rise: float
    #: Shares of a rise, each with its time constant. A negative share is a sensor that lags.
    terms: tuple[tuple[float, float], ...]


DEVICES = {
    "i.MX8": Device(38, 60, 28, ((0.4, 6), (0.6, 50))),
    "i.MX8, instant share": Device(38, 60, 28, ((0.28, 0), (0.57, 50), (0.15, 300))),
    "GPU": Device(27, 50, 30, ((0.3, 6), (0.7, 107))),
    "A100": Device(37, 66, 25, ((0.59, 0.05), (0.41, 2.6))),
    "Heater": Device(22, 55, 70, ((-0.18, 30), (1.18, 139))),
    "Raspberry Pi 4": Device(47, 70, 27, ((0.44, 10), (0.56, 136))),
}
#: How many jobs, the least share of the hottest one's rise, and the range of their seconds.
WORKLOADS = {"one job": (1, 1, 600, 600), "mixed": (10, 0.3, 20, 180), "short": (80, 0.3, 2, 12)}

Jobs = list[tuple[float, float]]


class Simulation:
    def __init__(self, device: Device, seed: int) -> None:
        self.device, self.noise = device, random.Random(seed)
        self.parts = [0.0] * len(device.terms)
        self.time = 0.0
        self.temperature = self.peak = device.idle + WARMER

    def advance(self, stated_rise: float, seconds: float) -> None:
        if seconds > 0:
            for at, (share, constant) in enumerate(self.device.terms):
                goal = share * stated_rise * HOTTER
                kept = math.exp(-seconds / constant) if constant else 0
                self.parts[at] = goal + (self.parts[at] - goal) * kept
            self.time += seconds
            self.temperature = self.device.idle + WARMER + sum(self.parts)
            self.peak = max(self.peak, self.temperature)

    def read(self) -> int:
        return round(self.temperature + self.noise.gauss(0, NOISE))


def make_jobs(device: Device, workload: str, seed: int) -> Jobs:
    count, coolest, shortest, longest = WORKLOADS[workload]
    draw = random.Random(seed).uniform
    return [(device.rise * draw(coolest, 1), draw(shortest, longest)) for _ in range(count)]


def controlled(
    device: Device, jobs: Jobs, seed: int, *, knows_heats: bool = True, trace: Trace | None = None
) -> Simulation:
    """The runner's loop, in the device's time."""
    machine, controller = Simulation(device, seed), Controller(device.limit, poll=1)

    def read(job: Job | None, seconds: float, worked: float, is_running: bool) -> None:
        machine.advance(0, 0 if is_running else BETWEEN_JOBS * bool(worked))
        controller.observe(degrees := machine.read(), job if is_running else None)
        if trace:
            trace.add(Reading(machine.time, degrees, job, worked / seconds, is_running))

    read(None, 1, 0, False)
    for number, (rise, left) in enumerate(jobs):
        job = Job(str(number), (), "")
        read(None, 1, 0, False)
        while left > 0:
            share = controller.share(job, rise if knows_heats else 1)
            worked, left = min(share, left), left - share
            machine.advance(0, 1 - share)
            machine.advance(rise, worked)
            if left <= 0:
                controller.note_progress()
            read(job, 1 - share + worked, worked, share > 0 and left > 0)
        if trace:
            trace.estimate_heats()
    return machine


def heat_errors(device: Device, seeds: range) -> Iterator[float]:
    """How far off each job's estimated heat is, with no profile and no stated heats."""
    for seed in seeds:
        jobs, trace = make_jobs(device, "mixed", seed), Trace(Profile())
        controlled(device, jobs, seed, knows_heats=False, trace=trace)
        for job, heat in trace.heats.items():
            yield abs(heat - device.idle - WARMER - HOTTER * jobs[int(job.name)][0])


def thermostat(device: Device, jobs: Jobs, seed: int, peak: float) -> float:
    """The least time of any pair of thresholds that stays within `peak`."""
    best = 10 * sum(seconds for _, seconds in jobs)
    found = math.inf
    for high in range(math.ceil(peak) + 1, device.idle + WARMER, -1):
        for low in range(high - 1, device.idle + WARMER - 1, -1):
            machine, is_on = Simulation(device, seed), True
            for rise, left in jobs:
                while left > 0 and machine.peak <= peak and machine.time < best:
                    is_on = machine.read() < high if is_on else machine.read() <= low
                    seconds = min(1, left) if is_on else 1
                    machine.advance(rise * is_on, seconds)
                    left -= seconds * is_on
                machine.advance(0, BETWEEN_JOBS)
            if machine.time >= best:
                break  # A lower threshold would only be slower.
            if machine.peak <= peak:
                best = found = machine.time
    return found


def cases(
    device: Device, workload: str, seeds: range, knows: bool
) -> Iterator[tuple[float, float]]:
    """For each seed: the degrees over the limit, and our time over the thermostat's."""
    for seed in seeds:
        jobs = make_jobs(device, workload, seed)
        ours = controlled(device, jobs, seed, knows_heats=knows)
        yield ours.peak - device.limit, ours.time / thermostat(device, jobs, seed, ours.peak)


def percent_of_a_core(seconds: float) -> float:
    """The runner and its watchdog, on a terminal, while they pause a job in each poll."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "jobs.csv").write_text("command\ntouch started; sleep 3600\n")
        program = [sys.executable, "-c", "from heatsched.cli.main import main; main()"]
        line = "run jobs.csv --limit 60 --sensor simulated --log log.csv"
        screen, terminal = pty.openpty()
        threading.Thread(target=_drain, args=[screen], daemon=True).start()
        with subprocess.Popen([*program, *line.split()], cwd=folder, stderr=terminal) as runner:
            try:
                while not Path(folder, "started").exists():
                    assert runner.poll() is None
                    time.sleep(0.1)
                ours = [psutil.Process(runner.pid), *psutil.Process(runner.pid).children()]
                before = sum(sum(process.cpu_times()[:2]) for process in ours)
                time.sleep(seconds)
                used = sum(sum(process.cpu_times()[:2]) for process in ours) - before
            finally:
                runner.terminate()
    return 100 * used / seconds


def _drain(screen: int) -> None:
    with suppress(OSError):
        while os.read(screen, 4096):
            pass


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, nargs=2, default=(200, 204))
    parser.add_argument("--cpu-seconds", type=float, default=30)
    arguments = parser.parse_args()
    seeds = range(arguments.seeds[0], arguments.seeds[1] + 1)
    print(conditions())
    targets = Targets()
    for knows in (True, False):
        print(f"\n{'Heats stated' if knows else 'Commands only':<32}  °C over  time: median, worst")
        for name, device in DEVICES.items():
            for workload in list(WORKLOADS)[not knows :]:
                excesses, ratios = zip(*cases(device, workload, seeds, knows), strict=True)
                figures = (
                    f"{max(excesses):>7.1f}{statistics.median(ratios):>14.2f}{max(ratios):>7.3f}"
                )
                print(f"  {name:<22}{workload:<10}{figures}", flush=True)
                if knows:
                    targets.at_most(
                        f"{name}, {workload}: excess", max(excesses), MOST_EXCESS, " °C"
                    )
                    slower = 100 * (max(ratios) - 1)
                    targets.at_most(f"{name}, {workload}: slower by", slower, 0, "%")
    print("A time of 0 means that no thresholds keep to our peak.")
    print("\nError of the estimated heats, °C: median, worst")
    for name, device in DEVICES.items():
        errors = list(heat_errors(device, seeds))
        print(f"  {name:<22}{statistics.median(errors):>6.1f}{max(errors):>6.1f}")
    percent = percent_of_a_core(arguments.cpu_seconds)
    print(f"\nThe runner uses {percent:.2f}% of a core.")
    targets.at_most("the runner's load", percent, MOST_PERCENT_OF_A_CORE, "% of a core")
    targets.finish()


if __name__ == "__main__":
    main()
