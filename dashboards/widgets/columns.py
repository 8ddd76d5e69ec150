"""Which column of an uploaded table plays which role."""

from collections.abc import Iterable, Mapping
from contextlib import suppress

import streamlit as st

from core import InputError
from core.tables import Table
from core.tables.headers import key as plain_header
from core.tables.roles import assign, guess
from dashboards.widgets import panels, uploads
from dashboards.widgets.panels import field
from dashboards.widgets.state import kept, recall
from heatsched.jobs.columns import ROLES
from heatsched.jobs.dialects import recognise, usual_roles

_LOADS = ("heat", "power", "energy")
_MODE_WORDS = ("mode", "powerlimit", "powercap", "cap", "clock", "freq", "threads")
_ICON = "view_column"


def detected(key: str, roles: Iterable[str]) -> dict[str, str]:
    """The `columns` argument for a table in which the library finds the columns unless told."""
    table, chosen = uploads.headers_only(key), {}
    with panels.expander("Columns", f"{key}.columns", _ICON):
        halves = panels.halves()
        for at, role in enumerate(roles):
            with halves[at % 2]:
                chosen[role] = _choice(f"{role.capitalize()} column", key, table, role, "Detect")
    return {role: header for role, header in chosen.items() if header}


def of_jobs(key: str) -> tuple[dict[str, str], str, str]:
    """The arguments `columns` and `modes`, and whether the table gives heat, power or energy.

    `columns` has each role that the headers alone would not settle.
    """
    table = uploads.headers_only(key)
    outright, usual, guessed = _roles(table)
    named = usual | outright
    loads = [role for role in _LOADS if role in named]
    load = next(iter(loads or [role for role in _LOADS if role in guessed]), "heat")
    others = [role for role in ROLES if role not in _LOADS]
    mode = _likely_mode(recall(f"{key}.table"), (guessed | named).get("job"))
    is_guessed = mode or not loads or any(role in guessed for role in others)
    is_clear = not (is_guessed and uploads.is_touched(key))
    title = "Columns" if is_clear else "Columns: please check"
    with panels.expander(title, f"{_scope(key, table)}.columns", _ICON, not is_clear):
        state = kept(f"{_scope(key, table)}.load", load)
        load = field(st.radio, "The table gives", _LOADS, horizontal=True, **state)
        # The library uses these columns unasked, so "None" is not on offer for their roles.
        fixed = named if load == "energy" else outright
        chosen, halves = {}, panels.halves()
        for at, role in enumerate([load, *others]):
            blank, first = None if role in fixed else "None", (guessed | named).get(role, "")
            with halves[at % 2]:
                chosen[role] = _choice(role.capitalize(), key, table, role, blank, first)
        help = "Tells apart rows of one job, such as its power caps. One of them is chosen for it."
        with halves[1]:
            mode = _choice("Modes", key, table, "modes", "None", mode, help)
    # Where several columns could give the load, the call says which is meant.
    obvious = {role: fixed[role] for role in fixed if role not in _LOADS or len(loads) == 1}
    told = {
        role: header for role, header in chosen.items() if header not in ("", obvious.get(role))
    }
    return told, mode, load


def _scope(key: str, table: Table) -> str:
    return f"{key}.{uploads.version(key)}.{hash(table.headers)}"


def _choice(
    label: str,
    key: str,
    table: Table,
    role: str,
    blank: str | None,
    first: str = "",
    help: str | None = None,
) -> str:
    """A column by what the library calls it. `blank` words the choice of none, if there is one."""
    shown = {"": blank} if blank else {}
    for at, header in enumerate(table.headers):
        name = table.label(at)
        shown[name] = header if name == header or table.headerless else f"{name} {header}"
    state = kept(f"{_scope(key, table)}.{role}", first, control=f"column.{role}")
    chosen = field(st.selectbox, label, shown, format_func=shown.__getitem__, help=help, **state)
    return str(chosen or "")


def _roles(table: Table) -> tuple[dict[str, str], ...]:
    """The roles that the headers name outright, have in a known tool's export, and suggest."""
    named: dict[str, int] = {}
    for role in ROLES:
        with suppress(InputError):  # Of two columns that fit, the visitor picks one.
            named |= assign(table, ROLES, {}, [role])
    usual = {} if named.keys() & {"heat", "power"} else usual_roles(table, recognise(table))
    is_list = table.headerless and len(table.headers) == 1

    def labelled(roles: Mapping[str, int]) -> dict[str, str]:
        return {role: table.label(at) for role, at in roles.items()}

    guessed = {"heat": 0} if is_list else guess(table, ROLES, usual | named)
    return labelled(named), labelled(usual), labelled(guessed)


def _likely_mode(table: Table, job: str | None) -> str:
    """A column with a telling name that tells apart all the rows that share a job's name."""
    names = table.named(job) if job else None
    for at, header in enumerate(table.headers):
        if names not in (None, at) and plain_header(header).startswith(_MODE_WORDS):
            assert names is not None
            pairs = table.frame.iloc[:, [names, at]].astype(str)
            if pairs.iloc[:, 0].duplicated().any() and not pairs.duplicated().any():
                return table.label(at)
    return ""
