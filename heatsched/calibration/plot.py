"""Draws a temperature log with its fitted curve, and below it what the curve misses."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

_MOST_POINTS = 4000
_READING, _MODEL, _LOAD = "#4c78a8", "#d1495b", "#edae49"


def plot_fit(
    readings: pd.DataFrame,
    title: str,
    unit: str,
    load: tuple[float, float],
    levels: Mapping[str, float],
) -> go.Figure:
    """`levels` are marked by name, the margin among the residuals and the rest above."""
    readings = _thinned(readings)
    figure = make_subplots(
        rows=2, cols=1, shared_xaxes=True, row_heights=[0.75, 0.25], vertical_spacing=0.05
    )
    dots = {"mode": "markers", "marker": {"color": _READING, "size": 4}}
    shared = {"x": readings["time"], "yhoverformat": ".1f"}
    figure.add_scatter(y=readings["temperature"], name="Reading", **dots, **shared)
    figure.add_scatter(y=readings["fitted"], name="Fit", mode="lines", line_color=_MODEL, **shared)
    figure.add_scatter(
        y=readings["residual"],
        name="Above the fit",
        showlegend=False,
        row=2,
        col=1,
        **dots,
        **shared,
    )
    figure.add_vrect(*load, fillcolor=_LOAD, opacity=0.15, line_width=0, layer="below")
    figure.add_annotation(
        text="Load", x=sum(load) / 2, y=1, yref="paper", yanchor="bottom", showarrow=False
    )
    for label, level in levels.items():
        figure.add_hline(
            level,
            row=2 if label == "Margin" else 1,
            col=1,
            line={"color": "gray", "dash": "dot", "width": 1},
            # Beside the plot, where no reading can be.
            annotation={"text": f"{label} {level:.1f} {unit}", "xanchor": "left", "xshift": 4},
            annotation_position="right",
        )
    figure.update_layout(
        title=title,
        template="plotly_white",
        margin={"r": 120},
        legend={"orientation": "h", "x": 1, "xanchor": "right", "y": 1.06, "yanchor": "bottom"},
        hovermode="x unified",
        yaxis_title=f"Temperature ({unit})",
        yaxis2={"title": "Above the fit", "zerolinecolor": _MODEL, "zerolinewidth": 1},
        xaxis2_title="Time (s)",
    )
    return figure


def _thinned(readings: pd.DataFrame) -> pd.DataFrame:
    """Of a long log, the readings furthest above and below the fit in each stretch."""
    if len(readings) <= _MOST_POINTS:
        return readings
    stretch = np.arange(len(readings)) * (_MOST_POINTS // 2) // len(readings)
    residuals = readings["residual"].groupby(stretch)
    return readings.loc[np.union1d(residuals.idxmin(), residuals.idxmax())]
