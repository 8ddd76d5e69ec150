"""``heatsched calibrate``."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from core.cli import console
from core.errors import InputError
from core.tables import ReadOptions, check_outputs

_CONSTANTS = ("ambient", "loaded", "time_constant", "degrees_per_watt", "error", "margin")


@console.reads_logs
def calibrate(
    log: Annotated[list[Path], typer.Argument(help="Tables of time, temperature and power.")],
    reading: ReadOptions,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE.toml", help="Write the machine's profile.")
    ] = None,
    profile: Annotated[
        Path | None,
        typer.Option(metavar="FILE.toml", help="Fit nothing, and tell whether this still holds."),
    ] = None,
    load: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="START END", help="When the load runs. Left out, it is detected."),
    ] = None,
    power: Annotated[
        float | None,
        typer.Option(metavar="WATTS", help="The load's power, if the log has no such column."),
    ] = None,
    idle_power: Annotated[
        float | None, typer.Option(metavar="WATTS", help="What the machine draws at rest.")
    ] = None,
    columns: console.Columns = None,
    output: console.Output = None,
    as_json: console.Json = False,
    plot: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Draw the fit.")] = None,
) -> None:
    """Fit a machine's profile to logs of its temperature, or try a profile on them."""
    import pandas as pd

    import heatsched

    if profile and (save or idle_power is not None):
        raise InputError("--profile fits nothing, so it cannot go with --save or --idle-power")
    check_outputs(output, plot, save, inputs=[*log, *([profile] if profile else [])])
    roles = console.column_map(columns)
    with console.working("Fitting"):
        if profile:
            stored = heatsched.Profile.load(profile)
            machine = stored.score(log, load, power=power, columns=roles, reading=reading)
        else:
            machine = heatsched.calibrate(
                log, load, power=power, idle_power=idle_power, columns=roles, reading=reading
            )
    console.say_skipped(machine.skipped)
    console.say(str(machine))
    if save:
        machine.profile.save(save)
    if plot:
        console.write_figure(machine.plot(), plot)
    values = {name: getattr(machine, name) for name in _CONSTANTS}
    constants = {name: float(f"{value:.5g}") for name, value in values.items() if value is not None}
    start, end = (round(edge, 3) for edge in machine.load)
    row = {**constants, "load_start": start, "load_end": end, "throttled": machine.throttled}
    if machine.profile.idle_power:
        row["idle_power"] = float(machine.profile.idle_power)
    if machine.holds is not None:
        row["holds"] = machine.holds
    if console.wants_json(output, as_json):
        fields = {
            name: value if isinstance(value, str | None) else float(value)
            for name, value in asdict(machine.profile).items()
        }
        told = {"warnings": machine.warnings, "skipped": machine.skipped}
        console.emit(None, output, as_json=True, summary={**row, "profile": fields, **told})
    else:
        console.emit(pd.DataFrame([row]), output)
