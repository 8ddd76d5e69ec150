"""A file that starts as a sample, and can be replaced by an upload or edited in place."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import streamlit as st

from core import ReadOptions
from core.tables import Table, read_table
from dashboards import files
from dashboards.files import File
from dashboards.widgets import messages
from dashboards.widgets.state import kept, recall, remembered, text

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


def is_touched(key: str) -> bool:
    """Whether the visitor has replaced or edited the sample."""
    return bool(st.session_state.get(f"{key}.file") or st.session_state.get(f"{key}.edited"))


def headers_only(key: str) -> Table:
    """The table that was last read under `key`, without its rows."""
    found: Table = recall(f"{key}.table")
    return replace(found, frame=found.frame.head(0), labels=found.labels[:0], faults={})


def upload(label: str, key: str, sample: File, help: str | None = None) -> File:
    """The visitor's file, or else `sample`.

    An uploader forgets its file on a change of page. So the session takes the file over, and the
    uploader is emptied for the next one.
    """
    uploader = f"{key}.uploader.{version(key)}"

    def use(file: File | None) -> None:
        st.session_state[f"{key}.file"] = file
        st.session_state[f"{key}.version"] = version(key) + 1

    def take_over() -> None:
        if uploaded := st.session_state.get(uploader):
            use(File(uploaded.name, uploaded.getvalue()))

    st.file_uploader(label, key=uploader, help=help, on_change=take_over)
    own: File | None = st.session_state.get(f"{key}.file")
    if own is None:
        return sample
    with st.container(horizontal=True, vertical_alignment="center"):
        st.text(own.name, width="stretch")
        st.button("Remove", key=f"{key}.remove", type="tertiary", on_click=use, args=(None,))
    return own


def table(
    label: str, key: str, sample: File, headers: Sequence[str], help: str | None = None
) -> File | None:
    """An upload with its cells and reading options. ``None``, and a message, if it is unreadable.

    `headers` are those that the table is expected to have.
    """
    return cells(key, upload(label, key, sample, help), headers)


def cells(key: str, file: File, headers: Sequence[str], expanded: bool = False) -> File | None:
    """`file` with the visitor's reading options and edits."""
    is_own = st.session_state.get(f"{key}.file") is not None
    title = "Edit table and reading options" if is_own else "Edit the sample"
    with st.expander(title, expanded, icon=":material/table_edit:"):
        editor = st.container()
        with st.popover("Reading options", type="tertiary", icon=":material/settings:"):
            options = _reading_options(f"{key}.{version(key)}")
    with messages.refusals():
        file = replace(file, reading=ReadOptions(**options))
        found = remembered(
            f"{key}.table", file, lambda: read_table(file.open(), file.reading, expect=headers)
        )
        with editor:
            return _edit(key, file, found)
    return None


def with_encoding(key: str, file: File) -> File | None:
    """`file` with the one reading option that matters to text that is no table."""
    with st.popover("Reading options", type="tertiary", icon=":material/settings:"):
        encoding = _encoding(f"{key}.{version(key)}")
    with messages.refusals():
        return replace(file, reading=ReadOptions(encoding=encoding))
    return None


def _encoding(key: str) -> str | None:
    return text("Encoding", f"{key}.encoding", placeholder="Such as cp1251") or None


def _reading_options(key: str) -> dict[str, Any]:
    def choice(label: str, name: str, choices: dict[str, str]) -> str | None:
        shown = {"": "Detect", **choices}
        field = kept(f"{key}.{name}")
        return st.selectbox(label, shown, format_func=shown.__getitem__, **field) or None

    left, right = st.columns(2)
    with left:
        marks = {mark: mark.title() for mark in ("comma", "semicolon", "tab", "pipe", "space")}
        delimiter = choice("Delimiter", "delimiter", marks)
        decimal = choice("Decimal mark", "decimal", {".": "Point: 1.5", ",": "Comma: 1,5"})
        orders = {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}
        date_order = choice("Date order", "date_order", orders)
    with right:
        encoding = _encoding(key)
        sheet = text("Sheet", f"{key}.sheet", placeholder="Name or number")
    return {
        "delimiter": delimiter,
        "decimal": decimal,
        "date_order": date_order,
        "encoding": encoding,
        "sheet": sheet or None,
        "skip_bad_rows": st.checkbox("Skip bad rows and list them", **kept(f"{key}.skip", False)),
    }


def _edit(key: str, file: File, found: Table) -> File:
    labels = {
        str(at): st.column_config.TextColumn(header) for at, header in enumerate(found.headers)
    }
    # Writing back a ragged row would drop its stray cells unnoticed.
    if found.frame.size > _MOST_EDITED_CELLS or found.faults:
        top = replace(found, frame=found.frame.head(_PREVIEW_ROWS))
        st.dataframe(files.text_cells(top), column_config=labels, hide_index=True, height=250)
        why = "malformed rows" if found.faults else f"{len(found):,} rows"
        st.caption(f"This is the top. A table with {why} cannot be edited here.")
        return file

    original = remembered(f"{key}.cells", file, lambda: files.text_cells(found))
    # Edits outlast those reading options that leave the cells as they were.
    content = version(key), found.headers, original.to_numpy().tolist()
    draft = remembered(f"{key}.draft", content, lambda: _Draft(original, original))
    editor = f"{key}.editor.{hash(file)}.{version(key)}"
    if editor not in st.session_state:  # An editor forgets its edits on a change of page.
        draft.opened = draft.current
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
