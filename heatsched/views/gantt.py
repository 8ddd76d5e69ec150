"""The Gantt chart: bars coloured by heat, over the temperature and its limit."""

import html
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.colors import qualitative
from plotly.subplots import make_subplots

from core.ilp import Floats
from core.tables import show
from heatsched.views.overview import overview
from heatsched.views.replay import Stretch
from heatsched.views.rows import Listing, Window

MOST_BARS = 2000
_MOST_LABELLED_BARS = 60
_MOST_MACHINES = 32
_BINS = 400
_CURVE_POINTS = 4000
_HEAT_COLOURS = ["#3b7fbd", "#8fc1dd", "#f7e08b", "#f29a4a", "#cf3a30"]
_CURVE_COLOURS = ["#4a8bcf", *qualitative.T10[1:2], *qualitative.T10[3:]]
_LIMIT_COLOUR = "#e5484d"


def draw(listing: Listing, window: Window, title: str) -> go.Figure:
    """Single bars where they are few enough to see, and averages over bins of time otherwise."""
    solution = listing.solution
    stretches = list(islice(listing.stretches(window), MOST_BARS + 1))
    window = Window(window.start, max(window.start + 1, min(window.end, solution.makespan)))
    machines = min(_MOST_MACHINES, max(1, len(solution.timetable.lanes)))
    lanes_height = min(420, 50 + 45 * machines)
    figure = make_subplots(
        rows=2, cols=1, shared_xaxes=True, row_heights=[lanes_height, 220], vertical_spacing=0.05
    )
    notes = []
    if len(stretches) <= MOST_BARS:
        _add_bars(figure, listing, [stretch for stretch in stretches if stretch[1] < machines])
        _add_curves(figure, listing, stretches, window, machines)
    else:
        _add_overview(figure, listing, window, machines)
        notes.append("Overview: colour is mean heat, height the share of time busy.")
        notes.append("A shorter window shows single jobs.")
    if len(solution.timetable.lanes) > machines:
        notes.append(f"The first {machines} machines are shown.")
    _add_limit(figure, listing, window)

    heats = listing.replay.heats
    figure.update_layout(
        title={"text": title, "subtitle": {"text": " ".join(notes)}},
        template="plotly_white",
        height=lanes_height + 390,
        barmode="overlay",
        legend={"orientation": "h", "y": 0, "yref": "container", "yanchor": "bottom"},
        margin={"t": 80, "b": 60},
        coloraxis={
            "colorscale": _HEAT_COLOURS,
            "cmin": min(heats),
            "cmax": max(max(heats), min(heats) + 1e-9),
            "colorbar": {"title": "Heat", "thickness": 14},
        },
        yaxis={
            "tickvals": list(range(1, machines + 1)),
            "ticktext": [f"Machine {number}" for number in range(1, machines + 1)],
            "range": [machines + 0.5, 0.5],
            "showgrid": False,
            "fixedrange": True,
        },
        yaxis2={"title": "Temperature"},
        xaxis2={"title": "Time"},
    )
    is_dated = solution.instance.jobs.origin is not None
    edges = _axis(listing, np.array(window, float))
    scale = {"type": "date"} if is_dated else {"type": "linear", "tickformat": ",.15~r"}
    figure.update_xaxes(range=list(edges), **scale)
    return figure


def _add_bars(figure: go.Figure, listing: Listing, stretches: Sequence[Stretch]) -> None:
    rows = listing.frame(stretches)
    slots = np.array([(stretch[0], stretch[2]) for stretch in stretches], float).reshape(-1, 2)
    names = [html.escape(str(name), quote=False) for name in rows["job"]]
    details = zip(names, rows["start"], rows["end"], rows["heat"], rows["temperature"], strict=True)
    figure.add_bar(
        y=rows["machine"],
        base=_axis(listing, slots[:, 0]),
        x=_lengths(listing, slots[:, 1] - slots[:, 0]),
        orientation="h",
        width=0.8,
        marker={
            "color": rows["heat"].astype(float),
            "coloraxis": "coloraxis",
            "line": {"color": "white", "width": 1 if len(rows) <= 200 else 0},
        },
        text=names if len(rows) <= _MOST_LABELLED_BARS else None,
        textposition="inside",
        insidetextanchor="middle",
        hovertext=[
            f"<b>{name}</b><br>{start} to {end}<br>Heat {show(heat, 5)}"
            f"<br>Temperature after it {show(temperature, 5)}"
            for name, start, end, heat, temperature in details
        ],
        hoverinfo="text",
        name="Jobs",
        showlegend=False,
    )
    figure.update_layout(uniformtext={"minsize": 9, "mode": "hide"})


