"""Draws makespan against limit."""

from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go

from heatsched.views.scales import Scales
from heatsched.views.summary import spell_time
from heatsched.views.time_axis import TimeAxis


def draw(table: pd.DataFrame, scales: Scales | None) -> go.Figure:
    """There are no `scales` if every solve failed."""
    table, limits = table.sort_values("limit"), "Temperature limit"
    solved, unsolved = table[table["makespan"].notna()], table[table["makespan"].isna()]
    ticks, hovers = {}, None
    if scales is not None:
        # A makespan is a length, even where the plan has dates.
        settings = replace(scales.settings, in_seconds=scales.in_seconds)
        longest = float(max(solved["makespan"], default=0))
        ticks, limits = TimeAxis(Scales(settings), 0, 1.1 * longest).ticks(), scales.titled(limits)
        hovers = [
            f"Limit {scales.temperature(limit)}: {spell_time(time, settings)}"
            for limit, time in zip(solved["limit"], solved["makespan"], strict=True)
        ]
    figure = go.Figure()
    figure.add_scatter(
        x=solved["limit"],
        y=solved["makespan"],
        customdata=solved["status"],
        name="Best plan",
        mode="lines+markers",
        line_color="#4a8bcf",
        hovertext=hovers,
        hovertemplate="%{hovertext}, %{customdata}<extra></extra>",
    )
    if (solved["status"] != "optimal").any():
        figure.add_scatter(
            x=solved["limit"],
            y=solved["bound"],
            name="Proven bound",
            mode="lines",
            line={"color": "gray", "dash": "dot"},
        )
    if len(unsolved):
        figure.add_scatter(
            x=unsolved["limit"],
            y=[0] * len(unsolved),
            text=unsolved["status"],
            name="No plan",
            mode="markers",
            marker={"symbol": "x", "color": "#e5484d", "size": 9},
            hovertemplate="Limit %{x}: %{text}<extra></extra>",
        )
    figure.update_layout(
        title="What a higher limit buys",
        template="plotly_white",
        xaxis_title=limits,
        yaxis={"title": "Makespan", "rangemode": "tozero"} | ticks,
    )
    return figure
