"""``heatsched run`` and ``heatsched sensors``."""

import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from core.cli import console
from core.cli.console import flag
from core.tables import ReadOptions, check_outputs
from heatsched.cli.options import Limit

_JOB_FAILED, _STOPPED_EARLY = 1, 3
_LISTING_SECONDS = 5
_SECONDS_BETWEEN_LINES = 60
_FIGURES = ("ok", "stopped", "sensor", "limit", "peak", "notes", "skipped")

_runs = console.flag_group(
    "options",
    dict,
    sensor=(
        flag(str | None, "NAME", "From 'sensors', or file:PATH, command:COMMAND or simulated."),
        None,
    ),
    poll=(flag(str, "TIME", "The time between readings."), "1s"),
    modes=(flag(str | None, "COLUMN", "Rows of one job are alternatives that differ here."), None),
    set_mode=(flag(str | None, "COMMAND", "Sets a mode, as in 'nvidia-smi -pl {mode}'."), None),
    max_open=(flag(int, "N", "The most jobs that are begun and unfinished."), 1),
    journal=(flag(Path | None, "FILE", "The record of finished jobs [TABLE.journal]."), None),
    log=(flag(Path | None, "FILE.csv", "Write the readings, for calibrate."), None),
    dry_run=(flag(bool, None, "Show the commands, and run none.", "--dry-run"), False),
    profile=(flag(str | None, "FILE.toml", "The machine's constants, for planning."), None),
    room=(flag(str | None, "DEGREES", "The room's temperature, if not the profile's."), None),
    ambient=(flag(str | None, "DEGREES", "The idle temperature, if not the first reading."), None),
    time_constant=(flag(str | None, "TIME", "How slowly the machine heats."), None),
    degrees_per_watt=(flag(str | None, "NUMBER", "Turns the power column into heat."), None),
)


@console.reads_quantities
@_runs
def run(
    jobs: Annotated[Path, typer.Argument(help="A table with a column of shell commands.")],
    reading: ReadOptions,
    options: dict[str, Any],
    limit: Limit = None,
    output: console.Output = None,
    gantt: console.Gantt = None,
    as_json: console.Json = False,
    columns: console.Columns = None,
) -> None:
    """Run commands, and pause them just enough to keep a sensor below the limit."""
    import heatsched
    from heatsched.running.setup import journal_path

    files = output, gantt, options["log"], journal_path(jobs, options["journal"])
    check_outputs(*files, inputs=[jobs, options["profile"]])
    with _status_line() as tell:
        report = heatsched.run(
            jobs,
            limit,
            columns=console.column_map(columns),
            reading=reading,
            progress=tell,
            **options,
        )
    console.say_skipped(report.skipped)
    console.say(str(report))
    if gantt and len(report.readings):
        console.write_figure(report.gantt(), gantt)
    elif gantt:
        console.say(f"Nothing ran, so {gantt} was not drawn.")
    table = report.to_frame()
    if sys.stdout.isatty() and not (output or as_json):  # These would make the lines wrap.
        table = table.drop(columns=["output", "problem"]).dropna(axis="columns", how="all")
    summary = {name: getattr(report, name) for name in _FIGURES}
    console.emit(table, output, as_json=as_json, summary=summary)
    if not (report.ok or options["dry_run"]):
        raise typer.Exit(_STOPPED_EARLY if report.stopped else _JOB_FAILED)


def sensors(output: console.Output = None, as_json: console.Json = False) -> None:
    """List the temperature sensors that run can use, with a reading of each."""
    import pandas as pd

    from heatsched.running.sensors import SensorError, advice, clear_choice, find_sensors

    check_outputs(output)
    found = find_sensors()
    rows = []
    for sensor in found:
        try:
            degrees, note = sensor.ask().result(_LISTING_SECONDS).degrees, sensor.description
        except (SensorError, TimeoutError) as error:
            degrees, note = None, str(error) or "no answer"
        rows.append((sensor.name, sensor.kind, degrees, note))
    if default := clear_choice(found):
        console.say(f"Without --sensor, run uses {default.name}.")
    console.say(advice(found))
    table = pd.DataFrame(rows, columns=["sensor", "kind", "temperature", "note"])
    console.emit(table if rows or output or as_json else None, output, as_json=as_json)


@contextmanager
def _status_line() -> Iterator[Callable[[str], None]]:
    """One line that changes on a terminal, and elsewhere a new line each minute.

    Unlike a spinner, it costs nothing between readings, and Ctrl-Z leaves the cursor visible.
    """
    from rich.cells import set_cell_size

    due = time.monotonic() + _SECONDS_BETWEEN_LINES

    def draw(text: str) -> None:
        text = "".join(filter(str.isprintable, text))
        line = set_cell_size(text, shutil.get_terminal_size().columns - 1).rstrip()
        with suppress(OSError):
            print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)

    def say(text: str) -> None:
        nonlocal due
        if time.monotonic() > due:
            due = time.monotonic() + _SECONDS_BETWEEN_LINES
            console.say(text)

    if not sys.stderr.isatty():
        yield say
        return
    try:
        yield draw
    finally:
        draw("")
