"""The two commands on Mealy machines."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import core
from core import tables
from core.cli.answers import Answering
from core.errors import InputError
from core.tables.options import ReadOptions

if TYPE_CHECKING:
    from core import MealyMachine, Run

Machine = Annotated[
    str,
    typer.Argument(help="A DOT file, or a table with the columns source, reads, writes, target."),
]
Census = Annotated[
    list[str],
    typer.Option(
        "--census",
        metavar="COUNTS",
        help="How often to write each letter, such as a=3,b=1..5,c=2.. (no upper end), or a table "
        "of letter and count, or of letter, low and high. May be repeated.",
    ),
]
Others = Annotated[
    bool, typer.Option("--others", help="Let the letters outside the census be written freely.")
]
Start = Annotated[str | None, typer.Option("--start", metavar="STATE", help="The start state.")]
Final = Annotated[
    list[str] | None,
    typer.Option("--final", metavar="STATE", help="A state that may end a run. May be repeated."),
]
Dot = Annotated[
    Path | None, typer.Option("--dot", metavar="FILE.dot", help="Draw the run on the machine.")
]


def exists_word(
    machine: Machine,
    census: Census,
    reading: ReadOptions,
    answer: Answering,
    others: Others = False,
    shortest: Annotated[bool, typer.Option("--shortest", help="Take the fewest steps.")] = False,
    cost: Annotated[
        str | None,
        typer.Option(
            "--cost", metavar="COLUMN", help="Minimise this column of the machine's table."
        ),
    ] = None,
    start: Start = None,
    final: Final = None,
    dot: Dot = None,
) -> None:
    """Find a run, on any input, whose output meets a census."""
    from core.cli.machine_input import read_counts, read_machine

    tables.check_outputs(answer.output, dot, inputs=[machine, *census])
    if shortest and cost is not None:
        raise InputError("--shortest and --cost each say what to minimise; give one")
    mealy, costs = read_machine(machine, start, final, cost, reading)
    counts = read_counts(census, mealy, others, reading)
    price = (lambda _: 1) if shortest else costs
    answer.give(core.exists_word, mealy, counts, price, draw=partial(_draw, mealy, dot))


def given_word(
    machine: Machine,
    word: Annotated[
        str,
        typer.Option(
            "--word",
            metavar="LETTERS",
            help="The input, or a file that holds it: letters parted by commas, spaces or lines.",
        ),
    ],
    census: Census,
    reading: ReadOptions,
    answer: Answering,
    others: Others = False,
    start: Start = None,
    final: Final = None,
    dot: Dot = None,
) -> None:
    """Find a run on a given input whose output meets a census."""
    from core.cli.machine_input import read_counts, read_machine, read_word

    tables.check_outputs(answer.output, dot, inputs=[machine, word, *census])
    mealy, _ = read_machine(machine, start, final, None, reading)
    letters, counts = read_word(word, mealy, reading), read_counts(census, mealy, others, reading)
    answer.give(core.given_word, mealy, letters, counts, draw=partial(_draw, mealy, dot))


def _draw(machine: "MealyMachine", dot: Path | None, run: "Run") -> None:
    if dot:
        tables.write_text(machine.to_dot(run), dot)
