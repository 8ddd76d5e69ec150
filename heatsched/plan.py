"""What `schedule` returns: a status with its reason, the figures, and the rows on demand."""

import html
import os
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import IO, TYPE_CHECKING, Any

import pandas as pd

from core.errors import InputError, NoSolutionError
from core.result import Status
from core.tables import check_outputs, write_table
from core.tables.exact import rounded_float
from heatsched.model.instance import Instance
from heatsched.model.interruptions import count_pauses, most_open
from heatsched.model.solution import Solution
from heatsched.solve.file_order import file_order_makespan
from heatsched.views.by_job import by_job
from heatsched.views.reasons import profile_warnings
from heatsched.views.rows import Listing, Window
from heatsched.views.scales import Scales
from heatsched.views.summary import figures

if TYPE_CHECKING:
    import plotly.graph_objects as go

    from heatsched.views.painter import Painter

MOST_ROWS_AT_ONCE = 10**7
MOST_ROWS_STREAMED = 10**10


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """A checked schedule, or the reason why there is none.

    Times are bare numbers, or seconds as soon as any time has a unit. Without a schedule the
    figures are ``None``, and asking for rows or a chart raises `core.NoSolutionError`.

    Attributes
    ----------
    status
        ``optimal``, ``feasible``, ``infeasible`` or ``unknown``.
    reason
        The same in words, with what would help if there is no schedule.
    objective
        The makespan, the peak, or the weight of the jobs finished.
    bound
        Proven: no schedule has a better objective.
    """

    status: Status
    reason: str
    objective: int | float | None
    bound: int | float | None
    _instance: Instance
    _solution: Solution | None = None
    _sources: tuple[str, ...] = ()
    _single_mode: tuple[object, int] | None = None

    @property
    def makespan(self) -> int | float | None:
        """When the last job ends."""
        return self._instance.settings.time(self._solution.makespan) if self._solution else None

    @property
    def peak(self) -> float | None:
        """The highest temperature of any machine, the one at time 0 included, rounded up."""
        return rounded_float(self._solution.peak, up=True) if self._solution else None

    @property
    def gap(self) -> float | None:
        """How far the objective may be from the best, as a share; for a peak, of its rise."""
        if self.objective is None or self.bound is None:
            return None
        if self.status == Status.OPTIMAL:
            return 0.0
        settings = self._instance.settings
        zero = float(min(settings.ambient, settings.start)) * (settings.objective == "peak")
        return abs(self.objective - self.bound) / ((max(self.objective, self.bound) - zero) or 1)

    @cached_property
    def pauses(self) -> int | None:
        """How often a job stops, or changes machine, before it is done."""
        solution = self._solution
        return count_pauses(solution.problem, solution.timetable) if solution else None

    @cached_property
    def most_open(self) -> int | None:
        """The most jobs that one machine has begun and not finished, the running one included."""
        solution = self._solution
        return most_open(solution.problem, solution.timetable) if solution else None

    @cached_property
    def file_order_makespan(self) -> int | float | None:
        """The time to run the same jobs as the file lists them, waiting whenever it is too hot.

        That ignores deadlines. It is ``None`` if some job could never start in that order.
        """
        if (solution := self._solution) is None:
            return None
        slots = file_order_makespan(solution.problem, solution.rows_in_file_order())
        instance = self._instance
        return None if slots is None else instance.settings.time(max(slots, instance.last_instant))

    @property
    def dropped(self) -> list[Hashable]:
        """The name of each job that ``objective="throughput"`` left out, once for each copy."""
        dropped = self._solution.dropped if self._solution else {}
        if sum(dropped.values()) > MOST_ROWS_AT_ONCE:
            raise InputError(
                f"{sum(dropped.values()):,} dropped jobs are too many to list; dropped_frame() "
                "gives their counts"
            )
        names = self._instance.jobs.names[list(dropped)].tolist()
        return [name for name, n in zip(names, dropped.values(), strict=True) for _ in range(n)]

    @property
    def origin(self) -> pd.Timestamp | None:
        """The moment that is time 0, which is the earliest release, if the table has timestamps."""
        return self._instance.jobs.origin

    @property
    def skipped(self) -> tuple[str, ...]:
        """A sentence for each bad row that was left out on request."""
        return self._instance.jobs.skipped

    @property
    def notes(self) -> tuple[str, ...]:
        """How the table was read, if that is worth knowing, and where the profile may not hold."""
        return (*self._instance.jobs.notes, *profile_warnings(self._instance))

    def dropped_frame(self) -> pd.DataFrame:
        """The rows with dropped jobs: ``job``, ``count`` dropped, ``heat``, the other columns."""
        return self._listing.dropped()

    def to_frame(self, start: object = None, end: object = None) -> pd.DataFrame:
        """One row for each uninterrupted run of a job, by start time.

        The columns are ``job``, ``machine``, ``start``, ``end``, ``heat``, ``temperature`` (at the
        row's end) and then the user's own. With `start` or `end`, only the runs that reach into
        that window of time, widened to whole slots. More than 10^7 rows at once are refused.

        Examples
        --------
        >>> import heatsched
        >>> plan = heatsched.schedule(pd.DataFrame({"heat": [15], "count": [10**9]}), limit=10)
        >>> plan.to_frame(start=10**9, end=10**9 + 4)
           job  machine       start         end  heat  temperature
        0    1        1  1000000000  1000000001    15         10.0
        1    1        1  1000000002  1000000003    15         10.0
        """
        advice = "Ask for a window, to_frame(start, end), or stream them with to_csv() or frames()"
        window = self._window(start, end, MOST_ROWS_AT_ONCE, advice)
        return pd.concat(self._listing.frames(window), ignore_index=True)

    def by_job(self) -> pd.DataFrame:
        """One row for each job that runs, by start time.

        The columns are ``job``, the ``machine`` that it starts on, its first ``start``, its last
        ``end``, ``heat`` and ``pauses``. Then come its ``mode`` if jobs have modes, its ``slack``
        to its deadline if there are deadlines, and the user's own columns.

        Examples
        --------
        >>> import heatsched
        >>> jobs = pd.DataFrame({"job": ["bake"], "heat": [15], "duration": [3]})
        >>> heatsched.schedule(jobs, limit=10, max_open=1, deadline=9).by_job()
            job  machine  start  end  heat  pauses  slack  duration
        0  bake        1      0    5    15       2    4.0         3
        """
        advice = "Read a window of it with to_frame(start, end)"
        return by_job(self._listing, self._window(None, None, MOST_ROWS_AT_ONCE, advice))

    def frames(self, start: object = None, end: object = None) -> Iterator[pd.DataFrame]:
        """The rows of `to_frame` in consecutive parts, each made when it is asked for."""
        return self._listing.frames(self._listing.window(start, end))

    def to_csv(
        self, path: str | os.PathLike[str] | IO[str], start: object = None, end: object = None
    ) -> None:
        """Stream the rows to a file, which is replaced only once all of them are written."""
        window = self._window(start, end, MOST_ROWS_STREAMED, "Ask for a window of time")
        if isinstance(path, str | os.PathLike):
            check_outputs(path, inputs=self._sources)
        write_table(self._listing.frames(window), path)

    def row_count(self, start: object = None, end: object = None) -> int:
        """How many rows there are: exact for a whole plan without pauses, else close."""
        return self._listing.count(self._listing.window(start, end))

    def gantt(
        self,
        start: object = None,
        end: object = None,
        *,
        by: str = "machine",
        find: str | None = None,
        color: str = "heat",
    ) -> "go.Figure":
        """A Plotly chart of the jobs over each machine's temperature and its limit.

        Up to 40,000 runs are drawn one by one, so zooming shows them all. More become an overview.
        The x data are the plan's own times, though the ticks may read in hours or days.

        Parameters
        ----------
        start, end
            A window of time.
        by
            A lane for each ``"machine"``, or for each ``"job"``, of which the first 500 are shown.
        find
            With ``by="job"``, only the jobs whose names hold this text, in any case. If none does,
            the user's own columns are searched.
        color
            ``"heat"``, ``"job"``, ``"machine"`` or one of the user's own columns.

        Examples
        --------
        >>> import heatsched
        >>> jobs = pd.DataFrame({"job": ["bake", "rest"], "heat": [15, 2], "duration": [3, 1]})
        >>> plan = heatsched.schedule(jobs, limit=10, preemptive=True)
        >>> plan.gantt(by="job").layout.yaxis.ticktext
        ('bake', 'rest')
        """
        from heatsched.views.gantt import draw

        painter = painter_of(self).coloured(color)
        return draw(painter, self._listing.window(start, end), self.status, by, find)

    def __str__(self) -> str:
        lines = [f"  {label:<11} {text}" for label, text in self._figures()]
        return "\n".join([f"{self.status}: {self.reason}", *lines])

    __repr__ = __str__

    def _repr_html_(self) -> str:
        cells = "".join(
            f'<tr><th>{label}</th><td style="text-align:left">{html.escape(text)}</td></tr>'
            for label, text in self._figures()
        )
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{self.status}</b>: '
            f"{html.escape(self.reason)}</p><table>{cells}</table></div>"
        )

    def _figures(self) -> Iterator[tuple[str, str]]:
        if self._solution:
            in_order = None if self._single_mode else self.file_order_makespan
            counts = self.pauses or 0, self.most_open or 0
            yield from figures(self._solution, *counts, in_order, self._single_mode)
        if self.skipped:
            yield "Skipped", f"{len(self.skipped):,} bad row{'s' * (len(self.skipped) > 1)}"
        for note in self.notes:
            yield "Note", note

    @cached_property
    def _listing(self) -> Listing:
        if self._solution is None:
            raise NoSolutionError(self.reason)
        return Listing(self._solution)

    def _window(self, start: object, end: object, most: int, advice: str) -> Window:
        window = self._listing.window(start, end)
        if (rows := self._listing.count(window)) > most:
            raise InputError(f"About {rows:,} rows are too many; the limit is {most:,}. {advice}.")
        return window


def painter_of(plan: Plan) -> "Painter":
    from heatsched.views.painter import Painter

    return Painter(plan._listing, scales_of(plan))


def scales_of(plan: Plan) -> Scales:
    return Scales.of(plan._instance)


def single_mode_of(plan: Plan) -> tuple[object, int | float] | None:
    """The best mode for all jobs at once, and the makespan with it."""
    single = plan._single_mode
    return single and (single[0], plan._instance.settings.time(single[1]))


def machine_of(plan: Plan) -> dict[str, Any]:
    """The arguments that describe the machine for which `plan` was made."""
    settings = plan._instance.settings
    return {
        "limit": None if settings.limit is None else settings.limit + settings.margin,
        "profile": settings.profile,
        "start": None if settings.start == settings.ambient else settings.start,
        "slot": settings.slot,
    }
