"""A file that starts as a sample, and can be replaced by an upload or edited in place."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import pandas as pd
import streamlit as st

from core import InputError, ReadOptions
from core.tables import Table, quote, read_table
from core.tables.roles import Roles, open_table
from dashboards import files
from dashboards.advice import LABELS
from dashboards.files import File
from dashboards.widgets import messages, panels
from dashboards.widgets.panels import field
from dashboards.widgets.state import kept, recall, remembered, text

#: The headers that a table is expected to have, or the roles of its columns.
Expected: TypeAlias = Sequence[str] | Roles

_MOST_EDITED_CELLS = 50_000
_PREVIEW_ROWS = 200


@dataclass
class _Draft:
    """What the editor was opened on, and what it holds now."""

    opened: pd.DataFrame
    current: pd.DataFrame


def version(key: str) -> int:
    """Changes with each new file. Widgets that describe the file have it in their key."""
    return int(st.session_state.get(f"{key}.version", 0))


def is_own(key: str) -> bool:
    """Whether the visitor has replaced the sample."""
    return st.session_state.get(f"{key}.file") is not None


def is_touched(key: str) -> bool:
    """Whether the visitor has replaced or edited the sample."""
    return is_own(key) or bool(st.session_state.get(f"{key}.edited"))


def headers_only(key: str) -> Table:
    """The table that was last read under `key`, without its rows."""
    found: Table = recall(f"{key}.table")
    return replace(found, frame=found.frame.head(0), labels=found.labels[:0], faults={})


def receive(label: str, key: str, use: Callable[[File], None], help: str | None = None) -> None:
    """An uploader that hands each file to `use`, and is then emptied for the next one."""
    uploader = f"{key}.uploader.{version(key)}"

    def take_over() -> None:
        if uploaded := st.session_state.get(uploader):
            st.session_state[f"{key}.version"] = version(key) + 1
            use(File(uploaded.name, uploaded.getvalue()))

    st.file_uploader(label, key=uploader, help=help, on_change=take_over)


def upload(label: str, key: str, sample: File, help: str | None = None) -> File:
    """The visitor's file, or else `sample`. The session holds it, for an uploader would forget."""

    def use(file: File | None) -> None:
        st.session_state[f"{key}.file"] = file

    def remove() -> None:
        st.session_state[f"{key}.version"] = version(key) + 1
        use(None)

    receive(label, key, use, help)
    own: File | None = st.session_state.get(f"{key}.file")
    if own is None:
        return sample
    with st.container(horizontal=True, vertical_alignment="center"):
        st.text(own.name, width="stretch")
        st.button("Remove", key=f"{key}.remove", type="tertiary", on_click=remove)
    return own


def table(
    label: str, key: str, sample: File, expected: Expected, help: str | None = None
) -> File | None:
    """An upload with its cells and reading options. ``None``, and a message, if unreadable."""
    return cells(key, upload(label, key, sample, help), expected)


def cells(key: str, file: File, expected: Expected, expanded: bool = False) -> File | None:
    """`file` with the visitor's reading options and edits."""
    roles = expected if isinstance(expected, Mapping) else {}

    def read() -> Table:
        if roles:
            return open_table(file.open(), roles, {}, file.reading, file.name)
        return read_table(file.open(), file.reading, expect=expected)

    title = "Edit table and reading options" if is_own(key) else "Edit the sample"
    with panels.expander(title, key, "table_edit", expanded) as is_open:
        editor = st.container()
        with panels.popover("Reading options", f"{key}.reading", "settings", type="tertiary"):
            options = _reading_options(f"{key}.{version(key)}", roles)
    with messages.refusals():
        options |= {name: pairs(name, options.get(name)) for name in ("where", "units")}
        file = replace(file, reading=ReadOptions(**options))
        found = remembered(f"{key}.table", file, read)
        with editor:
            return _edit(key, file, found, is_open)
    return None


