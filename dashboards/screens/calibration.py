"""From a temperature log to the machine's constants."""

import streamlit as st

from core.tables import show
from dashboards import files
from dashboards.tasks.heat import Calibrate
from dashboards.widgets import job_form, layout, messages, results, solving, uploads
from dashboards.widgets.state import kept, remembered, text
from heatsched import Calibration

_ROLES = ("time", "temperature")
_SAMPLE_WATTS = "200"


def page() -> None:
    inputs, outputs = layout.halves("Calibration")
    with inputs:
        st.caption("Log the temperature while the machine idles, runs one steady load, and cools.")
        task = _task()
        solving.button("**Fit**", "log", task)
    with outputs:
        if machine := solving.answer("log", task):
            _fit(machine)


def _task() -> Calibrate | None:
    label, help = "**Temperature log** (CSV or Excel)", "A column of times and one of temperatures."
    sample = files.sample("log.csv")
    log = uploads.table(label, "log", sample, _ROLES, help)
    key = f"log.{uploads.version('log')}"
    columns = {} if log is None else _columns(key)
    power = text(
        "Power of the load (watts)",
        f"{key}.power",
        _SAMPLE_WATTS if log == sample else "",
        placeholder="Unknown",
        help="Needed to schedule jobs by their power.",
    )
    left, right = st.columns(2)
    with left:
        help = "In the log's own times. Give both the start and the end, or neither."
        start = text("Load starts", f"{key}.start", placeholder="Detect", help=help)
    with right:
        end = text("Load ends", f"{key}.end", placeholder="Detect")
    if log is None:
        return None
    load = (start, end) if start or end else None
    return Calibrate(log, {"load": load, "power": power or None, "columns": columns})


def _columns(key: str) -> dict[str, str]:
    headers = uploads.headers_only("log").headers
    chosen = {
        role: half.selectbox(
            f"{role.capitalize()} column",
            ("", *dict.fromkeys(headers)),
            format_func=lambda header: header or "Detect",
            **kept(f"{key}.{hash(headers)}.{role}"),
        )
        for role, half in zip(_ROLES, st.columns(2), strict=True)
    }
    return {role: header for role, header in chosen.items() if header}


def _fit(machine: Calibration) -> None:
    messages.notes(machine.warnings, "Warning")
    messages.notes(machine.skipped, "Skipped rows")
    unit, per_watt = machine.unit, machine.degrees_per_watt
    figures = [
        ("Idle", f"{machine.ambient:.1f} {unit}", "Where the machine settles at rest."),
        ("Loaded", f"{machine.loaded:.1f} {unit}", "Where it would settle under this load."),
        ("Time constant", f"{show(machine.time_constant, 3)} s", "To cover 63% of the way."),
        ("Per watt", f"{show(per_watt, 3)} {unit}" if per_watt else None, "Needs the power."),
        ("Margin", f"{machine.margin:.1f} {unit}", "The most by which a reading exceeds the fit."),
    ]
    results.figures(figures)
    figure = remembered("log.figure", machine, machine.plot)
    results.chart(figure, "log.chart")
    with st.container(horizontal=True):
        if st.button("Use for scheduling", type="primary", icon=":material/arrow_forward:"):
            job_form.adopt(machine)
            st.switch_page("screens/heat.py")
        results.download_table("Fit", "fit", machine.to_frame())
        results.download_chart("fit", figure)


if __name__ == "__main__":
    page()
