"""The five commands on multisets."""

from collections import Counter
from typing import Annotated

import typer

import core
from core import tables
from core.cli.answers import Answering
from core.tables.options import ReadOptions

Numbers = Annotated[
    str,
    typer.Argument(
        help="A list such as 3,5,7x100, or a table with a column value and perhaps count. "
        "- is standard input."
    ),
]
Three = Annotated[
    list[str],
    typer.Argument(
        metavar="NUMBERS...",
        help="Three lists such as 3,5,7x100, three tables of value and perhaps count, or one table "
        "with a column for each multiset.",
    ),
]
Target = Annotated[str, typer.Option("--target", metavar="INTEGER", help="The sum to reach.")]
Closest = Annotated[bool, typer.Option("--closest", help="If it cannot be exact, come closest.")]
Column = Annotated[
    str | None, typer.Option("--column", metavar="NAME", help="The table's column of values.")
]


def subset_sum(
    numbers: Numbers,
    target: Target,
    reading: ReadOptions,
    answer: Answering,
    closest: Closest = False,
    column: Column = None,
) -> None:
    """Find items that add up to a target."""
    tables.check_outputs(answer.output, inputs=[numbers])
    goal = tables.exact_integer(target, "--target")
    answer.give(core.subset_sum, _read(numbers, column, reading), goal, closest=closest)


def partition(
    numbers: Numbers,
    reading: ReadOptions,
    answer: Answering,
    closest: Closest = False,
    column: Column = None,
) -> None:
    """Split the items into two parts of equal sum."""
    tables.check_outputs(answer.output, inputs=[numbers])
    answer.give(core.partition, _read(numbers, column, reading), closest=closest)


def three_partition(
    numbers: Numbers, reading: ReadOptions, answer: Answering, column: Column = None
) -> None:
    """Split the items into triples that all have the same sum."""
    tables.check_outputs(answer.output, inputs=[numbers])
    answer.give(core.three_partition, _read(numbers, column, reading))


def numerical_3dm(numbers: Three, target: Target, reading: ReadOptions, answer: Answering) -> None:
    """Form triples of one item each from a, b and c that all add up to a target."""
    tables.check_outputs(answer.output, inputs=numbers)
    goal = tables.exact_integer(target, "--target")
    answer.give(core.numerical_3dm, *_read_three(numbers, [["a"], ["b"], ["c"]], reading), goal)


def target_sums(numbers: Three, reading: ReadOptions, answer: Answering) -> None:
    """Pair the items of a with those of b so that the pairs add up to the given sums."""
    tables.check_outputs(answer.output, inputs=numbers)
    answer.give(core.target_sums, *_read_three(numbers, [["a"], ["b"], ["sums", "sum"]], reading))


def _read(given: str, column: str | None, reading: ReadOptions) -> Counter[int]:
    from core.cli.number_input import read_numbers

    return read_numbers(given, column, reading)


def _read_three(
    given: list[str], headers: list[list[str]], reading: ReadOptions
) -> list[Counter[int]]:
    from core.cli.number_input import read_three

    return read_three(given, headers, reading)