def _add_curves(
    figure: go.Figure, listing: Listing, stretches: Sequence[Stretch], window: Window, machines: int
) -> None:
    """Exact at every start and end, with enough points between them to show the bends."""
    steps = min(window.end - window.start, _CURVE_POINTS // machines)
    even = {window.start + (window.end - window.start) * i // steps for i in range(steps + 1)}
    for machine in range(machines):
        ends = {time for start, on, end, *_ in stretches if on == machine for time in (start, end)}
        moments = sorted(even | {time for time in ends if window.start <= time <= window.end})
        jumps = (False, True) if listing.replay.instant else (False,)
        sides = [listing.replay.temperatures_at(machine, moments, after=after) for after in jumps]
        figure.add_scatter(
            x=_axis(listing, np.array(moments, float).repeat(len(sides))),
            y=[reading for both in zip(*sides, strict=True) for reading in both],
            **_curve_style(machine, machines),
        )


def _add_overview(figure: go.Figure, listing: Listing, window: Window, machines: int) -> None:
    lanes = listing.solution.timetable.lanes
    for machine in range(machines):
        lane = lanes[machine] if machine < len(lanes) else []
        summary = overview(listing.replay, lane, window, min(_BINS, window.end - window.start))
        busy = summary.busy > 0
        figure.add_bar(
            y=np.full(busy.sum(), machine + 1),
            base=_axis(listing, summary.edges[:-1][busy]),
            x=_lengths(listing, np.diff(summary.edges)[busy]),
            orientation="h",
            width=0.8 * summary.busy[busy],
            marker={"color": summary.heat[busy], "coloraxis": "coloraxis", "line_width": 0},
            customdata=summary.busy[busy],
            hovertemplate="Mean heat %{marker.color:.4~g}, busy %{customdata:.0%}<extra></extra>",
            name="Jobs",
            showlegend=False,
        )
        known = ~np.isnan(summary.hottest)
        middles = _axis(listing, (summary.edges[:-1] + summary.edges[1:])[known] / 2)
        style = _curve_style(machine, machines)
        red, green, blue = bytes.fromhex(style["line"]["color"][1:])
        figure.add_scatter(x=middles, y=summary.hottest[known], **style)
        figure.add_scatter(
            x=middles,
            y=summary.coolest[known],
            fill="tonexty",
            fillcolor=f"rgba({red},{green},{blue},{0.3 / machines**0.5:.2f})",
            **style
            | {"line": {"width": 0}, "name": f"{style['name']}, lowest", "showlegend": False},
        )


def _add_limit(figure: go.Figure, listing: Listing, window: Window) -> None:
    settings = listing.solution.instance.settings
    label = "Peak" if settings.limit is None else "Limit"
    level = listing.solution.peak if settings.limit is None else settings.limit
    figure.add_scatter(
        x=_axis(listing, np.array(window, float)),
        y=[float(level)] * 2,
        name=label,
        mode="lines",
        line={"color": _LIMIT_COLOUR, "dash": "dash", "width": 1.5},
        hoverinfo="skip",
        showlegend=False,
        row=2,
        col=1,
    )
    figure.add_annotation(
        text=f"Limit {settings.spell_limit(level)}"
        if settings.limit is not None and settings.margin
        else f"{label} {show(level, 5)}",
        x=1,
        xref="x2 domain",
        y=float(level),
        yref="y2",
        xanchor="right",
        yanchor="bottom",
        showarrow=False,
        font_color=_LIMIT_COLOUR,
    )


def _curve_style(machine: int, machines: int) -> dict[str, Any]:
    return {
        "name": "Temperature" if machines == 1 else f"Machine {machine + 1}",
        "showlegend": 1 < machines <= len(_CURVE_COLOURS),
        "mode": "lines",
        "line": {"color": _CURVE_COLOURS[machine % len(_CURVE_COLOURS)], "width": 1.5},
        "yhoverformat": ".5~g",
        "row": 2,
        "col": 1,
    }


def _lengths(listing: Listing, slots: Floats) -> Floats:
    """Plotly measures a date axis in milliseconds."""
    instance = listing.solution.instance
    return slots * float(instance.settings.slot) * (1 if instance.jobs.origin is None else 1000)


def _axis(listing: Listing, slots: Floats) -> Any:
    origin, lengths = listing.solution.instance.jobs.origin, _lengths(listing, slots)
    if origin is None:
        return lengths
    zero = np.datetime64(origin.tz_localize(None), "ms")
    return np.datetime_as_string(zero + np.rint(lengths).astype("timedelta64[ms]"))
