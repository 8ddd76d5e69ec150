"""Draws a log with the model's curve, and below it what the curve misses and the power."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_MOST_POINTS = 4000
_READING, _MODEL, _LOAD = "#4c78a8", "#d1495b", "#edae49"


class Chart(NamedTuple):
    title: str
    unit: str
    #: The spell to shade.
    load: tuple[float, float] | None
    #: Temperatures to mark by name.
    levels: Mapping[str, float]
    margin: float
    #: When each later session begins. No line is drawn across the gap before it.
    breaks: tuple[float, ...]

    def draw(self, readings: pd.DataFrame) -> "Figure":
        from plotly.subplots import make_subplots

        curve = readings["profile" if "profile" in readings else "fitted"]
        readings = _thinned(readings.assign(curve=curve, miss=readings["temperature"] - curve))
        times = readings["time"].to_numpy()
        heights = [0.56, 0.24, 0.2] if "power" in readings else [0.75, 0.25]
        figure = make_subplots(
            len(heights), 1, shared_xaxes=True, row_heights=heights, vertical_spacing=0.04
        )

        def dots(column: str, name: str, row: int) -> None:
            style = {"mode": "markers", "marker": {"color": _READING, "size": 4}}
            figure.add_scatter(x=times, y=readings[column], name=name, row=row, col=1, **style)

        def line(column: str, name: str, row: int, **style: object) -> None:
            gaps = np.searchsorted(times, self.breaks)
            x, y = (np.insert(each, gaps, np.nan) for each in (times, readings[column].to_numpy()))
            figure.add_scatter(x=x, y=y, name=name, mode="lines", line=style, row=row, col=1)

        dots("temperature", "Reading", 1)
        line("curve", "Model", 1, color=_MODEL, width=1.5)
        dots("miss", "Above the model", 2)
        if "power" in readings:
            line("power", "Power", 3, color=_LOAD, width=1.5, shape="hv")
            figure.update_yaxes(title="Power (W)", row=3)
        figure.update_traces(yhoverformat=".1f")
        figure.update_traces(showlegend=False, selector=lambda trace: trace.yaxis != "y")
        if self.load:
            figure.add_vrect(*self.load, fillcolor=_LOAD, opacity=0.15, line_width=0, layer="below")
            middle = sum(self.load) / 2
            figure.add_annotation(
                text="Load", x=middle, y=1, yref="paper", yanchor="bottom", showarrow=False
            )
        for label, level in {**self.levels, "Margin": self.margin}.items():
            text = f"{label} {level:.1f} {self.unit}"
            figure.add_hline(
                level,
                row=2 if label == "Margin" else 1,
                col=1,
                line={"color": "gray", "dash": "dot", "width": 1},
                # Beside the plot, where no reading can be.
                annotation={"text": text, "xanchor": "left", "xshift": 4},
                annotation_position="right",
            )
        figure.update_xaxes(title="Time (s)", row=len(heights))
        figure.update_layout(
            title=self.title,
            template="plotly_white",
            margin={"r": 120},
            legend={"orientation": "h", "x": 1, "xanchor": "right", "y": 1.06, "yanchor": "bottom"},
            hovermode="x unified",
            yaxis_title=f"Temperature ({self.unit})",
            yaxis2={"title": "Excess", "zerolinecolor": _MODEL, "zerolinewidth": 1},
        )
        return figure


def _thinned(readings: pd.DataFrame) -> pd.DataFrame:
    """Of a long log, the readings furthest above and below the curve in each stretch."""
    if len(readings) <= _MOST_POINTS:
        return readings
    stretch = np.arange(len(readings)) * (_MOST_POINTS // 2) // len(readings)
    misses = readings["miss"].groupby(stretch)
    return readings.loc[np.union1d(misses.idxmin(), misses.idxmax())]
