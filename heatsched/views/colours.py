"""Colours for the values of a column: a scale for numbers, a palette for anything else."""

import html
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from plotly.colors import qualitative, sample_colorscale

from core.tables import Column, cell_text
from core.tables.table import distinct

GREY = "#8b929c"
_HEAT = ["#3b7fbd", "#8fc1dd", "#f2d066", "#f29a4a", "#cf3a30"]
_PALETTE = qualitative.T10[:9]  # The tenth is grey, which stands for a blank.
#: Each shade of the scale costs a trace where runs are drawn as strokes.
_SHADES = np.array([*sample_colorscale(_HEAT, 24), GREY])


def as_text(value: object, most: int = 200) -> str:
    """A user's value as a label in which Plotly finds no tags. A long one loses its middle."""
    text = " ".join(cell_text(value).split())
    if len(text) > most:
        text = f"{text[: most // 2]}…{text[1 - most // 2 :]}"
    return html.escape(text, quote=False)


@dataclass(frozen=True)
class Colouring:
    """Either `levels` has a colour for each value, or a scale runs from `low` to `high`."""

    title: str
    low: float = 0
    high: float = 1
    levels: dict[str, str] | None = None

    @classmethod
    def scale(cls, title: str, values: Any) -> "Colouring":
        low, high = float(np.nanmin(values)), float(np.nanmax(values))
        return cls(title, low, max(high, low + 1e-9))

    @classmethod
    def of(cls, title: str, values: "pd.Series[Any]") -> "Colouring":
        """`values` are the whole table's, so that a value has one colour in every window."""
        names = [name for name in dict.fromkeys(_texts(values).values) if name]
        numbers = _numbers(pd.Series(names, dtype=object))
        if not np.isnan(numbers).any():
            if len(names) > len(_PALETTE):
                return cls.scale(title, numbers)
            names.sort(key=float)
        return cls(title, levels=dict(zip(names, cycle(_PALETTE))))

    def colours(self, values: "pd.Series[Any]") -> NDArray[Any]:
        if self.levels is not None:
            names = _texts(values)
            return np.array([self.levels.get(name, GREY) for name in names.values])[names.codes]
        shares = np.clip((_numbers(values) - self.low) / (self.high - self.low), 0, 1)
        shades = np.nan_to_num(np.rint(shares * (len(_SHADES) - 2)), nan=-1)
        return np.asarray(_SHADES[shades.astype(int)])

    def marker(self, values: "pd.Series[Any]") -> dict[str, Any]:
        if self.levels is None:
            return {"color": _numbers(values), "coloraxis": "coloraxis"}
        return {"color": self.colours(values).tolist()}

    def key(self) -> list[dict[str, Any]]:
        """Empty traces that bring up the colour bar, or the legend if no colour repeats."""
        blank = {"type": "scatter", "x": [None], "y": [None], "mode": "markers"}
        if self.levels is None:
            marker = {"color": [self.low], "coloraxis": "coloraxis"}
            return [blank | {"name": "Colours", "marker": marker, "showlegend": False}]
        if len(self.levels) > len(_PALETTE):
            return []
        square = {"symbol": "square", "size": 11}
        return [
            blank | {"name": as_text(name, 30), "marker": square | {"color": colour}}
            for name, colour in self.levels.items()
        ]

    def layout(self, legend_at: float, bar_at: float) -> dict[str, Any]:
        """Both keys lie across, at these heights, which leaves a phone's width to the lanes."""
        across = {"orientation": "h", "yanchor": "top", "x": 0.5, "xanchor": "center"}
        bar = across | {"y": bar_at, "thickness": 10, "len": 0.6, "outlinewidth": 0, "ypad": 0}
        return {
            "coloraxis": {
                "colorscale": _HEAT,
                "cmin": self.low,
                "cmax": self.high,
                "colorbar": bar,
            },
            "legend": across | {"y": legend_at, "itemclick": False, "itemdoubleclick": False},
        }


def _texts(values: "pd.Series[Any]") -> Column[str]:
    return distinct(values).map(cell_text)


def _numbers(values: "pd.Series[Any]") -> NDArray[np.float64]:
    if values.dtype == object:
        values = pd.Series(_texts(values).to_list(), dtype=str)
    numbers = pd.to_numeric(values, errors="coerce").to_numpy(float, na_value=np.nan)
    return np.where(np.isfinite(numbers), numbers, np.nan)
