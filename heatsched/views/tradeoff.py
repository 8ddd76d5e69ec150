"""Draws makespan against limit."""

from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go

from heatsched.views.scales import Scales


def draw(table: pd.DataFrame, scales: Scales | None) -> go.Figure:
    """There are no `scales` if every solve failed."""
    table, times, limits = table.sort_values("limit"), "Makespan", "Temperature limit"
    if scales is not None:
        table = table.astype({"makespan": float, "bound": float})
        # A makespan is a length, even where the plan has dates.
        settings = replace(scales.settings, in_seconds=scales.in_seconds)
        axis = Scales(settings).axis(table["makespan"].fillna(0).max())
        table[["makespan", "bound"]] /= axis.size
        times, limits = axis.title.replace("Time", times), scales.titled(limits)
    solved, unsolved = table[table["makespan"].notna()], table[table["makespan"].isna()]
    figure = go.Figure()
    figure.add_scatter(
        x=solved["limit"],
        y=solved["makespan"],
        customdata=solved["status"],
        name="Best plan",
        mode="lines+markers",
        line_color="#4a8bcf",
        hovertemplate="Limit %{x}: %{y:,.6~r} (%{customdata})<extra></extra>",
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
        yaxis={"title": times, "rangemode": "tozero"},
    )
    return figure
