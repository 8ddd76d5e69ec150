"""Many independent solves: several job tables, or one table under several limits."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from core.batch import Failure, Progress, solve_each
from core.clock import Clock
from core.errors import InputError
from core.tables import Source, exact_number
from heatsched.model.instance import Instance
from heatsched.model.solution import peak_of
from heatsched.plan import Plan, scales_of
from heatsched.scheduling import prepare, schedule
from heatsched.solve import portfolio
from heatsched.solve.incumbent import Incumbent

if TYPE_CHECKING:
    import plotly.graph_objects as go

_DEFAULT_POINTS = 12
_SOLVING = ("solver", "time_limit")


def schedule_many(
    tables: Iterable[pd.DataFrame | Source],
    limit: Any = None,
    *,
    executor: Executor | None = None,
    progress: Progress = False,
    **options: Any,
) -> list[Plan | Failure]:
    """`schedule` for each table, with the same `limit` and `options`, in the order given.

    Parameters
    ----------
    executor
        Any `concurrent.futures.Executor`, or a Dask client. Left out, tables are solved in turn.
    progress
        ``True`` for a bar, or a function of the tables done and the tables in all.

    Returns
    -------
    list
        A `Plan` for each table, or a `core.Failure` where the table was bad or its worker died.

    Examples
    --------
    >>> tables = [pd.DataFrame({"heat": [15] * jobs}) for jobs in (1, 2, 3)]
    >>> [plan.makespan for plan in schedule_many(tables, limit=10)]
    [1, 3, 5]
    """
    if isinstance(tables, pd.DataFrame | str | bytes):
        raise InputError("tables: expected several tables; for one, call schedule")
    _require_known(options)
    solve = partial(schedule, limit=limit, **options)
    return solve_each(solve, tables, executor, progress=progress, label="Scheduling")


@dataclass(frozen=True, eq=False, repr=False)
class Tradeoff:
    """The least makespan under each of several limits. `plans` runs parallel to `limits`."""

    limits: tuple[float, ...]
    plans: tuple[Plan | Failure, ...]

    def to_frame(self) -> pd.DataFrame:
        """Columns: ``limit``, ``makespan``, ``bound``, ``peak``, ``status`` and ``reason``.

        The status is ``error`` for a bad limit or a solve that failed.
        """
        rows = [
            (limit, None, None, None, "error", str(plan))
            if isinstance(plan, Failure)
            else (limit, plan.makespan, plan.bound, plan.peak, plan.status.value, plan.reason)
            for limit, plan in zip(self.limits, self.plans, strict=True)
        ]
        return pd.DataFrame(
            rows, columns=["limit", "makespan", "bound", "peak", "status", "reason"]
        )

    def plot(self) -> "go.Figure":
        """A Plotly chart of makespan against limit, with the bound where the two differ."""
        from heatsched.views.tradeoff import draw

        scales = (scales_of(plan) for plan in self.plans if isinstance(plan, Plan))
        return draw(self.to_frame(), next(scales, None))

    def __repr__(self) -> str:
        return self.to_frame().drop(columns="reason").to_string(index=False)


def tradeoff(
    jobs: pd.DataFrame | Source,
    limits: Iterable[Any] | None = None,
    *,
    executor: Executor | None = None,
    progress: Progress = False,
    **options: Any,
) -> Tradeoff:
    """How the least makespan falls as the limit rises.

    Parameters
    ----------
    limits
        Left out, about twelve round values: from the lowest limit that admits every job to one
        that never makes a job wait.
    executor, progress
        As for `schedule_many`.
    options
        As for `schedule`. The time limit holds for each solve.

    Examples
    --------
    >>> curve = tradeoff(pd.DataFrame({"heat": [16], "count": [4]}), limits=[9, 12, 16])
    >>> curve.to_frame()["makespan"].tolist()
    [12, 6, 4]
    """
    _require_known(options)
    if options.pop("objective", "makespan") != "makespan" or "limit" in options:
        raise InputError("tradeoff varies the limit and minimises makespan; give limits instead")
    if not isinstance(jobs, pd.DataFrame) and hasattr(jobs, "read"):
        jobs = jobs.read()  # An upload can be read only once.
    reading = {name: value for name, value in options.items() if name not in _SOLVING}
    instance = prepare(jobs, None, objective="peak", **reading)
    if limits is None:
        margin = instance.settings.margin
        lowest = max(
            instance.settings.ambient,
            instance.settings.start,
            *(min(instance.needs[k] for k in own) for own in instance.finest[0].demands),
        )
        limits = _round_values(float(lowest + margin), float(_unhindered_peak(instance) + margin))
    elif isinstance(limits, str) or not isinstance(limits, Iterable):
        raise InputError(f"limits: {limits!r} is not a list of numbers")
    exact = [exact_number(limit, "limits") for limit in limits]
    solve = partial(schedule, jobs, **options)
    plans = solve_each(solve, exact, executor, progress=progress, label="Sweeping the limit")
    return Tradeoff(tuple(map(float, exact)), tuple(plans))


def _require_known(options: Iterable[str]) -> None:
    for name in options:
        if name != "limit" and name not in (schedule.__kwdefaults__ or ()):
            raise TypeError(f"schedule() got an unexpected keyword argument {name!r}")


def _unhindered_peak(instance: Instance) -> Fraction:
    """The peak of a quick plan under a limit that never binds."""
    problem, _ = instance.problem(instance.top_heat)
    best = portfolio.run(Incumbent(problem, Clock.start(5), quick=True)).best
    return instance.top_heat if best is None else peak_of(instance, best)


def _round_values(low: float, high: float) -> Sequence[float]:
    """Multiples of 1, 2 or 5 times a power of ten, from above `low` to `high` or just past it."""
    span = max(high - low, abs(high) * 1e-3) or 1.0
    power = int(np.floor(np.log10(span / _DEFAULT_POINTS)))
    step = next(s * 10.0**power for s in (1, 2, 5, 10) if span <= s * 10.0**power * 16)
    first = int(np.floor(low / step + 1e-9)) + 1
    multiples = range(first, max(first, int(np.ceil(high / step - 1e-9))) + 1)
    return [round(multiple * step, max(0, -power)) for multiple in multiples]
