"""The five commands on multisets."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

import core
from core import tables
from core.cli import console
from core.cli.answers import deliver
from core.tables.options import ReadOptions

if TYPE_CHECKING:
    import pandas as pd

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
    closest: Closest = False,
    column: Column = None,
    output: console.Output = None,
    as_json: console.Json = False,
    solver: console.Solver = "auto",
    time_limit: console.TimeLimit = 60,
) -> None:
    """Find items that add up to a target."""
    tables.check_outputs(output, inputs=[numbers])
    goal, multiset = tables.exact_integer(target, "--target"), _read(numbers, column, reading)
    with console.working("Solving"):
        result = core.subset_sum(
            multiset, goal, closest=closest, solver=solver, time_limit=time_limit
        )
    deliver(result, lambda subset: _frame(subset.items(), "value", "count"), output, as_json)


def partition(
    numbers: Numbers,
    reading: ReadOptions,
    closest: Closest = False,
    column: Column = None,
    output: console.Output = None,
    as_json: console.Json = False,
    solver: console.Solver = "auto",
    time_limit: console.TimeLimit = 60,
) -> None:
    """Split the items into two parts of equal sum."""

    def tabulate(parts: Sequence[Counter[int]]) -> "pd.DataFrame":
        rows = ((number, *item) for number, part in enumerate(parts, 1) for item in part.items())
        return _frame(rows, "part", "value", "count")

    tables.check_outputs(output, inputs=[numbers])
    multiset = _read(numbers, column, reading)
    with console.working("Solving"):
        result = core.partition(multiset, closest=closest, solver=solver, time_limit=time_limit)
    deliver(result, tabulate, output, as_json)


def three_partition(
    numbers: Numbers,
    reading: ReadOptions,
    column: Column = None,
    output: console.Output = None,
    as_json: console.Json = False,
    solver: console.Solver = "auto",
    time_limit: console.TimeLimit = 60,
) -> None:
    """Split the items into triples that all have the same sum."""
    tables.check_outputs(output, inputs=[numbers])
    multiset = _read(numbers, column, reading)
    with console.working("Solving"):
        result = core.three_partition(multiset, solver=solver, time_limit=time_limit)
    deliver(result, lambda found: _triples(found, "a", "b", "c"), output, as_json)


def numerical_3dm(
    numbers: Three,
    target: Target,
    reading: ReadOptions,
    output: console.Output = None,
    as_json: console.Json = False,
    solver: console.Solver = "auto",
    time_limit: console.TimeLimit = 60,
) -> None:
    """Form triples of one item each from a, b and c that all add up to a target."""
    tables.check_outputs(output, inputs=numbers)
    goal = tables.exact_integer(target, "--target")
    a, b, c = _read_three(numbers, [["a"], ["b"], ["c"]], reading)
    with console.working("Solving"):
        result = core.numerical_3dm(a, b, c, goal, solver=solver, time_limit=time_limit)
    deliver(result, lambda found: _triples(found, "a", "b", "c"), output, as_json)


def target_sums(
    numbers: Three,
    reading: ReadOptions,
    output: console.Output = None,
    as_json: console.Json = False,
    solver: console.Solver = "auto",
    time_limit: console.TimeLimit = 60,
) -> None:
    """Pair the items of a with those of b so that the pairs add up to the given sums."""
    tables.check_outputs(output, inputs=numbers)
    a, b, sums = _read_three(numbers, [["a"], ["b"], ["sums", "sum"]], reading)
    with console.working("Solving"):
        result = core.target_sums(a, b, sums, solver=solver, time_limit=time_limit)
    deliver(result, lambda found: _triples(found, "a", "b", "sum"), output, as_json)


def _read(given: str, column: str | None, reading: ReadOptions) -> Counter[int]:
    from core.cli.number_input import read_numbers

    return read_numbers(given, column, reading)


def _read_three(
    given: list[str], headers: list[list[str]], reading: ReadOptions
) -> list[Counter[int]]:
    from core.cli.number_input import read_three

    return read_three(given, headers, reading)


def _triples(triples: Mapping[tuple[int, int, int], int], *headers: str) -> "pd.DataFrame":
    return _frame(((*triple, times) for triple, times in triples.items()), *headers, "count")


def _frame(rows: Iterable[tuple[int, ...]], *headers: str) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(list(rows), columns=headers, dtype=object).infer_objects()
