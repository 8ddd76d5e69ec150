"""From a temperature log to the machine's constants."""

import streamlit as st

from core.tables import show
from dashboards import files
from dashboards.tasks.heat import Calibrate
from dashboards.widgets import columns, job_form, layout, messages, results, solving, uploads
from dashboards.widgets.state import remembered, text
from heatsched import Calibration
from heatsched.calibration.columns import ROLES

_SAMPLE_WATTS = "200"


def page() -> None:
    inputs, outputs = layout.halves("Calibration")
    with inputs:
        st.caption("Log the temperature and the power while the machine idles, works and cools.")
        task = _task()
        solving.button("**Fit**", "log", task)
    with outputs:
        if machine := solving.answer("log", task):
            _fit(machine)


def _task() -> Calibrate | None:
    help = (
        "A table of times, temperatures and perhaps power, or the log of a tool such as nvidia-smi "
        "or HWiNFO. It may be gzipped."
    )
    sample = files.sample("log.csv")
    log = uploads.table("**Temperature log**", "log", sample, ROLES, help)
    key = f"log.{uploads.version('log')}"
    roles = {} if log is None else columns.detected("log", ROLES)
    left, right = st.columns(2)
    with left:
        power = text(
            "Power of the load",
            f"{key}.power",
            "" if uploads.is_own("log") else _SAMPLE_WATTS,
            placeholder="From the log",
            help="In watts, for a log of one steady load that has no column of power.",
        )
    with right:
        help = "The watts that the machine draws at rest."
        idle = text("Idle power", f"{key}.idle", placeholder="From the log", help=help)
    left, right = st.columns(2)
    with left:
        help = "In the log's own times. Give both the start and the end, or neither."
        start = text("Load starts", f"{key}.start", placeholder="Detect", help=help)
    with right:
        end = text("Load ends", f"{key}.end", placeholder="Detect")
    if log is None:
        return None
    load = (start, end) if start or end else None
    watts = {"power": power or None, "idle_power": idle or None}
    return Calibrate(log, {"load": load, "columns": roles, **watts})


def _fit(machine: Calibration) -> None:
    messages.notes(machine.warnings, "Warning")
    messages.notes(machine.skipped, "Skipped rows")
    unit, profile = machine.unit, machine.profile
    per_watt = profile.degrees_per_watt
    figures = [
        ("Idle", f"{profile.ambient:.1f} {unit}", "Where the machine settles at rest."),
        ("Time constant", f"{show(profile.time_constant, 3)} s", "To cover 63% of the way."),
        ("Per watt", f"{show(per_watt, 3)} {unit}" if per_watt else None, "Needs the power."),
        ("Margin", f"{profile.margin:.1f} {unit}", "The most by which unseen readings passed it."),
    ]
    if profile.idle_power:
        figures.append(("Idle power", f"{show(profile.idle_power, 3)} W", "Drawn at rest."))
    if profile.instant:
        figures.append(("Instant", f"{profile.instant:.0%}", "Of a rise comes at once."))
    else:  # `loaded` is of the fit with no instant share. The chart has the profile's own.
        figures.insert(1, ("Loaded", f"{machine.loaded:.1f} {unit}", "Where this load takes it."))
    results.figures(figures)
    figure = remembered("log.figure", machine, machine.plot)
    with st.container(horizontal=True):
        if st.button("Use for scheduling", type="primary", icon=":material/arrow_forward:"):
            job_form.adopt(machine)
            st.switch_page("screens/heat.py")
        results.download("Profile (TOML)", "profile.toml", profile.to_toml)
        results.download_table("Fit", "fit", machine.to_frame())
        results.download_chart("fit", figure)
    results.chart(figure, "log.chart")


if __name__ == "__main__":
    page()
