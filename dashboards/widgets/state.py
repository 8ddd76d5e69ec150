"""Inputs that outlive a change of page, and results that outlive a rerun."""

from collections.abc import Callable
from typing import Any, TypeVar

import streamlit as st

from dashboards.widgets.panels import field

T = TypeVar("T")


def begin(page: str) -> None:
    """To be called before a page draws its first widget."""
    st.session_state["is new page"] = st.session_state.get("page") != page
    st.session_state["page"] = page
    controls().clear()


def kept(key: str, default: object = "", *, control: str | None = None) -> dict[str, Any]:
    """The arguments that make a widget keep its value for the whole session.

    With a `control`, the widget is one that a `Fix` of that name may set.
    """
    # On another page the same key is a new widget, which starts blank unless it is told its value.
    if key not in st.session_state or st.session_state["is new page"]:
        st.session_state[key] = st.session_state.get(key, default)
    if control:
        controls().setdefault(control, []).append(key)
    return {"key": key, "persist_state": "session"}


def controls() -> dict[str, list[str]]:
    """The keys of the widgets on this page that fixes may set, by the name of the control."""
    found: dict[str, list[str]] = st.session_state.setdefault("controls", {})
    return found


def remembered(key: str, inputs: object, compute: Callable[[], T]) -> T:
    """The value of ``compute()``, which is called again only when `inputs` have changed."""
    last: tuple[object, T] | None = st.session_state.get(key)
    if last is None or last[0] != inputs:
        with st.spinner("Working"):
            last = st.session_state[key] = inputs, compute()
    return last[1]


def recall(key: str) -> Any:
    """What was last `remembered` under `key`."""
    return st.session_state[key][1]


def text(
    label: str, key: str, default: str = "", *, control: str | None = None, **options: Any
) -> str:
    """A field for a name or a number. Numbers stay text, so that they reach the library exact."""
    return str(
        field(st.text_input, label, **kept(key, default, control=control), **options)
    ).strip()
