"""The library's sentences as plain text, with a button for each fix that they suggest."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Literal, TypeAlias

import streamlit as st

from core import InputError, Status
from dashboards.advice import Fix, advise
from dashboards.widgets.state import controls

Colour: TypeAlias = Literal["green", "blue", "orange", "red", "gray"]

_MOST_LINES = 200
_STATUS: dict[Status, tuple[str, Colour]] = {
    Status.OPTIMAL: ("Proven best", "green"),
    Status.FEASIBLE: ("Solved", "blue"),
    Status.INFEASIBLE: ("Proven impossible", "red"),
    Status.UNKNOWN: ("No answer in time", "orange"),
}


def say(label: str, colour: Colour, message: str) -> None:
    advice = advise(message)
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.badge(label, color=colour)
        st.text(advice.text)
        _offer(advice.fixes)


def verdict(status: Status, reason: str) -> None:
    say(*_STATUS[status], reason)


def notes(lines: Sequence[str], label: str = "Note") -> None:
    """A few lines in full, or many folded away."""
    if 0 < len(lines) <= 4:
        say(label, "orange", "\n".join(lines))
    elif lines:
        with st.expander(f"{label} ({len(lines):,} lines)", icon=":material/warning:"):
            more = [f"... and {len(lines) - _MOST_LINES:,} more"] * (len(lines) > _MOST_LINES)
            advice = advise("\n".join([*lines[:_MOST_LINES], *more]))
            st.text(advice.text)
            _offer(advice.fixes)


@contextmanager
def refusals() -> Iterator[None]:
    """Bad input ends the block with the library's message, and the page goes on."""
    try:
        yield
    except InputError as error:
        say("Check the input", "red", str(error))


def _offer(fixes: Sequence[Fix]) -> None:
    """A button for each fix whose control is on the page, and has none yet."""
    for fix in fixes:
        if keys := controls().pop(fix.control, None):
            label = re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", fix.label)
            st.button(label, key=f"fix.{fix.control}", on_click=_apply, args=(keys, fix))


def _apply(keys: list[str], fix: Fix) -> None:
    for key in keys:
        # These two fields hold lists, to which a fix adds.
        earlier = st.session_state.get(key) if fix.control in ("where", "units") else None
        st.session_state[key] = f"{earlier}; {fix.value}" if earlier else fix.value
    st.session_state["solve again"] = True
