"""The Gantt chart with a lane for each job: its runs, its pauses, its mode and its window."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.tables import cell_text
from core.tables.headers import split_unit
from core.tables.table import distinct
from heatsched.views.canvas import ALARM, MOST_MACHINES, MOST_STROKES, Canvas
from heatsched.views.colours import GREY, as_text
from heatsched.views.painter import BINS, Painter
from heatsched.views.rows import Window
from heatsched.views.stretches import Stretches

MOST_LANES = 500
#: Reading this many runs takes about a second. Of a longer plan, only the window is read.
_MOST_READ = 1_000_000
#: A longer label would take a phone's width from the bars, so it goes above its lane.
_LONGEST_BESIDE = 16
_LONGEST_NAME = 44
_MOST_COLUMNS_TOLD = 8
_FAR = 10**100
_PAUSED = "rgba(139,146,156,0.2)"


def by_job(painter: Painter, window: Window, find: str) -> Canvas:
    """Lanes for the jobs that are open in the window and that `find` matches."""
    solution = painter.listing.solution
    whole = Window(0, solution.makespan + 1)
    is_short = painter.listing.count(whole) <= _MOST_READ // 2
    runs, is_all = painter.first_runs(whole if is_short else window, _MOST_READ)
    if not is_all:
        window = Window(window.start, max(window.start + 1, int(runs["start"][-1])))
    numbers, jobs = _jobs(painter, runs)
    jobs = jobs[(jobs["start"] < window.end) & (jobs["end"].add(jobs["instant"]) > window.start)]
    if find:
        jobs = _matching(jobs, solution.instance.jobs.extra, find)
    # In the order in which they run here, so that those paused throughout come last.
    order = pd.Index(pd.unique(numbers[_reach_into(runs, window)]))
    jobs = jobs.loc[order.intersection(jobs.index, sort=False).union(jobs.index, sort=False)]
    found, jobs = len(jobs), jobs.head(MOST_LANES)
    if found and (found > len(jobs) or (find and window == whole)):
        window = _around(jobs, window)

    lanes = jobs.index.get_indexer(pd.Index(numbers)) + 1
    kept = (lanes > 0) & _reach_into(runs, window)
    runs, lanes = runs[kept], lanes[kept]
    shown = painter.clipped(window)
    jobs = _in_users_terms(painter, jobs)
    canvas = painter.canvas(shown)
    if window == whole:
        _make_room_for_deadlines(canvas, jobs)
    thickness = _name_lanes(canvas, jobs)
    _add_spans(canvas, jobs, thickness)
    if len(runs) <= MOST_STROKES:
        canvas.add_runs(painter.frame(runs, lanes), thickness, named=False)
    else:
        canvas.add_strokes(_gathered(painter.frame(runs, lanes), canvas), thickness)
        canvas.notes.append("Overview: close runs are drawn as one.")
    _add_marks(canvas, jobs)
    machines = np.unique(runs["machine"]).tolist()[:MOST_MACHINES]
    painter.add_temperatures(canvas, shown, machines or [0])
    if found > len(jobs):
        canvas.notes.append(f"The first {len(jobs)} of {found:,}{'+' * (not is_all)} jobs.")
    elif not found:
        canvas.notes.append(f"No{' such' * bool(find)} job runs in this window.")
    if not is_short:
        canvas.notes.append("The plan is long, so only this part of it was read.")
    return canvas


def _jobs(painter: Painter, runs: Stretches) -> tuple[Any, pd.DataFrame]:
    """A number for each run's job, and under that number its first start and last end in slots."""
    # Copies of a job that takes no time share a number.
    numbers = pd.factorize(np.where(runs["job"] < 0, -1 - np.arange(len(runs)), runs["job"]))[0]
    _, firsts, counts = np.unique(numbers, return_index=True, return_counts=True)
    lasts = len(runs) - 1 - np.unique(numbers[::-1], return_index=True)[1]
    rows = painter.listing.rows_of(runs[firsts])
    jobs = pd.DataFrame(
        {
            "row": rows,
            "job": painter.listing.solution.instance.jobs.names[rows],
            "start": runs["start"][firsts],
            "end": runs["end"][lasts],
            "instant": (runs["job"][firsts] < 0).astype(int),
            "pauses": counts - 1,
        }
    )
    namesakes = jobs.groupby("job", sort=False, dropna=False)
    copies = (namesakes.cumcount() + 1).where(namesakes["row"].transform("size") > 1, 0)
    return numbers, jobs.assign(copy=copies)


