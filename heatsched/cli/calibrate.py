"""``heatsched calibrate``."""

from pathlib import Path
from typing import Annotated

import typer

from core.cli import console
from core.tables import ReadOptions, check_outputs

_CONSTANTS = ("ambient", "loaded", "time_constant", "degrees_per_watt", "error", "margin")


@console.reads_tables
def calibrate(
    log: Annotated[Path, typer.Argument(help="A table of times and temperatures.")],
    reading: ReadOptions,
    load: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="START END", help="When the load runs. Left out, it is detected."),
    ] = None,
    power: Annotated[
        float | None,
        typer.Option(metavar="WATTS", help="The load's power, which gives degrees per watt."),
    ] = None,
    columns: console.Columns = None,
    output: console.Output = None,
    as_json: console.Json = False,
    plot: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Draw the fit.")] = None,
) -> None:
    """Fit a machine's thermal constants to a temperature log."""
    import pandas as pd

    import heatsched

    check_outputs(output, plot, inputs=[log])
    with console.working("Fitting"):
        machine = heatsched.calibrate(
            log, load, power=power, columns=console.column_map(columns), reading=reading
        )
    console.say_skipped(machine.skipped)
    console.say(str(machine))
    if plot:
        console.write_figure(machine.plot(), plot)
    values = {name: getattr(machine, name) for name in _CONSTANTS}
    constants = {name: float(f"{value:.5g}") for name, value in values.items() if value is not None}
    start, end = (round(edge, 3) for edge in machine.load)
    row = {**constants, "load_start": start, "load_end": end, "throttled": machine.throttled}
    if console.wants_json(output, as_json):
        summary = {**row, "warnings": machine.warnings, "skipped": machine.skipped}
        console.emit(None, output, as_json=True, summary=summary)
    else:
        console.emit(pd.DataFrame([row]), output)
