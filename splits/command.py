"""The ``splits`` command."""

from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

import splits
from core.cli import console
from core.cli.answers import Answering, answers
from core.errors import InputError
from core.result import Result, Status
from core.tables import ReadOptions, check_outputs
from splits.inputs import GAPS, JOBS, SPLITS, WEIGHTS, Inputs
from splits.spectra.command import decode, sequence

if TYPE_CHECKING:
    from splits.units import Label

app = console.new_app(
    "Order a chain from the weights of its splits. "
    "Exit codes: 0 solved, 1 infeasible, 2 bad input, 3 unknown."
)


@app.command()
@console.reads_tables
@answers
def play(
    gaps: Annotated[
        str, typer.Argument(help="A list such as 4,1,2,1x3,4, or a table with a column gap.")
    ],
    jobs: Annotated[
        str,
        typer.Argument(
            help="Lengths such as 1,3x3,4,5x2, or a table with length and perhaps count and name."
        ),
    ],
    reading: ReadOptions,
    answer: Answering,
    gantt: console.Gantt = None,
) -> None:
    """Meet each deadline with a job on one of two processors, using exactly the given jobs."""
    check_outputs(answer.output, gantt, inputs=[gaps, jobs])
    inputs = Inputs(reading)
    word, units = inputs.typed_amounts(GAPS, gaps), inputs.typed_units(JOBS, jobs)
    _report(inputs)
    with console.working("Playing"):
        game = splits.play(word, units, **answer.means)
    _deliver(game, {}, answer, gantt)


@app.command()
@console.reads_tables
@answers
def reconstruct(
    weights: Annotated[
        str,
        typer.Argument(
            help="A list such as 1,2x3 or G=57.02x2,A=71.04, or a table with weight and perhaps "
            "count and name."
        ),
    ],
    measured: Annotated[
        str,
        typer.Argument(
            metavar="SPLITS",
            help="The lighter side's weight at each bond: a list, or a table with a column split.",
        ),
    ],
    reading: ReadOptions,
    answer: Answering,
    tolerance: Annotated[
        str, typer.Option(metavar="ERROR", help="How far each split may be off.")
    ] = "0",
    partial: Annotated[
        bool,
        typer.Option("--partial", help="Splits may be missing or spurious: explain the most."),
    ] = False,
    listed: Annotated[
        int | None,
        typer.Option("--chains", metavar="N", min=1, help="List up to N chains instead of one."),
    ] = None,
    gantt: console.Gantt = None,
) -> None:
    """Order the units of a chain so that its bonds have the given splits."""
    check_outputs(answer.output, gantt, inputs=[weights, measured])
    if listed and gantt:
        raise InputError("--gantt draws one chain; leave out --chains")
    if listed and partial:
        raise InputError("--chains lists chains that have every split; leave out --partial")
    inputs = Inputs(reading)
    problem = inputs.typed_units(WEIGHTS, weights), inputs.typed_amounts(SPLITS, measured)
    _report(inputs)
    if listed:
        _list(splits.chains(*problem, tolerance, **answer.means), listed, answer)
    with console.working("Reconstructing"):
        result = splits.reconstruct(*problem, tolerance, partial=partial, **answer.means)
        summary: dict[str, object] = (
            {"unique": result.unique, "chain": result.chain} if result.status.solved else {}
        )
    if partial and summary:
        summary["unexplained"] = result.unexplained
    _deliver(result, summary, answer, gantt)


app.command()(sequence)
app.command()(decode)


def _report(inputs: Inputs) -> None:
    console.say(*inputs.notes)
    console.say_skipped(inputs.skipped)


def _deliver(
    result: "splits.Game | splits.Reconstruction",
    summary: Mapping[str, object],
    answer: Answering,
    gantt: Path | None,
) -> NoReturn:
    if gantt and result.status.solved:
        console.write_figure(result.gantt(), gantt)
    answer.deliver(result, result.to_frame() if result.status.solved else None, **summary)


def _list(chains: "Iterator[tuple[Label, ...]]", most: int, answer: Answering) -> None:
    """Give a row for each unit of each chain, and exit. With no chain, the caller says why."""
    import pandas as pd

    found: list[tuple[Label, ...]] = []
    try:
        with console.working("Listing chains"):
            found.extend(islice(chains, most + 1))
        rest = "There are more." if len(found) > most else "There are no others."
        complete = len(found) <= most
    except (TimeoutError, MemoryError):
        rest, complete = "The search was cut short, so there may be more.", False
    if complete and not found:
        return
    status = Status.FEASIBLE if found else Status.UNKNOWN
    result = Result[None](status, f"Chains listed: {len(found[:most]):,}. {rest}")
    rows = [
        (number, position, unit)
        for number, chain in enumerate(found[:most], 1)
        for position, unit in enumerate(chain, 1)
    ]
    table = pd.DataFrame(rows, columns=["chain", "position", "unit"]) if found else None
    answer.deliver(result, table, complete=complete)


def main() -> None:
    console.run(app)
