"""The Gantt chart of a table of runs that anyone may have written, with its fault marked."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from core.ilp import Floats
from heatsched.views.canvas import ALARM, MOST_MACHINES, MOST_STROKES, Canvas
from heatsched.views.colours import Colouring, as_text
from heatsched.views.scales import Scales

#: So many runs on either side of a fault are shown, once all of them are too many to tell apart.
_AROUND = 30
_CURVE_POINTS = 2000


class Fault(NamedTuple):
    """`run` is a label in the table of runs."""

    name: str
    time: float
    run: int


def draw(runs: pd.DataFrame, scales: Scales, peak: float, fault: Fault | None) -> go.Figure:
    """`runs` has the columns ``job``, ``machine``, ``start``, ``end`` and ``heat``."""
    runs, makespan = runs.sort_values("start", kind="stable"), float(runs["end"].max())
    shown = runs.head(MOST_STROKES)
    if fault and len(runs) > 6 * _AROUND:
        at = int(runs["start"].searchsorted(fault.time))
        shown = runs.iloc[max(0, at - _AROUND) : at + _AROUND]
    start = 0.0 if shown.index[0] == runs.index[0] else float(shown["start"].min())
    end = max(float(shown["end"].max()), fault.time if fault else 0, start + 1e-9)

    machines = list(dict.fromkeys(runs["machine"].sort_values(key=_by_number)))[:MOST_MACHINES]
    if fault and (culprit := runs["machine"][fault.run]) not in machines:
        machines[-1] = culprit
    heats = [*runs["heat"].agg(["min", "max"]), float(scales.settings.ambient)]
    canvas = Canvas(scales, start, end, Colouring.scale(scales.titled("Heat"), heats))
    labels = [f"Machine {as_text(machine, 12)}" for machine in machines]
    canvas.set_machines(labels)
    lanes = []
    for number, machine in enumerate(machines):
        lane = runs[(runs["machine"] == machine) & (runs["start"] <= end)]
        label = labels[number] if len(machines) > 1 else "Temperature"
        lanes.append(lane.assign(lane=number + 1, temperature=_add_curve(canvas, label, lane)))
    drawn = pd.concat(lanes)
    drawn = drawn[drawn["end"] >= start]
    canvas.add_runs(drawn.assign(colour=drawn["heat"]))
    if len(drawn) < len(runs):
        canvas.notes.append(f"{len(drawn):,} of the {len(runs):,} runs are shown.")
    if fault and fault.run in drawn.index:
        run = drawn.loc[[fault.run]]
        outline = {"color": "rgba(0,0,0,0)", "line": {"color": ALARM, "width": 3}}
        style = {"name": "Violation", "width": 0.9, "marker": outline, "hoverinfo": "skip"}
        canvas.add_bars(run["lane"], run["start"], run["end"], **style)
    figure = canvas.figure(
        f"Makespan {scales.length(makespan)}, peak {scales.temperature(peak)}", peak
    )
    if fault:
        (x,) = canvas.axis.places([fault.time]).tolist()
        line = {"color": ALARM, "width": 2, "dash": "dot"}
        figure.add_shape(type="line", x0=x, x1=x, y0=0, y1=1, yref="paper", line=line)
        side = "left" if fault.time < (start + end) / 2 else "right"
        words = f"{fault.name} at {scales.moment(round(fault.time, 2) or fault.time)}"
        place = {"x": x, "y": 1, "yref": "paper", "xanchor": side, "yanchor": "bottom"}
        figure.add_annotation(text=words, showarrow=False, font_color=ALARM, **place)
    return figure


def _by_number(machines: "pd.Series[str]") -> "pd.Series[str]":
    return machines.str.zfill(12)


def _add_curve(canvas: Canvas, label: str, lane: pd.DataFrame) -> list[float]:
    """Returns the reading at each run's end. Where runs overlap, the later one takes over."""
    settings = canvas.scales.settings
    rate = float(settings.decay or np.log(2)) / float(settings.slot)
    instant = float(settings.profile.exact.instant)
    busy = (lane["end"] > lane["start"]).to_numpy()
    # Idling and running take turns.
    edges = np.concatenate([[0], lane[["start", "end"]].to_numpy()[busy].ravel(), [np.inf]])
    edges = np.minimum.accumulate(edges[::-1])[::-1]
    heats = np.full(len(edges) - 1, float(settings.ambient))
    heats[1::2] = lane["heat"].to_numpy()[busy]
    slow = [float(settings.start)]
    for heat, kept in zip(heats.tolist(), np.exp(-rate * np.diff(edges)).tolist(), strict=True):
        slow.append(heat + (slow[-1] - heat) * kept)

    def readings(times: Floats, side: Literal["left", "right"]) -> Floats:
        step = np.maximum(np.searchsorted(edges, times, side) - 1, 0)
        left = (np.array(slow)[step] - heats[step]) * np.exp(-rate * (times - edges[step]))
        return np.asarray(heats[step] + (1 - instant) * left)

    inside = edges[(canvas.start <= edges) & (edges <= canvas.end)]
    times = np.union1d(inside, np.linspace(canvas.start, canvas.end, _CURVE_POINTS))
    both = np.column_stack([readings(times, "left"), readings(times, "right")])
    canvas.add_temperature(label, times.repeat(2), both.ravel())
    return list(readings(lane["end"].to_numpy(), "left"))
