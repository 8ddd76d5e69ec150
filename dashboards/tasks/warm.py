"""Imported once by the process that the solves fork from, so that each starts at once."""

import plotly.graph_objects as go

import heatsched
from dashboards.tasks import census, chains, check, heat

__all__ = ["census", "chains", "check", "heat"]

_ = heatsched.schedule, heatsched.calibrate, go.Figure(layout={"template": "plotly_white"})
