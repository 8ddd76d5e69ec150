"""The chart of a run: a lane for each job, over the measured temperature and its limit."""

import html

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

#: Past these, readings are pooled and the jobs share a lane.
_MOST_BARS, _MOST_LANES = 2000, 25
_BLUE, _RED = "#3b7fbd", "#e5484d"


def draw(readings: pd.DataFrame, limit: float, title: str) -> go.Figure:
    """A bar is as high as the share of its time for which the job ran."""
    bars = _pooled(readings)
    busy = bars[bars["running"] > 0]
    names = [html.escape(name, quote=False) for name in busy["job"]]
    lanes, labels = pd.factorize(pd.Series(names, dtype=object))
    if len(labels) > _MOST_LANES:
        lanes, labels = lanes * 0, pd.Index(["Jobs"])
    height = max(90, min(420, 45 * len(labels)))
    figure = make_subplots(
        2, 1, shared_xaxes=True, row_heights=[height, 240], vertical_spacing=0.05
    )
    figure.add_bar(
        y=lanes,
        base=busy["time"],
        x=busy["end"] - busy["time"],
        width=0.8 * busy["running"],
        orientation="h",
        marker={"color": _BLUE, "line_width": 0},
        hovertext=[
            f"<b>{name}</b><br>running {share:.0%} of the time"
            for name, share in zip(names, busy["running"], strict=True)
        ],
        hoverinfo="text",
    )
    figure.add_scatter(
        x=bars["time"], y=bars["temperature"], mode="lines", line_color=_BLUE, name="", row=2, col=1
    )
    figure.add_hline(
        limit,
        line={"color": _RED, "dash": "dash", "width": 1.5},
        annotation={"text": f"Limit {limit:g}", "font_color": _RED},
        row=2,
        col=1,
    )
    figure.update_layout(
        title={
            "text": html.escape(title, quote=False),
            "subtitle": {"text": "A bar's height is the share of the time for which the job ran."},
        },
        template="plotly_white",
        height=height + 400,
        barmode="overlay",
        showlegend=False,
        yaxis={
            "tickvals": list(range(len(labels))),
            "ticktext": list(labels),
            "range": [len(labels) - 0.5, -0.5],
            "showgrid": False,
            "zeroline": False,
        },
        yaxis2={"title": "Temperature, °C"},
        xaxis2={"title": "Seconds"},
    )
    return figure


def _pooled(readings: pd.DataFrame) -> pd.DataFrame:
    """At most `_MOST_BARS` rows, each with its highest temperature."""
    rows = readings.assign(end=readings["time"].shift(-1).fillna(readings["time"]))
    rows["running"] *= rows["end"] - rows["time"]
    pools = np.arange(len(rows)) // max(1, -(-len(rows) // _MOST_BARS))
    rules = {"time": "first", "end": "last", "temperature": "max", "running": "sum", "job": "max"}
    rows = rows.groupby(pools).agg(rules)
    rows["running"] /= (rows["end"] - rows["time"]).clip(lower=1e-9)
    return rows
