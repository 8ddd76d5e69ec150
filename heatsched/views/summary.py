"""A plan's figures for people, as pairs of label and text."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from core.tables import cell_text, quote, show
from heatsched.model.solution import Solution
from heatsched.settings import Settings

_UNITS = (("d", 86_400), ("h", 3600), ("min", 60), ("s", 1))


def spell_seconds(seconds: Fraction | float) -> str:
    """In the two largest units that it fills.

    >>> spell_seconds(271_000), spell_seconds(7199), spell_seconds(2.5)
    ('3 d 3 h', '2 h', '2.5 s')
    """
    for (large, size), (small, step) in pairwise(_UNITS):
        if seconds >= size:
            whole, part = divmod(round(Fraction(seconds) / step), size // step)
            return f"{show(whole)} {large}" + f" {part} {small}" * bool(part)
    return f"{show(seconds, 4)} s"


def spell_time(time: Fraction | float, settings: Settings, digits: int = 10) -> str:
    """Such as ``271,000 s (3 d 3 h)``, or a bare number if no unit was given."""
    if not settings.in_seconds:
        return show(time, digits)
    return f"{show(time, digits)} s" + f" ({spell_seconds(time)})" * (time >= 120)


def figures(
    solution: Solution,
    pauses: int,
    most_open: int,
    in_order: float | None,
    single_mode: tuple[object, int] | None,
) -> Iterator[tuple[str, str]]:
    """`in_order` is the makespan in file order. `single_mode` is as in `Outcome`."""
    instance = solution.instance
    settings, modes = instance.settings, instance.jobs.modes
    makespan, dropped = settings.time(solution.makespan), sum(solution.dropped.values())
    machines = f" on {settings.machines:,} machines" * (settings.machines > 1)
    yield (
        "Jobs",
        f"{instance.job_count - dropped:,}{machines}" + f", {dropped:,} dropped" * (dropped > 0),
    )
    yield "Makespan", spell_time(makespan, settings)
    limit = "" if settings.limit is None else f" (limit {settings.spell_limit(settings.limit)})"
    yield "Peak", show(solution.peak, 6) + limit
    if settings.preemptive or modes:
        yield (
            "Pauses",
            f"{pauses:,}, with at most {most_open:,} job{'s' * (most_open != 1)} open at once",
        )
    if modes and single_mode:
        mode, slots = single_mode
        label = quote(mode) if isinstance(mode, str) else cell_text(mode)
        baseline = f"with {modes.header} {label} for all jobs, the best single mode"
        yield "Time saved", _saving(makespan, settings.time(slots), baseline, settings)
    elif in_order is None:
        yield "Time saved", "unknown: running the file in order did not come to an end"
    elif in_order < makespan:
        taken = spell_time(in_order, settings)
        yield "Time saved", f"none: file order takes {taken}, but heeds no deadline or min_run"
    else:
        yield "Time saved", _saving(makespan, in_order, "in file order", settings)


def _saving(makespan: float, other: float, baseline: str, settings: Settings) -> str:
    spell = spell_seconds if settings.in_seconds else show
    share = (other - makespan) / (other or 1)
    return f"{spell(other - makespan)} ({share:.1%}) against {spell(other)} {baseline}"
