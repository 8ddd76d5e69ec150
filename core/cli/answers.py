"""How every ``census`` command ends."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn, TypeVar

from core.cli import console
from core.result import Result

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")


def deliver(
    result: Result[T], tabulate: "Callable[[T], pd.DataFrame]", output: Path | None, as_json: bool
) -> NoReturn:
    """Give the reason and the solution's table, and exit with the code for the status."""
    console.say(str(result))
    summary = {name: getattr(result, name) for name in ("status", "reason", "objective", "bound")}
    table = tabulate(result.solution) if result.status.solved else None
    console.emit(table, output, as_json=as_json, summary=summary)
    console.finish(result.status)
