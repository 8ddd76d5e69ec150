"""What all Gantt charts share: lanes of runs, over a panel of temperature for each machine."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from heatsched.views.colours import GREY, Colouring, as_text
from heatsched.views.scales import Scales
from heatsched.views.time_axis import TimeAxis

#: A browser takes about a second for this many bars, each of which is an element of its own.
MOST_BARS = 2000
#: Strokes of one colour are a single element, so many more stay quick, and true under any zoom.
MOST_STROKES = 40_000
MOST_MACHINES = 32
ALARM = "#e5484d"
MOST_LABELLED_BARS = 60
_MOST_OUTLINED_BARS = 200
_MOST_HAIRLINES = 4000
#: Plotly's time for an axis grows with the square of its labels: 500 take ten seconds.
_MOST_TICKS = 40
_CURVE, _BAND = "#4a8bcf", "rgba(74,139,207,0.3)"
# In pixels.
_AXIS, _LEGEND, _COLOUR_BAR, _GAP, _LINE = 46, 44, 58, 24, 16
_PANEL_LABELS, _LETTER = 72, 7
_PIXELS = 1000


@dataclass
class Canvas:
    """Gathers the parts of a chart of the time from `start` to `end`. Lanes count from 1."""

    scales: Scales
    start: float
    end: float
    colouring: Colouring
    #: Short lines to go under the title.
    notes: list[str] = field(default_factory=list)
    traces: list[dict[str, Any]] = field(default_factory=list)
    _lanes: dict[str, Any] = field(default_factory=dict)
    _lane_height: int = 0
    _panels: list[str] = field(default_factory=list)

    @property
    def axis(self) -> TimeAxis:
        return TimeAxis(self.scales, self.start, self.end)

    def set_lanes(self, labels: Sequence[str], height: int, **style: Any) -> None:
        self._lane_height = height
        self._lanes = {
            "tickvals": list(range(1, len(labels) + 1)),
            "ticktext": list(labels),
            "range": [max(1, len(labels)) + 0.5, 0.5],
            "showgrid": False,
            "zeroline": False,
            "fixedrange": True,
            "automargin": True,
        } | style

    def set_machines(self, labels: Sequence[str]) -> None:
        self.set_lanes(labels, max(26, min(90, 260 // max(1, len(labels)))))

    def add_bars(self, lanes: Any, starts: Any, ends: Any, **style: Any) -> None:
        self.traces.append(
            {
                "type": "bar",
                "y": np.asarray(lanes),
                "base": self.axis.places(starts),
                "x": self.axis.lengths(np.asarray(ends) - np.asarray(starts)),
                "orientation": "h",
                "showlegend": False,
            }
            | style
        )

    def add_runs(self, runs: pd.DataFrame, thickness: float = 0.8, *, named: bool = True) -> None:
        """Draw each run, as a bar if they are few and else as a stroke.

        The columns are ``lane``, ``start``, ``end``, ``job``, ``heat``, ``temperature``, and
        ``colour``, the value to colour by. Unless `named`, the lanes tell whose the runs are.
        """
        codes, jobs = pd.factorize(runs["job"], use_na_sentinel=False)
        names = np.array([as_text(job) for job in jobs.tolist()], object)[codes]
        if len(runs) > MOST_BARS:
            self.add_strokes(runs.assign(name=names) if named else runs, thickness)
            self.notes.append("Short runs blend into paler tones. Zoom in to see each.")
            return
        moment, degrees = self.scales.moment, self.scales.temperature
        columns = (runs[name].tolist() for name in ("start", "end", "heat", "temperature"))
        # White tells neighbours apart. A bar's own colour keeps the thinnest in sight.
        outline: dict[str, Any] = {"color": "white", "width": 1}
        if not named or len(runs) > _MOST_OUTLINED_BARS:
            outline = {"color": self.colouring.colours(runs["colour"]).tolist(), "width": 0.5}
        self.add_bars(
            runs["lane"],
            runs["start"],
            runs["end"],
            name="Jobs",
            width=thickness,
            marker=self.colouring.marker(runs["colour"]) | {"line": outline},
            text=names.tolist() if named and len(runs) <= MOST_LABELLED_BARS else None,
            textposition="inside",
            insidetextanchor="middle",
            hovertext=[
                f"<b>{name}</b><br>{moment(start)} to {moment(end)}<br>Heat {degrees(heat)}"
                f"<br>Temperature after it {degrees(after)}"
                for name, start, end, heat, after in zip(names, *columns, strict=True)
            ],
            hoverinfo="text",
        )

    def add_strokes(self, runs: pd.DataFrame, thickness: float) -> None:
        """One broken line for each colour. Runs thinner than a pixel blend into a paler tone."""
        width = thickness * self._lane_height
        for colour, group in runs.groupby(self.colouring.colours(runs["colour"])):
            lanes = group["lane"].to_numpy(np.float32).repeat(3)
            lanes[2::3] = np.nan
            hover: dict[str, Any] = {"hoverinfo": "skip"}
            if "name" in group:
                names = group["name"].to_numpy(object).repeat(3)
                names[2::3] = ""
                hover = {"hoverinfo": "text", "hovertext": names}
            self.traces.append(
                {
                    "type": "scatter",
                    "x": self.axis.places(group[["start", "end", "end"]].to_numpy().ravel()),
                    "y": lanes,
                    "name": "Jobs",
                    "mode": "lines",
                    "line": {"color": colour, "width": width, "simplify": False},
                    "showlegend": False,
                }
                | hover
            )
        self._add_hairlines(runs, width)

    def _add_hairlines(self, runs: pd.DataFrame, height: float) -> None:
        """A mark for each run that is too short to be seen and has no neighbour to blend with."""
        pixel, lanes = (self.end - self.start) / _PIXELS, runs.groupby("lane")
        is_near = runs["start"] - lanes["end"].shift() < pixel
        is_lone = ~(is_near & (lanes["start"].shift(-1) - runs["end"] < pixel))
        lone = runs[is_lone & (runs["end"] - runs["start"] < pixel)].head(_MOST_HAIRLINES)
        line = {"color": self.colouring.colours(lone["colour"]).tolist(), "width": 1}
        self.traces.append(
            {
                "type": "scatter",
                "x": self.axis.places(lone["start"]),
                "y": lone["lane"].to_numpy(),
                "name": "Short runs",
                "mode": "markers",
                "marker": {"symbol": "line-ns", "size": 0.7 * height, "line": line},
                "hoverinfo": "skip",
                "showlegend": False,
            }
        )

    def add_temperature(self, label: str, times: Any, highs: Any, lows: Any = None) -> None:
        """A panel of its own for one machine: a curve, or the band between two."""
        self._panels.append(label)
        curve = self._on_panel(len(self._panels)) | {"x": self.axis.places(times)}
        curve |= self.axis.hover(times, f"%{{y:.5~g}} {self.scales.degree}")
        self.traces.append(
            curve | {"y": np.asarray(highs), "name": label, "line": {"color": _CURVE, "width": 1.3}}
        )
        if lows is not None:
            band = {"fill": "tonexty", "fillcolor": _BAND, "line": {"width": 0}}
            self.traces.append(curve | band | {"y": lows, "name": f"{label}, lowest"})

    def figure(self, title: str, peak: float, *, top_axis: bool = False) -> go.Figure:
        """The chart, with the limit drawn in, or the `peak` where there is none."""
        count, time = len(self._panels), self.axis.layout()
        lanes = self._lane_height * max(1, len(self._lanes["tickvals"]))
        panel = max(56, 210 // count)
        height, ticks = lanes + count * (_GAP + panel), _LINE * self.axis.label_lines
        top, under = 48 + _LINE * len(self.notes) + (_LINE + ticks) * top_axis, _AXIS + ticks
        limits, annotations = self._limit(peak)
        on_panels = [trace["y"] for trace in (*self.traces, *limits) if "yaxis" in trace]
        low, high = (float(extreme(np.concatenate(on_panels))) for extreme in (np.min, np.max))
        has_key = any(
            "coloraxis" in each.get("marker", ()) and len(each["x"]) for each in self.traces
        )
        keys = [] if has_key else self.colouring.key()
        has_legend = any(trace.get("showlegend", True) for trace in (*self.traces, *keys))
        below = under + _LEGEND * has_legend
        bottom = below + _COLOUR_BAR * (self.colouring.levels is None)
        if self.colouring.levels is None:  # A colour bar's own title would run into its ticks.
            name = {"text": self.colouring.title, "xanchor": "center", "yshift": 2 - bottom}
            annotations.append(_above("", 0, 0, "paper") | name | {"x": 0.5})
        layout = self.colouring.layout(-under / height, -below / height) | {
            "title": {
                "text": title,
                "subtitle": {"text": "<br>".join(self.notes), "font": {"size": 12}},
                "font": {"size": 15},
                "x": 0.01,
                "y": 1,
                "yanchor": "top",
                "pad": {"t": 18},
            },
            "template": "plotly_white",
            "height": top + height + bottom,
            "margin": {"t": top, "b": bottom, "l": self._left_margin(), "r": 16},
            "barmode": "overlay",
            "uniformtext": {"minsize": 9, "mode": "hide"},
            "annotations": annotations,
            "xaxis": time | {"showticklabels": top_axis, "showgrid": top_axis, "side": "top"},
            "yaxis": self._lanes,
        }
        for number, label in enumerate(self._panels, 1):
            ending = {"title": self.axis.title} if number == count else {"showticklabels": False}
            layout[f"xaxis{number + 1}"] = time | {"matches": "x"} | ending
            axis: dict[str, Any] = {"fixedrange": True, "zeroline": False}
            axis["range"] = [low - (high - low) / 20, high + (high - low) / 20]
            layout[f"yaxis{number + 1}"] = axis | (
                {"title": self.scales.titled("Temperature")}
                if count == 1
                else {"ticksuffix": f" {self.scales.degree}", "nticks": 4}
            )
            if label != "Temperature":
                annotations.append(_above(label, 0, 1, f"y{number + 1} domain"))
        traces = [*self.traces, *limits, *keys]
        if len(self._lanes["tickvals"]) > _MOST_TICKS:
            traces.append(_names_as_text(layout))
        if self.axis.has_listed_ticks:
            traces += [self._zoomed_ticks(layout, row) for row in [*[1] * top_axis, count + 1]]
        # As rows of a grid, the panels take a caller's `row=` and `col=`, and `add_vline`.
        return go.Figure(traces, layout).set_subplots(
            count + 1, 1, row_heights=[lanes, *[panel] * count], vertical_spacing=_GAP / height
        )

    def _left_margin(self) -> int:
        """Room for the labels. If Plotly has to widen a margin, it draws the whole chart again."""
        beside = [] if "ticklabelshift" in self._lanes else self._lanes["ticktext"]
        return max([_PANEL_LABELS, *(_LETTER * (len(label) + 2) for label in beside)])

    def _zoomed_ticks(self, layout: dict[str, Any], row: int) -> dict[str, Any]:
        """Adds their axis to `layout`. Returns an empty trace, without which it is not drawn."""
        number = "" if row == 1 else row
        place = {"overlaying": f"x{number}", "anchor": f"y{number}", "matches": "x"}
        place["side"] = "top" if row == 1 else "bottom"
        offset = 14 * self.axis.label_lines
        style = {"ticklabelstandoff": offset, "tickfont": {"size": 10, "color": GREY}}
        axis = _add_x_axis(layout, self.axis.zoomed_ticks() | place | style)
        where = {"xaxis": axis, "yaxis": f"y{number}"}
        return {"type": "scatter", "x": [None], "name": "Seconds", "showlegend": False} | where

    def _limit(self, peak: float) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
        settings = self.scales.settings
        name, level, words = "Peak", peak, self.scales.temperature(peak)
        if settings.limit is not None:
            name, level = "Limit", float(settings.limit)
            words = f"{settings.spell_limit(settings.limit)} {self.scales.degree}".rstrip()
        line = {
            "x": self.axis.places([self.start, self.end]),
            "y": [level, level],
            "line": {"color": ALARM, "dash": "dash", "width": 1.3},
            "hoverinfo": "skip",
        }
        names = [name, *(f"{label}, {name.lower()}" for label in self._panels[1:])]
        lines = [self._on_panel(at) | line | {"name": each} for at, each in enumerate(names, 1)]
        return lines, [_above(f"{name} {words}", 1, level, "y2") | {"font": {"color": ALARM}}]

    @staticmethod
    def _on_panel(number: int) -> dict[str, Any]:
        where = {"xaxis": f"x{number + 1}", "yaxis": f"y{number + 1}"}
        return {"type": "scatter", "mode": "lines", "showlegend": False} | where


def _add_x_axis(layout: dict[str, Any], axis: dict[str, Any]) -> str:
    """Returns the name by which a trace refers to it."""
    number = 1 + sum(name.startswith("xaxis") for name in layout)
    layout[f"xaxis{number}"] = axis
    return f"x{number}"


def _names_as_text(layout: dict[str, Any]) -> dict[str, Any]:
    """A trace to stand in for the labels of the lanes' axis, which it turns off in `layout`."""
    lanes = layout["yaxis"]
    labels, is_above = lanes["ticktext"], "ticklabelshift" in lanes
    lanes |= {"showticklabels": False, "automargin": False}
    across = {"overlaying": "x", "range": [0, 1], "fixedrange": True, "visible": False}
    return {
        "type": "scatter",
        "xaxis": _add_x_axis(layout, across),
        "x": np.zeros(len(labels)),
        "y": np.array(lanes["tickvals"]) - 0.42 * is_above,
        "name": "Names",
        "mode": "text",
        "text": [f"{label}\N{NO-BREAK SPACE}" for label in labels],
        "textposition": "middle right" if is_above else "middle left",
        "textfont": lanes["tickfont"],
        "cliponaxis": False,
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _above(text: str, side: int, y: float, yref: str) -> dict[str, Any]:
    """A label at a panel's left (0) or right (1) end."""
    place = {"x": side, "xref": "paper", "xanchor": ("left", "right")[side], "y": y, "yref": yref}
    return place | {"text": text, "yanchor": "bottom", "showarrow": False}
