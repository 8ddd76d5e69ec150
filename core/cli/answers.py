"""How a command that solves one problem takes its flags and delivers the answer."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from core.cli import console
from core.result import Result

if TYPE_CHECKING:
    import pandas as pd

_HEADERS = {
    "subset_sum": ["value", "count"],
    "partition": ["part", "value", "count"],
    "three_partition": ["a", "b", "c", "count"],
    "numerical_3dm": ["a", "b", "c", "count"],
    "target_sums": ["a", "b", "sum", "count"],
}


@dataclass(frozen=True)
class Answering:
    output: Path | None
    as_json: bool
    solver: str
    time_limit: float

    @property
    def means(self) -> dict[str, Any]:
        return {"solver": self.solver, "time_limit": self.time_limit}

    def give(
        self,
        solve: Callable[..., Result[Any]],
        *problem: object,
        draw: Callable[[Any], None] | None = None,
        **options: object,
    ) -> NoReturn:
        """Solve, `draw` any solution, deliver it, and exit with the code for the status."""
        with console.working("Solving"):
            result = solve(*problem, **options, **self.means)
        if draw and result.status.solved:
            draw(result.solution)
        table = tabulate(solve.__name__, result)
        self.deliver(result, table, objective=result.objective, bound=result.bound)

    def deliver(self, result: Any, table: "pd.DataFrame | None", **figures: object) -> NoReturn:
        """`result` has a status and a reason, and prints as a summary."""
        console.say(str(result))
        summary = {"status": result.status, "reason": result.reason, **figures}
        console.emit(table, self.output, as_json=self.as_json, summary=summary)
        console.finish(result.status)


answers = console.flag_group(
    "answer",
    Answering,
    output=(console.Output, None),
    as_json=(console.Json, False),
    solver=(console.Solver, "auto"),
    time_limit=(console.TimeLimit, 60),
)


def tabulate(problem: str, result: Result[Any]) -> "pd.DataFrame | None":
    """Any solution of the function of `core` that is named `problem`, as a table."""
    import pandas as pd

    from core.mealy.formats.table import run_frame

    if not result.status.solved:
        return None
    if problem not in _HEADERS:
        return run_frame(result.solution)
    rows = list(_rows(result.solution))
    return pd.DataFrame(rows, columns=_HEADERS[problem], dtype=object).infer_objects()


def _rows(solution: Mapping[Any, int] | tuple[Mapping[int, int], ...]) -> Iterator[tuple[int, ...]]:
    if isinstance(solution, tuple):
        for number, part in enumerate(solution, 1):
            yield from ((number, *row) for row in _rows(part))
    else:
        for item, count in solution.items():
            yield (*item, count) if isinstance(item, tuple) else (item, count)
