"""The two-lane Gantt chart of a game or a chain. Past a few thousand bars, neighbours merge."""

from html import escape
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import qualitative

from core.errors import InputError
from core.tables import exact_number, show
from splits.amounts import counted

_MOST_BARS = 2000
_MOST_LABELS = 150
_MOST_OUTLINES = 400
_GROUPS_IN_A_LANE = 250
_COLOURS = qualitative.Set3


def two_lanes(
    bars: pd.DataFrame,
    *,
    lanes: tuple[str, str],
    noun: str,
    axis: str,
    window: tuple[float | None, float | None],
) -> Any:
    """Draw rows of ``lane`` (0, 1), ``start``, ``end``, ``length``, ``label``, any ``settled``."""
    first, last = _read_window(*window)
    bars = bars.assign(number=np.arange(1, len(bars) + 1), settled=bars.get("settled", True))
    bars = bars.astype({"start": float, "end": float, "settled": bool})
    shown = bars[(bars["end"] > first) & (bars["start"] < last)]
    title = counted(len(bars), noun)
    if len(shown) < len(bars):
        title = f"{len(shown):,} of {title}"
    if len(shown) > _MOST_BARS:
        trace = _groups(shown, noun)
        remark = f"Each bar is a group. Give gantt() a start and an end to see single {noun}s."
        if loose := int((~shown["settled"]).sum()):
            remark += f" {counted(loose, noun)} could be otherwise."
    else:
        trace = _singles(shown, noun, np.unique(bars["length"]))
        remark = "" if shown["settled"].all() else f"Hatched {noun}s could be otherwise."
    figure = go.Figure(trace)
    figure.update_layout(
        template="plotly_white",
        title={"text": title, "subtitle": {"text": remark}},
        height=320,
        barmode="overlay",
        bargap=0.25,
        showlegend=False,
        uniformtext={"minsize": 9, "mode": "hide"},
        xaxis={"title": axis},
        yaxis={"tickvals": [0, 1], "ticktext": lanes, "range": [1.5, -0.5], "fixedrange": True},
    )
    figure.update_yaxes(zeroline=False, showgrid=False, ticklabelstandoff=8)
    if window != (None, None) and len(shown):
        figure.update_xaxes(range=[max(first, shown["start"].min()), min(last, shown["end"].max())])
    return figure


def _read_window(start: float | None, end: float | None) -> tuple[float, float]:
    first = -np.inf if start is None else float(exact_number(start, "start"))
    last = np.inf if end is None else float(exact_number(end, "end"))
    if last <= first:
        raise InputError(f"end: {end!r} is not after start, {start!r}")
    return first, last


def _singles(bars: pd.DataFrame, noun: str, lengths: Any) -> Any:
    labels = [
        escape(x, quote=False) if isinstance(x, str) else show(x) for x in bars["label"].tolist()
    ]
    rows = zip(labels, bars["number"], bars["start"], bars["end"], strict=True)
    return _trace(
        bars,
        hovertext=[
            f"{noun.capitalize()} {number:,}: {label}<br>from {show(start)} to {show(end)}"
            for label, number, start, end in rows
        ],
        text=labels if len(bars) <= _MOST_LABELS else None,
        textposition="inside",
        insidetextanchor="middle",
        textangle=0,
        textfont={"color": "#222"},
        marker={
            "color": [
                _COLOURS[rank % len(_COLOURS)] for rank in np.searchsorted(lengths, bars["length"])
            ],
            "line": {"color": "#444", "width": int(len(bars) <= _MOST_OUTLINES)},
            "pattern": {
                "shape": np.where(bars["settled"], "", "/"),
                "fillmode": "overlay",
                "fgcolor": "#555",
                "fgopacity": 0.35,
                "solidity": 0.2,
            },
        },
    )


def _groups(bars: pd.DataFrame, noun: str) -> Any:
    """Neighbours merged, and shaded by their mean size."""
    size = -(-bars["lane"].value_counts().max() // _GROUPS_IN_A_LANE)
    groups = (
        bars.groupby(["lane", bars.groupby("lane").cumcount() // size])
        .agg(start=("start", "min"), end=("end", "max"), members=("start", "size"))
        .reset_index("lane")
    )
    rows = zip(groups["members"], groups["start"], groups["end"], strict=True)
    return _trace(
        groups,
        hovertext=[
            f"{counted(n, noun)}<br>from {show(start)} to {show(end)}" for n, start, end in rows
        ],
        marker={
            "color": (groups["end"] - groups["start"]) / groups["members"],
            "colorscale": "Blues",
            "colorbar": {"title": f"Mean {noun}", "thickness": 12},
            "line": {"width": 0},
        },
    )


def _trace(bars: pd.DataFrame, **style: Any) -> Any:
    width = bars["end"] - bars["start"]
    return go.Bar(
        y=bars["lane"], base=bars["start"], x=width, orientation="h", hoverinfo="text", **style
    )