def _reach_into(runs: Stretches, window: Window) -> Any:
    is_after = (runs["end"] > window.start) | (runs["start"] >= window.start)
    return is_after & (runs["start"] < window.end)


def _matching(jobs: pd.DataFrame, columns: pd.DataFrame, text: str) -> pd.DataFrame:
    """The jobs with `text` in their names or, if there are none, in the user's other `columns`."""

    def has_text(cells: "pd.Series[Any]") -> NDArray[np.bool_]:
        found = distinct(cells).map(lambda cell: text.casefold() in cell_text(cell).casefold())
        return np.array(found.values, bool)[found.codes]

    if (is_found := has_text(jobs["job"])).any():
        return jobs.loc[is_found]
    for _, cells in columns.take(jobs["row"].to_numpy()).items():
        is_found |= has_text(cells)
    return jobs.loc[is_found]


def _around(jobs: pd.DataFrame, window: Window) -> Window:
    start, end = int(jobs["start"].min()), int(jobs["end"].max())
    room = (end - start) // 20 + 1
    return Window(max(window.start, start - room), min(window.end, end + room))


def _in_users_terms(painter: Painter, jobs: pd.DataFrame) -> pd.DataFrame:
    """With times for slots, and each job's ``lane``, ``mode``, ``release`` and ``deadline``.

    ``about`` lists its cells in the user's own columns, for its name may be just a row's number.
    """
    table, settings = painter.listing.solution.instance.jobs, painter.scales.settings
    rows = jobs["row"].to_numpy()
    overall = _near(settings.deadline) * float(settings.slot)
    due = [
        math.inf if time is None else _near(time) for time in table.deadline.take(rows).to_list()
    ]
    modes = [""] * len(rows)
    if table.modes:
        stem, unit = (as_text(part, 16) for part in split_unit(table.modes.header, None))
        labels = table.modes.labels.take(rows).to_list()
        modes = [f"{stem} {as_text(label, 16)} {unit}".rstrip() for label in labels]
    own = table.extra.iloc[rows, :_MOST_COLUMNS_TOLD].astype(object)
    names = [as_text(name, 30) for name in own]
    return jobs.assign(
        about=[
            "<br>".join(
                f"{name}: {as_text(cell, 30)}" for name, cell in zip(names, row, strict=True)
            )
            for row in own.to_numpy()
        ],
        lane=np.arange(len(rows)) + 1,
        start=painter.times(jobs["start"]),
        end=painter.times(jobs["end"]),
        mode=modes,
        release=np.array(table.release.take(rows).to_list(), float),
        deadline=np.minimum(np.array(due, float), overall),
    )


def _near(time: Fraction | float) -> float:
    """A deadline too far off for a float is as good as none."""
    return float(time) if time < _FAR else math.inf


def _make_room_for_deadlines(canvas: Canvas, jobs: pd.DataFrame) -> None:
    """Take in the deadlines after the plan's end, unless that would halve the bars."""
    near = jobs["deadline"][jobs["deadline"] <= 2 * canvas.end]
    canvas.end = max([canvas.end, *(1.01 * near)])


