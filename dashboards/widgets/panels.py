"""Expanders and popovers whose widgets are drawn only while they are open.

That spares the browser a third of its work on the first page. It also keeps values true: a browser
does not update the widgets in a closed popover, and would send back what they held before.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import Any

import streamlit as st

_is_open = ContextVar("is_open", default=True)


def expander(label: str, key: str, icon: str, wanted: bool = False) -> AbstractContextManager[bool]:
    """It opens by itself each time that it becomes `wanted`. Yields whether it is open."""
    key, state = f"{key}.panel", st.session_state
    if wanted and not (key in state and state.get(f"{key}.wanted")):
        state[key] = True
    state[f"{key}.wanted"] = wanted
    return _inside(st.expander(label, key=key, icon=f":material/{icon}:", on_change="rerun"))


def popover(label: str, key: str, icon: str, **style: Any) -> AbstractContextManager[bool]:
    style |= {"key": f"{key}.panel", "icon": f":material/{icon}:", "on_change": "rerun"}
    return _inside(st.popover(label, **style)) if _is_open.get() else nullcontext(False)


def field(widget: Callable[..., Any], *arguments: Any, key: str, **options: Any) -> Any:
    """The value of a widget that is `kept`. In a closed panel it is not drawn."""
    return widget(*arguments, key=key, **options) if _is_open.get() else st.session_state[key]


def halves(**style: Any) -> list[AbstractContextManager[object]]:
    """Two columns, or in a closed panel none."""
    return list(st.columns(2, **style)) if _is_open.get() else [nullcontext()] * 2


@contextmanager
def _inside(panel: Any) -> Iterator[bool]:
    token = _is_open.set(_is_open.get() and bool(panel.open))
    try:
        with panel:
            yield _is_open.get()
    finally:
        _is_open.reset(token)
