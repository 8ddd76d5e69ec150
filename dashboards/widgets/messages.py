"""The library's sentences, shown to the letter."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Literal, TypeAlias

import streamlit as st

from core import InputError, Status

Colour: TypeAlias = Literal["green", "blue", "orange", "red", "gray"]

_MOST_LINES = 200
_STATUS: dict[Status, tuple[str, Colour]] = {
    Status.OPTIMAL: ("Proven best", "green"),
    Status.FEASIBLE: ("Solved", "blue"),
    Status.INFEASIBLE: ("Proven impossible", "red"),
    Status.UNKNOWN: ("No answer in time", "orange"),
}


def say(label: str, colour: Colour, message: str) -> None:
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.badge(label, color=colour)
        st.text(message)


def verdict(status: Status, reason: str) -> None:
    say(*_STATUS[status], reason)


def notes(lines: Sequence[str], label: str = "Note") -> None:
    """A few lines in full, or many folded away."""
    if 0 < len(lines) <= 4:
        say(label, "orange", "\n".join(lines))
    elif lines:
        with st.expander(f"{label} ({len(lines):,} lines)", icon=":material/warning:"):
            more = [f"... and {len(lines) - _MOST_LINES:,} more"] * (len(lines) > _MOST_LINES)
            st.text("\n".join([*lines[:_MOST_LINES], *more]))


@contextmanager
def refusals() -> Iterator[None]:
    """Bad input ends the block with the library's message, and the page goes on."""
    try:
        yield
    except InputError as error:
        say("Check the input", "red", str(error))
