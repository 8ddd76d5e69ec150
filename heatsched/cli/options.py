"""The flags that mirror the arguments of `schedule`.

Numbers are taken as text, so that ``0.1`` stays exact and ``90s`` can be a time.
"""

import logging
from typing import Annotated, Any

import typer

from core.cli import console
from core.cli.console import flag

Limit = Annotated[
    str | None, typer.Option(metavar="DEGREES", help="The highest allowed temperature.")
]
Deadline = Annotated[str | None, typer.Option(metavar="TIME", help="When all jobs are due.")]
MaxOpen = Annotated[
    int | None, typer.Option(metavar="N", help="Allow pauses, with N jobs open at most.")
]
MinRun = Annotated[
    str | None, typer.Option(metavar="TIME", help="Allow pauses, after runs of this length.")
]


def _arguments(verbose: bool, columns: list[str] | None, **others: Any) -> dict[str, Any]:
    if verbose:
        logging.basicConfig(format="%(message)s")
        logging.getLogger("heatsched").setLevel(logging.INFO)
    return {"columns": console.column_map(columns), **others}


describes_machine = console.flag_group(
    "machine",
    dict,
    profile=(
        flag(str | None, "FILE.toml", "The machine's constants, from calibrate --save."),
        None,
    ),
    room=(flag(str | None, "DEGREES", "The room's temperature, if not the profile's."), None),
    ambient=(flag(str | None, "DEGREES", "The temperature of an idle machine, if not 0."), None),
    start=(flag(str | None, "DEGREES", "The temperature at time 0, if not ambient."), None),
    slot=(flag(str, "TIME", "One step of time, such as 10 or 10s."), "1"),
    time_constant=(
        flag(str | None, "TIME", "How slowly it heats. Left out, a slot goes halfway to the heat."),
        None,
    ),
    degrees_per_watt=(flag(str | None, "NUMBER", "Turns the power column into heat."), None),
)
schedules = console.flag_group(
    "options",
    _arguments,
    deadline=(Deadline, None),
    machines=(flag(int, "N", "How many identical machines there are."), 1),
    preemptive=(flag(bool | None, None, "Jobs may be paused.", "--preemptive"), None),
    modes=(
        flag(str | None, "COLUMN", "Rows of one job are alternatives, told apart by this."),
        None,
    ),
    max_open=(MaxOpen, None),
    min_run=(MinRun, None),
    gap=(flag(str | None, "SHARE", "Search until the bound is this close, such as 0.01."), None),
    levels=(flag(int | None, "K", "Search only the paper's grid of K temperature steps."), None),
    solver=(console.Solver, "auto"),
    time_limit=(console.TimeLimit, 60),
    verbose=(flag(bool, None, "Tell what each method cost and gained.", "--verbose"), False),
    columns=(console.Columns, None),
)