def _name_lanes(canvas: Canvas, jobs: pd.DataFrame) -> float:
    """Returns the share of a lane's height that is left for its bars."""
    labels = [
        as_text(job, _LONGEST_NAME) + f" #{copy}" * bool(copy) + f" · {mode}" * bool(mode)
        for job, copy, mode in zip(jobs["job"], jobs["copy"], jobs["mode"], strict=True)
    ]
    is_beside = max(map(len, labels), default=0) <= _LONGEST_BESIDE
    edge = 0.5 if is_beside else 0.3
    style = {
        "range": [max(1, len(labels)) + edge, edge],
        "minor": {"tick0": edge, "dtick": 1, "showgrid": True, "gridcolor": _PAUSED},
        "tickfont": {"size": 11},
    }
    if is_beside:
        canvas.set_lanes(labels, max(15, min(34, 480 // max(1, len(labels)))), **style)
        return 0.66
    above = {"ticklabelposition": "inside", "ticklabelshift": 13, "ticklabeloverflow": "allow"}
    canvas.set_lanes(labels, 30, **style, **above)
    return 0.34


def _add_spans(canvas: Canvas, jobs: pd.DataFrame, thickness: float) -> None:
    """A pale bar from first start to finish. What the runs leave of it is the job's pauses."""
    moment, hovers = canvas.scales.moment, []
    for job in jobs.to_dict("records"):
        lines = [
            f"<b>{as_text(job['job'])}</b>",
            job["mode"],
            f"{moment(job['start'])} to {moment(job['end'])}",
            f"Pauses: {job['pauses']:,}",
            job["release"] > 0 and f"Release {moment(job['release'])}",
            job["deadline"] < math.inf and f"Deadline {moment(job['deadline'])}",
            job["about"],
        ]
        hovers.append("<br>".join(filter(None, lines)))
    canvas.add_bars(
        jobs["lane"],
        jobs["start"],
        jobs["end"],
        name="Paused",
        width=thickness,
        # The outline keeps a job in sight that is shorter than a pixel.
        marker={"color": _PAUSED, "line": {"color": GREY, "width": 0.6}},
        hovertext=hovers,
        hoverinfo="text",
        showlegend=bool(jobs["pauses"].any()),
    )
    _add_times(canvas, jobs)


def _add_times(canvas: Canvas, jobs: pd.DataFrame) -> None:
    """Start and finish in words, on the side with more room, for the axis may be far away."""
    before, after = jobs["start"] - canvas.start, canvas.end - jobs["end"]
    jobs = jobs.assign(after=after >= before)
    jobs = jobs[np.maximum(before, after) > (canvas.end - canvas.start) / 3]
    words = []
    for start, end in zip(jobs["start"], jobs["end"], strict=True):
        first, last = (canvas.scales.moment(time, brief=True) for time in (start, end))
        length = canvas.scales.elapsed(end - start)
        words.append(f"{first}, for {length}" if first == last else f"{first} to {last}")
    canvas.traces.append(
        {
            "type": "scatter",
            "x": canvas.axis.places(jobs["end"].where(jobs["after"], jobs["start"])),
            "y": jobs["lane"].to_numpy(),
            "name": "Times",
            "mode": "text",
            "text": [f"\N{NO-BREAK SPACE}{each}\N{NO-BREAK SPACE}" for each in words],
            "textposition": np.where(jobs["after"], "middle right", "middle left").tolist(),
            "textfont": {"size": 10, "color": GREY},
            "hoverinfo": "skip",
            "showlegend": False,
        }
    )


def _add_marks(canvas: Canvas, jobs: pd.DataFrame) -> None:
    marks = (
        ("release", jobs["release"] > 0, "triangle-right", "#2f9e6e"),
        ("deadline", jobs["deadline"] < math.inf, "triangle-left", ALARM),
    )
    for name, is_given, symbol, colour in marks:
        if len(given := jobs[is_given & jobs[name].between(canvas.start, canvas.end)]):
            canvas.traces.append(
                {
                    "type": "scatter",
                    "x": canvas.axis.places(given[name]),
                    "y": given["lane"].to_numpy(),
                    "name": name.capitalize(),
                    "mode": "markers",
                    "marker": {"symbol": symbol, "color": colour, "size": 9},
                    "hovertext": [canvas.scales.moment(time) for time in given[name]],
                    "hoverinfo": "name+text",
                }
            )


def _gathered(runs: pd.DataFrame, canvas: Canvas) -> pd.DataFrame:
    """The runs that start in one lane and bin of time as a single one, as long as they all are."""
    bins = (runs["start"] - canvas.start) * BINS // (canvas.end - canvas.start)
    groups = runs.assign(bin=bins, length=runs["end"] - runs["start"]).groupby(["lane", "bin"])
    found = groups.agg(start=("start", "min"), length=("length", "sum"), colour=("colour", "first"))
    return found.assign(end=found["start"] + found["length"]).reset_index()
