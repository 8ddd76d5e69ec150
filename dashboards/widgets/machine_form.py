"""The machine's fields, which scheduling and checking share. Its constants make up a profile."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import fields
from typing import Any, NamedTuple

import streamlit as st

from core import InputError
from dashboards.advice import LABELS
from dashboards.files import File
from dashboards.widgets import messages, panels, results, uploads
from dashboards.widgets.state import kept, text
from heatsched import Profile

_PROFILE = [field.name for field in fields(Profile)]
#: The placeholder and the help of each field.
_USUAL = {
    "ambient": ("0", "Where the machine settles with nothing to do."),
    "degrees_per_watt": ("", "Turns a column of power into heat."),
    "time_constant": (
        "Halfway each step",
        "Seconds to cover 63% of the way to a new temperature. Calibration measures it.",
    ),
    "slot": ("1", "Such as 10s or 1min. Durations round up to whole steps."),
    "margin": ("0", "Plans stay this many degrees below the limit."),
    "room_now": ("As measured", "The room's temperature today. It shifts the idle temperature."),
}
_RARE = {
    "idle_power": ("0", "The watts that the idle machine draws."),
    "instant": ("0", "The share of a rise that comes at once, from 0 to under 1."),
    "room": ("Unknown", "The room's temperature when the idle temperature was measured."),
    "max_power": ("Unknown", "Jobs that draw more watts get a warning."),
    "unit": ("°C", "Or °F or K. It labels the charts, and converts nothing."),
    "start": ("Idle", "The temperature at time 0."),
}
_LABELS = LABELS | {"room": "Room when measured", "room_now": "Room today"}


class Source(NamedTuple):
    """Where the profile's fields came from. It speaks for them only while they are unchanged."""

    name: str
    values: Mapping[str, str]
    warnings: Sequence[str] = ()


def adopt(profile: Profile, name: str, warnings: Sequence[str] = ()) -> None:
    """Replace every constant, so that none is left over from another machine."""
    values = {field: str(getattr(profile, field) or "") for field in _PROFILE}
    values["room"] = "" if profile.room is None else str(profile.room)
    for field, value in (values | {"room_now": "", "start": ""}).items():
        st.session_state[f"heat.{field}"] = value
    st.session_state["heat.source"] = Source(name, values, warnings)


def source() -> Source | None:
    found: Source | None = st.session_state.get("heat.source")
    return found if found and found.values == _constants() else None


def is_blank() -> bool:
    return not any(_constants().values())


def options(expanded: bool) -> dict[str, Any]:
    """Draw the fields, and return the arguments that they give."""
    with panels.expander("Machine", "heat.machine", "memory", expanded) as is_open:
        if is_open:
            _profile_upload()
        typed = _fields(_USUAL)
        left, right = panels.halves(vertical_alignment="bottom")
        with left:
            machines = panels.field(st.number_input, "Machines", 1, **kept("heat.machines", 1))
        with right, panels.popover("More", "heat.more", "settings", type="tertiary"):
            typed |= _fields(_RARE)
        pauses = _pauses()
        constants = {name: typed.pop(name) for name in _PROFILE}
        profile = {name: value for name, value in constants.items() if value}
        if profile and is_open:
            with suppress(InputError):  # The solve will say what is wrong.
                results.download("Profile (TOML)", "profile.toml", Profile(**profile).to_toml)
    return (
        {"profile": profile, "room": typed.pop("room_now"), "machines": machines} | typed | pauses
    )


def describe() -> None:
    """Say whose the constants are, for as long as that is true."""
    if (found := source()) and not is_blank():
        margin, unit = found.values["margin"], found.values["unit"] or "degrees"
        kept_below = f" Plans stay {margin} {unit} below the limit." * bool(margin)
        st.text(f"The machine is {found.name}.{kept_below}")


def _constants() -> dict[str, str]:
    return {field: st.session_state.get(f"heat.{field}", "").strip() for field in _PROFILE}


def _fields(described: Mapping[str, tuple[str, str]]) -> dict[str, Any]:
    typed = {}
    for at, (name, (usual, help)) in enumerate(described.items()):
        if at % 2 == 0:
            halves = panels.halves()
        with halves[at % 2]:
            typed[name] = text(_LABELS[name], f"heat.{name}", placeholder=usual, help=help)
    return typed


def _pauses() -> dict[str, Any]:
    state = kept("heat.preemptive", False, control="preemptive")
    if not panels.field(st.checkbox, "Jobs may be paused", **state):
        return {"preemptive": False}
    left, right = panels.halves()
    with left:
        help = "The most jobs that a machine may have begun and not finished."
        most = text(LABELS["max_open"], "heat.max_open", placeholder="Any", help=help)
    with right:
        help = "How long a job runs at least before a pause, such as 60s."
        least = text(LABELS["min_run"], "heat.min_run", placeholder="One step", help=help)
    return {"preemptive": True, "max_open": most, "min_run": least}


def _profile_upload() -> None:
    def use(file: File) -> None:
        try:
            adopt(Profile.load(file.open()), f"that of {file.name}")
        except InputError as error:
            st.session_state["heat.profile.error"] = str(error)

    help = "The TOML file that Calibration gives. It replaces the constants below."
    uploads.receive("Upload a profile, or type the constants", "heat.profile", use, help)
    if error := st.session_state.pop("heat.profile.error", None):
        messages.say("Check the profile", "red", error)
