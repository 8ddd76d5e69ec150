"""Replays a plan that the visitor brings, on the machine of the scheduling page."""

import streamlit as st

from dashboards import files
from dashboards.tasks.check import Check
from dashboards.widgets import (
    columns,
    job_form,
    layout,
    machine_form,
    messages,
    results,
    solving,
    uploads,
)
from dashboards.widgets.state import text
from heatsched.checking.columns import ROLES

_CHOSEN = ("job", "machine", "start", "end", "duration", "heat", "power", "release", "deadline")


def page() -> None:
    inputs, outputs = layout.halves("Check a plan")
    with inputs:
        st.caption("Replay any plan, and see the first thing that goes wrong.")
        task = _task()
        solving.button("**3. Check**", "check", task)
    with outputs:
        if found := solving.answer("check", task):
            verdict, figure, warnings = found
            if verdict:
                messages.say("The plan holds", "green", verdict.reason)
            else:
                messages.say("The plan fails", "red", verdict.reason)
            messages.notes(warnings, "Machine")
            messages.notes(verdict.notes)
            messages.notes(verdict.skipped, "Skipped rows")
            if figure is not None:
                results.chart(figure, "check.chart")
                results.download_chart("check", figure)


def _task() -> Check | None:
    help = "A row for each run, with **start** and **heat** or **power**, and perhaps end and job."
    plan = uploads.table("**1. Upload a plan**", "check", files.sample("plan.csv"), ROLES, help)
    options = {
        "columns": {} if plan is None else columns.detected("check", _CHOSEN),
        "limit": job_form.limit("**2. Set the temperature limit**"),
    }
    left, right = st.columns(2)
    with left:
        options["deadline"] = job_form.deadline()
    with right:
        help = "For a plan with timestamps: when the machine is at its start temperature."
        options["origin"] = text("Time 0", "check.origin", placeholder="The earliest", help=help)
    machine = machine_form.options(expanded=False)
    given = {name: value for name, value in (options | machine).items() if value}
    given["preemptive"] = machine["preemptive"]
    return None if plan is None else Check(plan, given, job_form.machine_warnings("check"))


if __name__ == "__main__":
    page()
