"""A plan's Gantt chart with its controls: the lanes, a search, the colours and a window of time."""

import math
from functools import partial
from typing import Any, TypeAlias

import plotly.graph_objects as go
import streamlit as st

from core.cli.console import CHART_CONFIG
from dashboards.widgets import panels, results
from dashboards.widgets.state import kept, remembered, text
from heatsched import Plan
from heatsched.views.canvas import MOST_LABELLED_BARS
from heatsched.views.gantt import draw
from heatsched.views.job_lanes import MOST_LANES
from heatsched.views.painter import Painter

Span: TypeAlias = tuple[str | None, str | None]

_VIEWS = {"job": "By job", "machine": "By machine"}


def show(plan: Plan, painter: Painter) -> None:
    key, is_phone = _key(plan), "Mobi" in st.context.headers.get("User-Agent", "")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        by = st.segmented_control(
            "Lanes",
            _VIEWS,
            format_func=_VIEWS.__getitem__,
            required=True,
            label_visibility="collapsed",
            on_change=_set,
            args=(f"{key}.find", ""),
            **kept(f"{key}.by", _suitable_view(plan, painter, is_phone)),
        )
        find = text(
            "Find a job",
            f"{key}.find",
            placeholder="Find a job",
            label_visibility="collapsed",
            icon=":material/search:",
            width=170,
            on_change=_set,
            args=(f"{key}.by", "job"),
        )
        colour = st.selectbox(
            "Colour by",
            painter.columns,
            format_func=lambda column: f"Colour by {column}",
            label_visibility="collapsed",
            width=190,
            **kept(f"{key}.colour", "heat"),
        )
        span = window(plan)
        download = st.container(width="content")

    def drawn() -> go.Figure:
        shown = painter.listing.window(*span)
        return draw(painter.coloured(colour), shown, plan.status, by or "job", find or None)

    # On a phone, dragging must scroll the page.
    drag = not is_phone and "select"
    figure = remembered(
        "heat.chart",
        (plan, span, by, find, colour),
        lambda: drawn().update_layout(dragmode=drag, selectdirection="h"),
    )
    with download:
        results.download("Chart (HTML)", "plan.html", lambda: drawn().to_html(config=CHART_CONFIG))
    if any(span) or (drag and plan.row_count() > MOST_LABELLED_BARS):
        with st.container(horizontal=True, vertical_alignment="center"):
            window_buttons(plan, painter, span)
            if drag:
                st.caption("Drag across the chart to see that span in detail.")
    st.plotly_chart(
        figure,
        key=f"{key}.chart",
        on_select=partial(_zoom, key, painter),
        selection_mode="box",
        config=CHART_CONFIG | {"displayModeBar": False},
    )


def window(plan: Plan) -> Span:
    """The span of time that the chart and the table show."""
    key = _key(plan)
    with panels.popover("Window", f"{key}.window", "date_range"):
        help = "Such as 90min or 2d 4h, counted from the plan's start."
        start = text("From", f"{key}.from", placeholder="The start", help=help) or None
        end = text("To", f"{key}.to", placeholder="The end") or None
    return start, end


def window_buttons(plan: Plan, painter: Painter, shown: Span) -> None:
    """The means to move a window, or to leave it."""
    if any(shown):
        key = _key(plan)
        st.button("Whole plan", on_click=_move, args=(key, painter, None))
        first, last = painter.clipped(painter.listing.window(*shown))
        width, total = last - first, painter.listing.solution.makespan
        for label, icon, span, is_possible in (
            ("Earlier", "chevron_left", (first - width, first), first > 0),
            ("Later", "chevron_right", (last, last + width), last < total),
            ("Wider", "zoom_out", (first - width, last + width), width < total),
        ):
            st.button(
                label,
                icon=f":material/{icon}:",
                type="tertiary",
                on_click=_move,
                args=(key, painter, span),
                disabled=not is_possible,
            )


def _key(plan: Plan) -> str:
    """The controls start afresh with each plan."""
    count = st.session_state["heat.plans"] = st.session_state.get("heat.plans", 0) + 1
    return remembered("heat.plan.key", plan, lambda: f"heat.plan.{count}")


def _suitable_view(plan: Plan, painter: Painter, is_phone: bool) -> str:
    """By job, where there is room for all jobs and bars by machine would not tell them apart."""
    instance = painter.listing.solution.instance
    is_unclear = plan.pauses or instance.jobs.modes or plan.row_count() > MOST_LABELLED_BARS
    return "job" if (is_unclear or is_phone) and instance.job_count <= MOST_LANES else "machine"


def _set(key: str, value: str) -> None:
    st.session_state[key] = value


def _zoom(key: str, painter: Painter) -> None:
    boxes: list[dict[str, Any]] = st.session_state[f"{key}.chart"]["selection"]["box"]
    if boxes:
        slot = float(painter.scales.settings.slot)
        start, end = sorted(painter.scales.time_at(x) / slot for x in boxes[-1]["x"])
        _move(key, painter, (math.floor(start), math.ceil(end)))


def _move(key: str, painter: Painter, slots: tuple[int, int] | None) -> None:
    times = ["", ""]
    if slots:
        start = max(0, min(slots[0], painter.listing.solution.makespan - 1))
        end = start + max(1, slots[1] - slots[0])
        times = [painter.scales.elapsed(time) for time in painter.times([start, end]).tolist()]
    st.session_state[f"{key}.from"], st.session_state[f"{key}.to"] = times
