"""The inputs of a schedule: the jobs, the role of each column, the goal and the machine."""

from contextlib import suppress
from typing import Any

import streamlit as st

import heatsched
from core import InputError
from core.tables import Table
from core.tables.roles import assign, guess
from dashboards import files
from dashboards.files import File
from dashboards.tasks.heat import Schedule
from dashboards.widgets import solving, uploads
from dashboards.widgets.state import kept, text
from heatsched.jobs.columns import ROLES

_HEADERS = [header for role in ROLES.values() for header in role.headers]
_SAMPLE_LIMIT = "10"
_LOADS = ("heat", "power")
_OBJECTIVES = {
    "makespan": "Finish soonest",
    "peak": "Stay coolest",
    "throughput": "Finish the most",
}
_MACHINE = {
    "ambient": ("Idle temperature", "0", "Where the machine settles with nothing to do."),
    "start": ("Start temperature", "Idle", "The temperature at time 0."),
    "slot": ("Time step", "1", "Such as 10 or 10s. Durations round up to whole steps."),
    "time_constant": (
        "Time constant",
        "Halfway each step",
        "The time to cover 63% of the way to a new temperature. Calibration measures it.",
    ),
    "degrees_per_watt": ("Degrees per watt", "", "Turns a column of power into heat."),
}


def schedule_task() -> Schedule | None:
    """Draw the form. There is no task while the table cannot be read."""
    jobs = _jobs()
    columns = {} if jobs is None else _columns()
    goal = _goal()
    matters = "power" in columns or "heat.calibration" in st.session_state
    with st.expander("Machine", icon=":material/memory:", expanded=matters):
        machine = _machine()
    with st.expander("Solver", icon=":material/timer:"):
        time_limit = solving.time_limit("heat")
        solver = st.selectbox("Solver", ["auto", "glpk"], **kept("heat.solver", "auto"))
        help = "Search only the paper's grid, with this many steps from idle to the limit."
        levels = text("Levels", "heat.levels", placeholder="Chosen for you", help=help)
    if jobs is None:
        return None
    options = goal | machine | {"levels": levels, "columns": columns, "solver": solver}
    defaults = heatsched.schedule.__kwdefaults__ or {}
    given = {name: v for name, v in options.items() if v and v != defaults.get(name)}
    return Schedule(jobs, given, time_limit)


def adopt(machine: heatsched.Calibration) -> None:
    """Fill in the machine's fields from a calibration."""
    for name in ("ambient", "time_constant", "degrees_per_watt"):
        if (value := getattr(machine, name)) is not None:
            st.session_state[f"heat.{name}"] = f"{value:.5g}"
    st.session_state["heat.calibration"] = machine
    # The first sample and its limit are in the paper's units, which suit no real machine.
    if st.session_state.get("heat.limit", _SAMPLE_LIMIT) == _SAMPLE_LIMIT:
        st.session_state["heat.limit"] = ""
    if machine.degrees_per_watt and not uploads.is_touched("heat"):
        st.session_state["heat.sample"] = "power.csv"


def _jobs() -> File | None:
    sample = files.sample(st.session_state.get("heat.sample", "jobs.csv"))
    help = (
        "A row for each job. It needs a column **heat**, the temperature that the job would bring "
        "the machine to, or **power**. It may have job, count, duration, release, deadline, weight."
    )
    return uploads.table("**1. Upload your jobs** (CSV or Excel)", "heat", sample, _HEADERS, help)


def _columns() -> dict[str, str]:
    """The `columns` argument: each role that the headers alone would not settle."""
    headers, named, guessed = _roles(uploads.headers_only("heat"))
    key = f"heat.{uploads.version('heat')}.{hash(headers)}"
    load = next((role for role in _LOADS if role in named), None)
    is_clear = load is not None and guessed.items() <= named.items()
    load = load or next((role for role in _LOADS if role in guessed), "heat")
    title = "Columns" if is_clear else "Columns: please check"
    with st.expander(title, icon=":material/view_column:", expanded=not is_clear):
        load = st.radio("The table gives", _LOADS, horizontal=True, **kept(f"{key}.load", load))
        roles = [load, *(role for role in ROLES if role not in _LOADS)]
        chosen, halves = {}, st.columns(2)
        for at, role in enumerate(roles):
            # A column that bears a role's name has that role, so "none" is not on offer.
            chosen[role] = halves[at % 2].selectbox(
                role.capitalize(),
                headers if role in named else ("", *headers),
                format_func=lambda header: header or "None",
                **kept(f"{key}.{role}", named.get(role) or guessed.get(role, "")),
            )
    # Where there is a column of power, the call says whether that or heat is meant.
    obvious = {role: named[role] for role in named if role not in _LOADS or "power" not in named}
    return {
        role: header for role, header in chosen.items() if header not in ("", obvious.get(role))
    }


def _roles(table: Table) -> tuple[tuple[str, ...], dict[str, str], dict[str, str]]:
    """The headers, the roles that they name outright, and those that they suggest."""
    named: dict[str, int] = {}
    for role in ROLES:
        with suppress(InputError):  # Of two columns that fit, the visitor picks one.
            named |= assign(table, ROLES, {}, [role])
    is_list = table.headerless and len(table.headers) == 1
    found = named, {"heat": 0} if is_list else guess(table, ROLES, {})
    outright, suggested = ({role: table.headers[at] for role, at in f.items()} for f in found)
    return tuple(dict.fromkeys(table.headers)), outright, suggested


def _goal() -> dict[str, Any]:
    limit = text(
        "**2. Set the temperature limit**",
        "heat.limit",
        _SAMPLE_LIMIT,
        placeholder="The highest allowed",
    )
    if machine := st.session_state.get("heat.calibration"):
        st.caption(
            f"The machine is calibrated. Keep the limit {machine.margin:.1f} {machine.unit} or "
            "more below the temperature that must not be passed."
        )
    left, right = st.columns([3, 2])
    objective = left.selectbox(
        "Objective",
        _OBJECTIVES,
        format_func=_OBJECTIVES.__getitem__,
        help="**Soonest:** the least makespan. **Coolest:** the lowest peak that meets the "
        "deadlines; the limit may be blank. **Most:** the most weight on time, dropping the rest.",
        **kept("heat.objective", "makespan"),
    )
    with right:
        deadline = text("Deadline", "heat.deadline", placeholder="None", help="For all jobs.")
    return {"limit": limit, "objective": objective, "deadline": deadline}


def _machine() -> dict[str, Any]:
    halves, values = st.columns(2), dict[str, Any]()
    for at, (name, (label, usual, help)) in enumerate(_MACHINE.items()):
        with halves[at % 2]:
            values[name] = text(label, f"heat.{name}", placeholder=usual, help=help)
    values["machines"] = halves[1].number_input("Machines", 1, **kept("heat.machines", 1))
    values["preemptive"] = st.checkbox("Jobs may be paused", **kept("heat.preemptive", False))
    return values
