"""Starting a solve, watching it, and never passing off an old answer as the current one."""

from typing import TypeVar

import streamlit as st

from dashboards.background import Solve, Task
from dashboards.widgets import messages
from dashboards.widgets.state import kept

T = TypeVar("T")

#: A solve this short shows no progress bar, which would only flicker.
_INSTANT = 1.0


def time_limit(key: str) -> float:
    help = "When it is up, you get the best answer so far."
    field = kept(f"{key}.time_limit", 60)
    return float(st.number_input("Time limit (seconds)", 1, 3600, step=10, help=help, **field))


def button(label: str, key: str, task: Task[object] | None) -> None:
    """Starts `task` on a click and on the first visit. Unreadable inputs make no task."""
    clicked = st.button(
        label, key=f"{key}.go", type="primary", width="stretch", disabled=task is None
    )
    if task is not None and (clicked or latest(key) is None):
        start(key, task)


def start(key: str, task: Task[object]) -> None:
    if previous := latest(key):
        previous.stop()
    st.session_state[f"{key}.solve"] = Solve(task)


def latest(key: str) -> Solve[object] | None:
    return st.session_state.get(f"{key}.solve")


def answer(key: str, task: Task[T] | None) -> T | None:
    """The latest answer, under a warning unless it is to `task`. Else progress, or the error."""
    solve: Solve[T] | None = st.session_state.get(f"{key}.solve")
    if solve is None:
        return None
    is_done = solve.wait(max(0.0, _INSTANT - solve.seconds))
    # The slot is always there, so that a warning does not shift and redraw what is below it.
    with st.container(key=f"{key}.notice"):
        if solve.task != task:
            st.warning(
                "The inputs have changed. What is shown here belongs to the earlier ones.",
                icon=":material/history:",
            )
    if not is_done:
        _progress(key, solve)
        return None
    if solve.error is not None:
        messages.say("No answer", "gray" if solve.stopped else "red", solve.error)
    return solve.answer


@st.fragment(run_every=0.5)
def _progress(key: str, solve: Solve[object]) -> None:
    if solve.wait():
        st.rerun()
    limit = solve.task.time_limit
    st.progress(min(1.0, solve.seconds / limit), f"{solve.seconds:.0f} s, time limit {limit:g} s")
    st.text(solve.progress)
    st.button("Stop", key=f"{key}.stop", icon=":material/stop:", on_click=solve.stop)
