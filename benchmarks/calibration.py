"""Predicted against measured error of calibration on public traces, and its time on a long log.

    python -m benchmarks.calibration [FOLDER] [--readings N]

FOLDER holds the traces that docs/heat.md credits, at any depth. Each profile is fitted on one log,
or on the first part of one, and then run freely over the other.
"""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import heatsched
from benchmarks.harness.targets import Targets
from benchmarks.harness.timing import timed

MOST_SECONDS = 5
#: The most error and excess on a later log, and how near the margin must come to that excess.
TARGETS = {"i.MX8, another day": (1.8, 3.5, 2), "i.MX8, a warmer room": (2.2, 3.8, 2)}
RASPBERRIES = {
    "Pi 4": "rpi4b-stock",
    "Pi 4 in a metal case": "rpi4b-armor",
    "Pi 3, throttled": "rpi3b-naked",
}


def trials(folder: Path) -> Iterator[tuple[str, pd.DataFrame, pd.DataFrame]]:
    """A name, the log to fit, and the log to try."""

    def read(name: str) -> pd.DataFrame:
        log = pd.read_csv(next(folder.rglob(f"{name}.csv")))
        return log.rename(columns={log.columns[0]: "time", log.columns[1]: "temperature"})

    def split(log: pd.DataFrame, time: float) -> tuple[pd.DataFrame, pd.DataFrame]:
        return log[log["time"] < time], log[log["time"] >= time]

    yield "i.MX8, another day", read("imx8_a"), read("imx8_b")
    yield "i.MX8, a warmer room", read("imx8_a"), read("imx8_c_warm_room")
    yield "NVIDIA card, after 6,000 s", *split(read("gpu20gb"), 6000)
    yield "A100, after 7 s", *split(read("a100_step"), 7)
    yield "Heater kit, sine to step", read("tclab_sine"), read("tclab_step")
    yield "Heater kit, step to sine", read("tclab_step"), read("tclab_sine")
    for name, file in RASPBERRIES.items():
        log = read(file)  # No power was logged. The load runs from 150 s to 450 s.
        yield (
            f"{name}, after 350 s",
            *split(log.assign(power=log["time"] // 150 % 3 > 0).astype(float), 350),
        )


def compare(folder: Path, targets: Targets) -> None:
    print("| Tried on | Error when fitted | Error when tried | Margin | Excess when tried |")
    print("| --- | --- | --- | --- | --- |")
    for name, seen, unseen in trials(folder):
        profile = heatsched.calibrate(seen).profile
        own, trial = profile.score(seen), profile.score(unseen)
        excess = f"{trial.margin:.1f}" if trial.holds else f"**{trial.margin:.1f}**"
        print(f"| {name} | {own.error:.1f} | {trial.error:.1f} | {profile.margin:.1f} | {excess} |")
        if name in TARGETS:
            figures = trial.error, trial.margin, abs(profile.margin - trial.margin)
            labels = "error", "excess", "margin's distance from the excess"
            for label, value, most in zip(labels, figures, TARGETS[name], strict=True):
                targets.at_most(f"{name}, {label}", value, most, " °C")


def long_log(readings: int) -> pd.DataFrame:
    """Ten readings a second, unevenly, of a machine with a time constant of 50 s."""
    random = np.random.default_rng(0)
    power = np.repeat(random.uniform(50, 300, readings // 1000 + 1), 1000)[:readings]
    kept = np.exp(-0.1 / 50)
    slow = lfilter([0, 1 - kept], [1, -kept], power)
    return pd.DataFrame(
        {
            "time": (np.arange(readings) / 10 + random.uniform(0, 0.02, readings)).round(3),
            "temperature": (
                30 + 0.14 * slow + 0.06 * power + random.normal(0, 0.3, readings)
            ).round(2),
            "power": (power + random.normal(0, 1, readings)).round(2),
        }
    )


def time_long_log(readings: int, targets: Targets) -> None:
    log = long_log(readings)
    stamps = pd.Timestamp("2026-03-14") + pd.to_timedelta(log["time"], "s")
    as_logged = log.assign(
        time=stamps.dt.strftime("%Y/%m/%d %H:%M:%S.%f").str[:-3],
        power=log["power"].astype(str) + " W",
    )
    heatsched.calibrate(log[:5000])  # Imports are not timed.
    with tempfile.TemporaryDirectory() as folder:
        plain, stamped = Path(folder, "plain.csv"), Path(folder, "stamped.csv")
        log.to_csv(plain, index=False)
        as_logged.to_csv(stamped, index=False)
        for name, source in {"DataFrame": log, "CSV": plain, "CSV, timestamps": stamped}.items():
            run = timed(lambda source=source: heatsched.calibrate(source).profile)
            print(
                f"{name:<17}{readings:,} readings{run.seconds:>6.1f} s{run.cpu_seconds:>6.1f} s CPU"
            )
            targets.require(abs(run.value.time_constant - 50) < 1, f"{name}: {run.value} is wrong")
            targets.at_most(name, run.seconds, MOST_SECONDS, " s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--readings", type=int, default=10**6)
    arguments = parser.parse_args()
    targets = Targets()
    if arguments.folder:
        compare(arguments.folder, targets)
    time_long_log(arguments.readings, targets)
    targets.finish()


if __name__ == "__main__":
    main()
