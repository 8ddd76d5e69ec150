"""The flags that mirror the arguments of `schedule`.

Numbers are taken as text, so that ``0.1`` stays exact and ``90s`` can be a time.
"""

from typing import Annotated

import typer

Limit = Annotated[
    str | None, typer.Option(metavar="DEGREES", help="The highest allowed temperature.")
]
Objective = Annotated[str, typer.Option(metavar="NAME", help="makespan, peak or throughput.")]
Deadline = Annotated[str | None, typer.Option(metavar="TIME", help="When all jobs are due.")]
Machines = Annotated[int, typer.Option(metavar="N", help="How many identical machines there are.")]
Preemptive = Annotated[bool, typer.Option("--preemptive", help="Jobs may be paused.")]
Ambient = Annotated[
    str, typer.Option(metavar="DEGREES", help="The temperature of an idle machine.")
]
Start = Annotated[
    str | None, typer.Option(metavar="DEGREES", help="The temperature at time 0, if not ambient.")
]
Slot = Annotated[str, typer.Option(metavar="TIME", help="One step of time, such as 10 or 10s.")]
TimeConstant = Annotated[
    str | None,
    typer.Option(
        metavar="TIME", help="How slowly it heats. Left out, a slot goes halfway to the heat."
    ),
]
DegreesPerWatt = Annotated[
    str | None,
    typer.Option(metavar="NUMBER", help="Turns the power column into heat above ambient."),
]
Levels = Annotated[
    int | None,
    typer.Option(metavar="K", help="Search only the paper's grid of K temperature steps."),
]
