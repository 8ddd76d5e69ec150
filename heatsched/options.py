"""The flags that mirror the arguments of `schedule`.

Numbers are taken as text, so that ``0.1`` stays exact and ``90s`` can be a time.
"""

from typing import Annotated, Any

import typer


def _option(panel: str, metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel=panel)


Limit = Annotated[str | None, _option("Goal", "DEGREES", "The highest allowed temperature.")]
Objective = Annotated[str, _option("Goal", "NAME", "makespan, peak or throughput.")]
Deadline = Annotated[str | None, _option("Goal", "TIME", "When all jobs are due.")]
Machines = Annotated[int, _option("Machine", "N", "How many identical machines there are.")]
Preemptive = Annotated[
    bool, typer.Option("--preemptive", help="Jobs may be paused.", rich_help_panel="Machine")
]
Ambient = Annotated[str, _option("Machine", "DEGREES", "The temperature of an idle machine.")]
Start = Annotated[
    str | None, _option("Machine", "DEGREES", "The temperature at time 0, if not ambient.")
]
Slot = Annotated[str, _option("Machine", "TIME", "One step of time, such as 10 or 10s.")]
TimeConstant = Annotated[
    str | None,
    _option("Machine", "TIME", "How slowly it heats. Left out, a slot goes halfway to the heat."),
]
DegreesPerWatt = Annotated[
    str | None, _option("Machine", "NUMBER", "Turns the power column into heat above ambient.")
]
Levels = Annotated[
    int | None, _option("Solving", "K", "Search only the paper's grid of K temperature steps.")
]
