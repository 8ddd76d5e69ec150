"""``heatsched check``."""

from dataclasses import asdict, fields
from pathlib import Path
from typing import Annotated, Any

import typer

from core.cli import console
from core.tables import ReadOptions, check_outputs
from heatsched.cli import options

_FIGURES = ("status", "reason", "makespan", "peak")


@console.reads_quantities
@options.describes_machine
def check(
    plan: Annotated[Path, typer.Argument(help="A plan table, ours or your own.")],
    reading: ReadOptions,
    machine: dict[str, Any],
    limit: options.Limit = None,
    deadline: options.Deadline = None,
    machines: Annotated[
        int | None, typer.Option(metavar="N", help="How many it may use. Left out, any number.")
    ] = None,
    preemptive: Annotated[
        bool, typer.Option("--preemptive/--no-preemptive", help="Whether jobs may be paused.")
    ] = True,
    max_open: options.MaxOpen = None,
    min_run: options.MinRun = None,
    origin: Annotated[
        str | None,
        typer.Option(metavar="TIMESTAMP", help="Time 0, if not the earliest release or start."),
    ] = None,
    output: console.Output = None,
    as_json: console.Json = False,
    columns: console.Columns = None,
) -> None:
    """Replay a plan, and name its first overheating, overlap or missed window."""
    import pandas as pd

    import heatsched

    check_outputs(output, inputs=[plan])
    with console.working("Checking"):
        verdict = heatsched.check(
            plan,
            limit,
            deadline=deadline,
            machines=machines,
            preemptive=preemptive,
            max_open=max_open,
            min_run=min_run,
            **machine,
            origin=origin,
            columns=console.column_map(columns),
            reading=reading,
        )
    console.say_skipped(verdict.skipped)
    console.say(str(verdict))
    figures = {name: getattr(verdict, name) for name in _FIGURES}
    violation = asdict(verdict.violation) if verdict.violation else None
    if console.wants_json(output, as_json):
        extras = {"violation": violation, "skipped": verdict.skipped, "notes": verdict.notes}
        console.emit(None, output, as_json=True, summary=figures | extras)
    else:
        del figures["reason"]
        blank = dict.fromkeys(field.name for field in fields(heatsched.Violation))
        console.emit(pd.DataFrame([figures | (violation or blank)]).infer_objects(), output)
    console.finish(verdict.status)
