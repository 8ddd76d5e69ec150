"""The inputs of a schedule: the jobs, the goal, the machine and the solver."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import streamlit as st

import heatsched
from dashboards import files
from dashboards.advice import LABELS
from dashboards.tasks.heat import Schedule
from dashboards.widgets import columns, machine_form, panels, solving, uploads
from dashboards.widgets.state import kept, text
from heatsched import Profile
from heatsched.jobs.columns import ROLES


class _Sample(NamedTuple):
    title: str
    limit: str
    slot: str = ""
    profile: Profile = Profile()


_PAPER, _WATTS = "jobs.csv", "power.csv"
_SAMPLES = {
    _PAPER: _Sample("Paper's sample", "10"),
    _WATTS: _Sample("Sample in watts", "75", "30s", Profile(28, 45, 0.25)),
}
_SAMPLE_MACHINE = "the sample's"
_OBJECTIVES = {
    "makespan": "Finish soonest",
    "peak": "Stay coolest",
    "throughput": "Finish the most",
}


def schedule_task() -> Schedule | None:
    """Draw the form. There is no task while the table cannot be read."""
    help = (
        "CSV, Excel, Parquet or JSON, or an export of Slurm or CodeCarbon, with a row for each "
        "job. It needs a column **heat**, the temperature that the job would bring the machine "
        "to, or **power** or **energy**. It may have job, count, duration, release, deadline "
        "and weight."
    )
    sample = files.sample(st.session_state.get("heat.sample") or _PAPER)
    jobs = uploads.table("**1. Upload your jobs**", "heat", sample, ROLES, help)
    roles, modes, load = ({}, "", "heat") if jobs is None else columns.of_jobs("heat")
    goal = _goal()
    machine = machine_form.options(expanded=load != "heat" and machine_form.source() is None)
    with panels.expander("Solver", "heat.solver", "timer"):
        time_limit = solving.time_limit("heat")
        help = "Such as 1%. The search goes on until the plan is proven this close to the best."
        gap = text(LABELS["gap"], "heat.gap", placeholder="Stop when progress stalls", help=help)
        solver = panels.field(
            st.selectbox, "Solver", ["auto", "glpk"], **kept("heat.solver", "auto")
        )
        help = "Search only the paper's grid, with this many steps from idle to the limit."
        levels = text("Levels", "heat.levels", placeholder="Chosen for you", help=help)
    if jobs is None:
        return None
    options = goal | machine | {"modes": modes, "columns": roles}
    options |= {"gap": gap, "levels": levels, "solver": solver}
    defaults = heatsched.schedule.__kwdefaults__ or {}
    given = {name: v for name, v in options.items() if v and v != defaults.get(name)}
    return Schedule(jobs, given, time_limit, machine_warnings("heat"))


def machine_warnings(key: str) -> Sequence[str]:
    """Reasons to distrust the machine's constants for the table that is uploaded under `key`."""
    source = machine_form.source()
    if source is None or machine_form.is_blank():
        return ()
    if source.name == _SAMPLE_MACHINE and uploads.is_own(key):
        return ("Its constants are the sample's. Type yours under Machine, or calibrate.",)
    return source.warnings


def next_steps() -> None:
    """What stands in for a plan once the machine has changed."""
    st.info("Upload your jobs, set the temperature limit, and press **Schedule**.")
    source = machine_form.source()
    if source and not source.values["degrees_per_watt"]:
        st.caption(
            "The calibration knew no power, so your jobs need a column **heat**. To go by their "
            "watts instead, fit again with **Power of the load**."
        )


def sample_choice() -> None:
    """While no file of the visitor's is in use, the samples to choose from."""
    if not uploads.is_own("heat"):
        st.segmented_control(
            "Sample",
            _SAMPLES,
            format_func=lambda name: _SAMPLES[name].title,
            required=True,
            on_change=_open_sample,
            label_visibility="collapsed",
            width="stretch",
            **kept("heat.sample", _PAPER),
        )


def adopt(machine: heatsched.Calibration) -> None:
    """Schedule for a calibrated machine from now on."""
    # A sample's limit suits the sample's machine and no other.
    if _has_samples_machine() and st.session_state.get("heat.limit", "10") in ("10", "75"):
        st.session_state["heat.limit"] = ""
    machine_form.adopt(machine.profile, "calibrated", machine.warnings)
    if not uploads.is_touched("heat"):
        st.session_state["heat.sample"] = _WATTS
        st.session_state["heat.slot"] = st.session_state.get("heat.slot") or _SAMPLES[_WATTS].slot
    solving.discard("heat")


def limit(label: str) -> str:
    typed = text(label, "heat.limit", "10", control="limit", placeholder="The highest allowed")
    machine_form.describe()
    return typed


def deadline() -> str:
    return text(
        "Deadline", "heat.deadline", control="deadline", placeholder="None", help="For all jobs."
    )


def _has_samples_machine() -> bool:
    source = machine_form.source()
    return machine_form.is_blank() or (source is not None and source.name == _SAMPLE_MACHINE)


def _open_sample() -> None:
    """Bring the sample's machine along, unless that would replace the visitor's own."""
    sample = _SAMPLES[st.session_state["heat.sample"]]
    if _has_samples_machine():
        machine_form.adopt(sample.profile, _SAMPLE_MACHINE)
        st.session_state["heat.limit"], st.session_state["heat.slot"] = sample.limit, sample.slot
    st.session_state["solve again"] = True


def _goal() -> dict[str, Any]:
    highest = limit("**2. Set the temperature limit**")
    left, right = st.columns([3, 2])
    objective = left.selectbox(
        "Objective",
        _OBJECTIVES,
        format_func=_OBJECTIVES.__getitem__,
        help="**Soonest:** the least makespan. **Coolest:** the lowest peak that meets the "
        "deadlines; the limit may be blank. **Most:** the most weight on time, dropping the rest.",
        **kept("heat.objective", "makespan", control="objective"),
    )
    with right:
        return {"limit": highest, "objective": objective, "deadline": deadline()}
