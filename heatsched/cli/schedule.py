"""``heatsched schedule`` and ``heatsched tradeoff``."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from core.cli import console
from core.errors import InputError
from core.result import Status
from core.tables import ReadOptions, check_outputs
from heatsched.cli.options import Limit, describes_machine, schedules

if TYPE_CHECKING:
    import pandas as pd

    from core.batch import Failure
    from heatsched.plan import Plan

_FIGURES = ("status", "reason", "makespan", "peak", "objective", "bound")


@console.reads_quantities
@schedules
@describes_machine
def schedule(
    jobs: Annotated[
        list[Path], typer.Argument(help="A job table (CSV, xlsx, JSON, Parquet), or several.")
    ],
    reading: ReadOptions,
    machine: dict[str, Any],
    options: dict[str, Any],
    limit: Limit = None,
    objective: Annotated[
        str, typer.Option("--objective", metavar="NAME", help="makespan, peak or throughput.")
    ] = "makespan",
    output: console.Output = None,
    gantt: console.Gantt = None,
    by: Annotated[
        str, typer.Option("--by", metavar="NAME", help="The chart's lanes: machine or job.")
    ] = "machine",
    as_json: console.Json = False,
    since: Annotated[
        str | None, typer.Option("--from", metavar="TIME", help="List and draw from here on.")
    ] = None,
    until: Annotated[
        str | None, typer.Option("--to", metavar="TIME", help="List and draw up to here.")
    ] = None,
    plans: Annotated[
        Path | None,
        typer.Option(
            "--plans", metavar="FOLDER", help="With several tables: write each one's plan."
        ),
    ] = None,
    workers: console.Workers = None,
    scheduler: console.Scheduler = None,
) -> None:
    """Order jobs so that no machine overheats. Several tables give a row of figures each."""
    import heatsched
    from core.tables import quote
    from core.tables.parsers import exact_time

    arguments = {"objective": objective, "reading": reading, **machine, **options}
    check_outputs(output, gantt, inputs=jobs)
    if by not in ("machine", "job"):
        raise InputError(f"--by: {quote(by)} is not machine or job")
    if by != "machine" and not gantt:
        raise InputError("--by arranges the chart, so it needs --gantt")
    for flag, time in (("--from", since), ("--to", until)):
        if time is not None:
            exact_time(time, flag)  # A slip should not wait for the end of a long solve.
    if len(jobs) == 1 and plans is None and scheduler is None:
        with console.working("Scheduling") as tell:
            plan = heatsched.schedule(jobs[0], limit, progress=tell, **arguments)
        _deliver(plan, (since, until), output, gantt, by, console.wants_json(output, as_json))
        console.finish(plan.status)

    from core.batch import Failure, open_executor

    if gantt:
        raise InputError("--gantt draws one plan; run it on one table, without --plans or Dask")
    targets = [plans / f"{file.stem}.csv" for file in jobs] if plans else []
    if plans:
        plans.mkdir(parents=True, exist_ok=True)
        check_outputs(output, *targets, inputs=jobs)
    with open_executor(workers, scheduler) as executor:
        results = heatsched.schedule_many(
            jobs, limit, executor=executor, progress=True, **arguments
        )
    for place, (result, target) in enumerate(zip(results, targets, strict=False)):
        if isinstance(result, heatsched.Plan) and result.status.solved:
            try:
                result.to_csv(target, since, until)
            except InputError as error:
                results[place] = Failure(error)
    _deliver_figures(jobs, results, output, as_json)


@console.reads_quantities
@schedules
@describes_machine
def tradeoff(
    jobs: Annotated[Path, typer.Argument(help="A job table (CSV, xlsx, JSON, Parquet).")],
    reading: ReadOptions,
    machine: dict[str, Any],
    options: dict[str, Any],
    limits: Annotated[
        str | None,
        typer.Option(metavar="A,B,C", help="The limits to try. Left out, a range is chosen."),
    ] = None,
    output: console.Output = None,
    plot: Annotated[
        Path | None, typer.Option("--plot", metavar="FILE.html", help="Draw the curve.")
    ] = None,
    as_json: console.Json = False,
    workers: console.Workers = None,
    scheduler: console.Scheduler = None,
) -> None:
    """Show how the least makespan falls as the limit rises."""
    import heatsched
    from core.batch import open_executor

    check_outputs(output, plot, inputs=[jobs])
    with open_executor(workers, scheduler) as executor:
        curve = heatsched.tradeoff(
            jobs,
            None if limits is None else limits.split(","),
            executor=executor,
            progress=True,
            reading=reading,
            **machine,
            **options,
        )
    first = next((plan for plan in curve.plans if isinstance(plan, heatsched.Plan)), None)
    if first:
        console.say_skipped(first.skipped)
        console.say(*first.notes)
    if plot:
        console.write_figure(curve.plot(), plot)
    console.emit(curve.to_frame(), output, as_json=as_json)
    raise typer.Exit(min(map(_exit_code, curve.plans), default=0))


def _deliver(
    plan: "Plan",
    window: tuple[str | None, str | None],
    output: Path | None,
    gantt: Path | None,
    by: str,
    as_json: bool,
) -> None:
    from heatsched.plan import MOST_ROWS_AT_ONCE, MOST_ROWS_STREAMED

    console.say_skipped(plan.skipped)
    console.say(str(plan))
    summary = {name: getattr(plan, name) for name in _FIGURES}
    if not plan.status.solved:
        console.emit(None, output, as_json=as_json, summary=summary)
        return
    dropped = plan.dropped_frame()
    names, counts = dropped["job"].tolist(), dropped["count"].tolist()
    if names:
        console.say(
            "Dropped:", *(f"  {name} ({n:,})" for name, n in zip(names, counts, strict=True))
        )
    if as_json:
        summary |= {
            name: getattr(plan, name) for name in ("file_order_makespan", "pauses", "most_open")
        }
        summary["dropped"] = [
            {"job": job, "count": n} for job, n in zip(names, counts, strict=True)
        ]
        summary |= {"skipped": plan.skipped, "notes": plan.notes}

    rows = plan.row_count(*window)
    is_too_long = rows > (MOST_ROWS_AT_ONCE if as_json else MOST_ROWS_STREAMED)
    too_many = f"About {rows:,} rows are too many to write; choose a window with --from and --to"
    if is_too_long and output and not as_json:
        raise InputError(f"{output}: {too_many}")
    if gantt:
        console.write_figure(plan.gantt(*window, by=by), gantt)
    if is_too_long:
        console.say(f"{too_many}.")
        console.emit(None, output, as_json=as_json, summary=summary)
    elif output:
        with console.working("Writing") as tell:
            frames = _counted(plan.frames(*window), rows, tell)
            console.emit(frames, output, as_json=as_json, summary=summary)
    else:
        console.emit(plan.frames(*window), as_json=as_json, summary=summary)


def _counted(
    frames: Iterator["pd.DataFrame"], rows: int, tell: Callable[[str], None]
) -> Iterator["pd.DataFrame"]:
    written = 0
    for frame in frames:
        yield frame
        written += len(frame)
        tell(f"Written {written:,} of about {rows:,} rows")


def _deliver_figures(
    files: list[Path], results: "list[Plan | Failure]", output: Path | None, as_json: bool
) -> None:
    import pandas as pd

    from core.batch import Failure

    rows = []
    for file, result in zip(files, results, strict=True):
        if isinstance(result, Failure):
            console.say(f"{file} failed: {result}")
            figures = dict.fromkeys(_FIGURES) | {"status": "error", "reason": str(result)}
        else:
            console.say_skipped(result.skipped)
            console.say(*result.notes)
            figures = {name: getattr(result, name) for name in _FIGURES}
        rows.append({"file": str(file), **figures})
    console.emit(pd.DataFrame(rows, dtype=object), output, as_json=as_json)
    raise typer.Exit(max(map(_exit_code, results)))


def _exit_code(result: "Plan | Failure") -> int:
    from core.batch import Failure

    if not isinstance(result, Failure):
        return console.EXIT_CODES[result.status]
    is_bad_input = isinstance(result.error, InputError)
    return console.BAD_INPUT if is_bad_input else console.EXIT_CODES[Status.UNKNOWN]
