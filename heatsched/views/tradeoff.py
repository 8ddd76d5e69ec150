"""Draws makespan against limit."""

import pandas as pd
import plotly.graph_objects as go


def draw(table: pd.DataFrame) -> go.Figure:
    table = table.sort_values("limit")
    solved, unsolved = table[table["makespan"].notna()], table[table["makespan"].isna()]
    figure = go.Figure()
    figure.add_scatter(
        x=solved["limit"],
        y=solved["makespan"],
        customdata=solved["status"],
        name="Best plan",
        mode="lines+markers",
        line_color="#4a8bcf",
        hovertemplate="Limit %{x}: %{y:,} (%{customdata})<extra></extra>",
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
        xaxis_title="Temperature limit",
        yaxis={"title": "Makespan", "rangemode": "tozero"},
    )
    return figure