def with_encoding(key: str, file: File) -> File | None:
    """`file` with the one reading option that matters to text that is no table."""
    with panels.popover("Reading options", f"{key}.reading", "settings", type="tertiary"):
        encoding = _encoding(f"{key}.{version(key)}")
    with messages.refusals():
        return replace(file, reading=ReadOptions(encoding=encoding))
    return None


def _encoding(key: str) -> str | None:
    return text("Encoding", f"{key}.encoding", placeholder="Such as cp1251") or None


def _reading_options(key: str, roles: Roles) -> dict[str, Any]:
    def choice(label: str, name: str, choices: dict[str, str]) -> str | None:
        shown = {"": "Detect", **choices}
        state = kept(f"{key}.{name}")
        return field(st.selectbox, label, shown, format_func=shown.__getitem__, **state) or None

    left, right = panels.halves()
    with left:
        marks = {mark: mark.title() for mark in ("comma", "semicolon", "tab", "pipe", "space")}
        delimiter = choice("Delimiter", "delimiter", marks)
        decimal = choice("Decimal mark", "decimal", {".": "Point: 1.5", ",": "Comma: 1,5"})
        orders = {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}
        date_order = choice("Date order", "date_order", orders)
    with right:
        encoding = _encoding(key)
        sheet = text("Sheet", f"{key}.sheet", placeholder="Name or number")
    examples = {"where": "index=0"}
    if roles:
        examples |= (
            {"units": "time=ms", "interval": "5s"} if "time" in roles else {"units": "duration=min"}
        )
    typed = {
        name: text(LABELS[name], f"{key}.{name}", control=name, placeholder=f"Such as {example}")
        or None
        for name, example in examples.items()
    }
    skip = kept(f"{key}.skip", False, control="skip_bad_rows")
    return typed | {
        "delimiter": delimiter,
        "decimal": decimal,
        "date_order": date_order,
        "encoding": encoding,
        "sheet": sheet or None,
        "skip_bad_rows": field(st.checkbox, "Skip bad rows and list them", **skip),
    }


def pairs(name: str, typed: str | None) -> dict[str, str]:
    """Text such as ``index=0; host=a`` as a mapping."""
    parts = [part.partition("=") for part in (typed or "").split(";") if part.strip()]
    if not all(left.strip() and equals for left, equals, _ in parts):
        raise InputError(f"{name}: {quote(typed)} is not like name=value. Part several with ;")
    return {left.strip(): right.strip() for left, _, right in parts}


def _edit(key: str, file: File, found: Table, is_open: bool) -> File:
    """A closed editor is not drawn, which spares the browser loading it."""
    labels = {
        str(at): st.column_config.TextColumn(header) for at, header in enumerate(found.headers)
    }
    # Writing back a ragged row would drop its stray cells unnoticed.
    if found.frame.size > _MOST_EDITED_CELLS or found.faults:
        if not is_open:
            return file
        top = replace(found, frame=found.frame.head(_PREVIEW_ROWS))
        st.dataframe(files.text_cells(top), column_config=labels, hide_index=True, height=250)
        why = "malformed rows" if found.faults else f"{len(found):,} rows"
        st.caption(f"This is the top. A table with {why} cannot be edited here.")
        return file

    original = remembered(f"{key}.cells", file, lambda: files.text_cells(found))
    # Edits outlast those reading options that leave the cells as they were.
    content = version(key), file.name, found.headers, original.to_numpy().tolist()
    draft = remembered(f"{key}.draft", content, lambda: _Draft(original, original))
    editor = f"{key}.editor.{hash(file)}.{version(key)}"
    if editor not in st.session_state:  # An editor forgets its edits on a change of page.
        draft.opened = draft.current
    if is_open:
        shown = st.data_editor(
            draft.opened,
            key=editor,
            column_config=labels,
            num_rows="dynamic",
            hide_index=True,
            placeholder="",
        )
        draft.current = shown.fillna("").astype(str).reset_index(drop=True)
    is_edited = st.session_state[f"{key}.edited"] = not draft.current.equals(original)
    return files.edited(file, found, draft.current) if is_edited else file
