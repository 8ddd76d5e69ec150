"""Starting a solve, watching it, and never passing off an old answer as the current one."""

from collections.abc import Callable
from typing import TypeVar

import streamlit as st
from streamlit import runtime
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.scriptrunner import get_script_run_ctx

from core import Status
from dashboards import opening
from dashboards.background import STOPPED_EARLY, Solve, Task
from dashboards.widgets import messages, panels
from dashboards.widgets.state import controls, kept

T = TypeVar("T")

#: A solve this short shows no progress bar, which would only flicker.
_INSTANT = 1.0


def time_limit(key: str) -> float:
    help = "When it is up, or when you press Stop, you get the best answer so far."
    label, state = "Time limit (seconds)", kept(f"{key}.time_limit", 60)
    return float(panels.field(st.number_input, label, 1, 3600, step=10, help=help, **state))


def button(label: str, key: str, task: Task[object] | None) -> None:
    """Starts `task` on a click, a fix or the first visit. Unreadable inputs make no task."""
    clicked = st.button(
        label, key=f"{key}.go", type="primary", width="stretch", disabled=task is None
    )
    is_fixed = st.session_state.pop("solve again", False)
    if task is not None and (clicked or is_fixed or f"{key}.solve" not in st.session_state):
        start(key, task)


def start(key: str, task: Task[object]) -> None:
    discard(key)
    st.session_state[f"{key}.solve"] = Solve(task, _visitor_is_here(), opening.answer_to(task))


def discard(key: str) -> None:
    """Leaves the page without an answer until the visitor asks for one."""
    if previous := latest(key):
        previous.abandon()
    st.session_state[f"{key}.solve"] = None


def latest(key: str) -> Solve[object] | None:
    return st.session_state.get(f"{key}.solve")


def answer(key: str, task: Task[T] | None, place: DeltaGenerator | None = None) -> T | None:
    """The latest answer, under a warning unless it is to `task`. Else progress, or the error.

    A page with several solves gives them one `place` for progress, so that it has one Stop button.
    """
    solve: Solve[T] | None = st.session_state.get(f"{key}.solve")
    if solve is None:
        return None
    place = place or st.empty()
    is_done = solve.wait(max(0.0, _INSTANT - solve.seconds))
    # The slot is always there, so that a warning does not shift and redraw what is below it.
    with st.container(key=f"{key}.notice"):
        if solve.task != task:
            controls().clear()  # What would have fixed the earlier inputs may not suit these.
            st.warning(
                "The inputs have changed. What is shown here belongs to the earlier ones.",
                icon=":material/history:",
            )
    if not is_done:
        with place.container():
            _progress(solve)
        return None
    is_empty = solve.stopped and getattr(solve.answer, "status", None) == Status.UNKNOWN
    if is_empty or solve.error is not None:
        messages.say("No answer", "gray" if solve.stopped else "red", solve.error or STOPPED_EARLY)
        return None
    if solve.stopped:
        st.caption(f"Stopped after {solve.stopped_after:.0f} s. This is the best answer so far.")
    return solve.answer


@st.fragment(run_every=0.5)
def _progress(solve: Solve[object]) -> None:
    if solve.wait():
        st.rerun()
    limit = solve.task.time_limit
    st.progress(min(1.0, solve.seconds / limit), f"{solve.seconds:.0f} s, time limit {limit:g} s")
    st.text("Stopping, and checking the best answer so far" if solve.stopped else solve.progress)
    st.button(
        "Stop", key="stop", icon=":material/stop:", on_click=solve.stop, disabled=solve.stopped
    )


def _visitor_is_here() -> Callable[[], bool]:
    context = get_script_run_ctx()
    if context is None or not runtime.exists():
        return lambda: True
    server, session = runtime.get_instance(), context.session_id
    return lambda: server.is_active_session(session)
