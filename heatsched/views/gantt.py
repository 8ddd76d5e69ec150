"""A plan's Gantt chart, and its default form: a lane for each machine."""

import plotly.graph_objects as go

from core.errors import InputError
from core.tables import quote
from heatsched.views.canvas import MOST_MACHINES, MOST_STROKES, Canvas
from heatsched.views.job_lanes import by_job
from heatsched.views.painter import Painter
from heatsched.views.rows import Window


def draw(painter: Painter, window: Window, status: str, by: str, find: str | None) -> go.Figure:
    """See `Plan.gantt`."""
    if by not in ("machine", "job"):
        raise InputError(f'by: {quote(by)} is not "machine" or "job"')
    if find is not None and by != "job":
        raise InputError('find: only a chart with by="job" can leave jobs out')
    solution, scales = painter.listing.solution, painter.scales
    canvas = by_job(painter, window, str(find or "")) if by == "job" else _lanes(painter, window)
    makespan, peak = scales.settings.time(solution.makespan), float(solution.peak)
    if canvas.start > 0 and scales.in_seconds:
        shown = scales.length(canvas.end - canvas.start)
        canvas.notes.append(f"Showing {shown} from {scales.moment(canvas.start)}.")
    title = f"Makespan {scales.length(makespan)}, peak {scales.temperature(peak)} ({status})"
    # Below many lanes or panels, the axis would be out of sight.
    return canvas.figure(title, peak, top_axis=by == "job" or painter.machines > 2)


def _lanes(painter: Painter, window: Window) -> Canvas:
    """Every run where they are few enough, and averages over bins of time otherwise."""
    runs, is_all = painter.first_runs(window, MOST_STROKES)
    window = painter.clipped(window)
    machines = range(min(MOST_MACHINES, painter.machines))
    canvas = (painter if is_all else painter.coloured("heat")).canvas(window)
    canvas.set_machines([f"Machine {machine + 1}" for machine in machines])
    if is_all:
        runs = runs[runs["machine"] < len(machines)]
        canvas.add_runs(painter.frame(runs, runs["machine"] + 1))
        for machine in machines:
            painter.add_curve(canvas, window, machine, runs)
    else:
        for machine in machines:
            _add_overview(canvas, painter, window, machine)
        canvas.notes.append("Overview: colour is mean heat, height the share busy.")
        canvas.notes.append("A shorter window shows single jobs.")
    if painter.machines > len(machines):
        canvas.notes.append(f"The first {len(machines)} machines are shown.")
    return canvas


def _add_overview(canvas: Canvas, painter: Painter, window: Window, machine: int) -> None:
    found = painter.add_band(canvas, window, machine)
    busy, edges = found.busy > 0, painter.times(found.edges)
    heat = f"%{{marker.color:.4~g}} {painter.scales.degree}".rstrip()
    canvas.add_bars(
        [machine + 1] * busy.sum(),
        edges[:-1][busy],
        edges[1:][busy],
        name="Jobs",
        width=0.8 * found.busy[busy],
        marker={"color": found.heat[busy], "coloraxis": "coloraxis", "line": {"width": 0}},
        customdata=found.busy[busy],
        hovertemplate=f"Mean heat {heat}, busy %{{customdata:.0%}}<extra></extra>",
    )
