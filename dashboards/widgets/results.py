"""Charts, tables and their downloads."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd
import streamlit as st

from core.cli.console import CHART_CONFIG
from core.tables import cell_text, csv_text, show
from dashboards.tasks.answer import Answer
from dashboards.widgets import messages
from dashboards.widgets.state import kept

MOST_ROWS_SHOWN = 2000
#: Past this many bars, a chart gets a window to go with it.
MOST_BARS_WITHOUT_WINDOW = 200
_BARS_IN_A_WINDOW = 20
#: Styling more would take seconds, so a larger table gets plain text, which sorts as text.
_MOST_STYLED_CELLS = 50_000
_EXACT_IN_A_BROWSER = 2**53 - 1


def heading(answer: Answer) -> None:
    messages.verdict(answer.status, answer.reason)
    messages.notes(answer.notes)


def chart(figure: Any, key: str) -> None:
    st.plotly_chart(figure, key=key, config=CHART_CONFIG)


def figures(entries: Iterable[tuple[str, str | None, str]]) -> None:
    """A row of numbers, each with its label and its explanation."""
    with st.container(horizontal=True, gap="medium", width="content"):
        for label, value, help in entries:
            st.metric(label, value, help=help, width="content")


def table(
    rows: pd.DataFrame,
    units: Mapping[str, str] | None = None,
    spelling: Mapping[str, Callable[[Any], str]] | None = None,
) -> None:
    """`units` go into the headings of their columns. A column with a `spelling` sorts by value."""
    headings = {name: f"{name} ({unit})" for name, unit in (units or {}).items() if unit}
    top = rows.head(MOST_ROWS_SHOWN)
    exact = pd.DataFrame({name: _displayable(column) for name, column in top.items()})
    numbers = exact.select_dtypes("number")
    shown = _spelled(
        exact, {name: how for name, how in (spelling or {}).items() if name in numbers}
    )
    st.dataframe(shown, width="content", hide_index=True, column_config=headings, placeholder="")
    if len(rows) > len(top):
        st.caption(f"These are the first {len(top):,} rows. The download has them all.")


def download(label: str, name: str, content: Callable[[], str | bytes]) -> None:
    """The content is made only on a click, and the click reruns nothing."""
    st.download_button(
        label, content, file_name=name, on_click="ignore", icon=":material/download:"
    )


def download_table(label: str, name: str, rows: pd.DataFrame) -> None:
    download(f"{label} (CSV)", f"{name}.csv", lambda: csv_text(rows))


def download_chart(name: str, figure: Any) -> None:
    """As a web page that needs no network."""
    download("Chart (HTML)", f"{name}.html", lambda: figure.to_html(config=CHART_CONFIG))


def window(key: str, length: float, bars: int) -> tuple[float, float]:
    """A stretch of an axis with `bars` bars on it, at first short enough to tell them apart."""
    key = f"{key}.{length}.{bars}"
    kind = int if isinstance(length, int) and length <= _EXACT_IN_A_BROWSER else float
    usual = kind(float(f"{length * _BARS_IN_A_WINDOW / bars:.1g}")) or kind(1)
    left, right = st.columns(2)
    width = right.number_input("Window length", kind(0), step=usual, **kept(f"{key}.width", usual))
    start = left.number_input(
        f"Window start (0 to {show(length)})",
        kind(0),
        kind(length),
        step=width or usual,
        **kept(f"{key}.start", kind(0)),
    )
    return start, start + (width or usual)


def _spelled(rows: pd.DataFrame, spelling: Mapping[str, Callable[[Any], str]]) -> Any:
    if not spelling or rows.size > _MOST_STYLED_CELLS:
        texts = {name: rows[name].map(how, na_action="ignore") for name, how in spelling.items()}
        return rows.assign(**texts)
    styled = rows.style.format(_brief, na_rep="")
    for name, how in spelling.items():
        styled.format(how, subset=[name], na_rep="")
    return styled


def _brief(cell: object) -> str:
    return show(cell, 7) if isinstance(cell, float) else cell_text(cell)


def _displayable(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Text in place of mixed types, and of integers that a browser would round."""
    column = column.infer_objects()
    is_long = column.dtype.kind in "iu" and (column.abs() > _EXACT_IN_A_BROWSER).any()
    return column.astype(object).map(cell_text) if is_long or column.dtype == object else column
