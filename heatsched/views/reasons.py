"""Why there is no plan, and what would help."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

from core.tables import quote, show
from core.tables.exact import decimals
from heatsched.model.instance import Instance
from heatsched.model.problem import Problem
from heatsched.solve import bounds

_MOST_NAMES = 5
_ALL_DIGITS = 60


def rounded(number: Fraction, *, up: bool, zero: Fraction = Fraction(0)) -> Fraction:
    """Six digits of the distance from `zero`, rounded one way so that advice holds as printed."""
    distance = abs(number - zero) or Fraction(1)
    step = Fraction(10) ** (decimals(28).divide(*distance.as_integer_ratio()).adjusted() - 5)
    return (math.ceil if up else math.floor)(number / step) * step


def spelled(number: Fraction, *, up: bool, zero: Fraction = Fraction(0)) -> str:
    return show(rounded(number, up=up, zero=zero), _ALL_DIGITS)


def need_cold(instance: Instance, problem: Problem, limit: Fraction) -> str:
    """For jobs that fit only below ambient, where a machine cannot get by idling."""
    kinds = [kind for kind in problem.present if problem.thresholds[kind] <= 0]
    jobs = name_jobs(instance, instance.rows_of_kinds(kinds))
    stated = instance.settings.spell_limit(limit)
    return (
        f"Under the limit of {stated}, no order leaves the machine cold enough for {jobs}. "
        f"{_lowest_limit(instance, problem, kinds)} {_pronoun(jobs)}."
    )


def obstacle(instance: Instance, problem: Problem, limit: Fraction) -> str | None:
    """What single jobs make impossible, if anything."""
    found = [_heat_obstacle(instance, problem, limit), _window_obstacle(instance, problem)]
    return " ".join(filter(None, found)) or None


def profile_warnings(instance: Instance) -> Iterator[str]:
    """Signs that the jobs are not of the sort for which the machine was measured."""
    machine, most = instance.settings.profile.exact, instance.jobs.most_power
    if most is not None and machine.max_power is not None and most > machine.max_power:
        yield (
            f"Jobs draw up to {show(most, 5)} W, and calibration saw at most "
            f"{show(machine.max_power, 5)} W, so their temperatures are extrapolated."
        )
    theirs, ours = instance.jobs.scale, instance.settings.profile.unit
    if theirs and ours and theirs != ours:
        yield f"The profile is in {ours}, but the heats are in {theirs}, and nothing is converted."
    if instance.kinds and all(kind.heat < 0 for kind in instance.kinds):
        cause = (
            f"their heats are below ambient, {show(machine.ambient, 5)}"
            if most is None
            else f"they draw less than the idle power of {show(machine.idle_power, 5)} W"
        )
        yield f"All jobs are cooler than the idle machine: {cause}. Is this the right machine?"


def name_jobs(instance: Instance, rows: Iterable[int]) -> str:
    """Such as ``jobs "a", "b" and 3 more``."""
    rows = sorted(set(rows))
    names = [quote(instance.jobs.names[row]) for row in rows[:_MOST_NAMES]]
    if len(rows) > _MOST_NAMES:
        names.append(f"{len(rows) - _MOST_NAMES:,} more")
    if len(names) == 1:
        return f"job {names[0]}"
    return f"jobs {', '.join(names[:-1])} and {names[-1]}"


def _heat_obstacle(instance: Instance, problem: Problem, limit: Fraction) -> str | None:
    hot = bounds.too_hot(problem)
    crowded = bounds.first_only(problem) if bounds.crowded_out(problem) else []
    if not hot and not crowded:
        return None
    culprits = sorted({*hot, *crowded})
    jobs = name_jobs(instance, instance.rows_of_kinds(culprits))
    heat = max(instance.kinds[kind].heat for kind in culprits) * instance.degree
    heat += instance.settings.ambient
    them = _pronoun(jobs)
    up_to = "" if len({instance.kinds[kind].heat for kind in culprits}) == 1 else "up to "
    stated = instance.settings.spell_limit(limit)
    sentences = [f"Too hot for the limit of {stated}: {jobs} (heat {up_to}{show(heat, 6)})."]
    if not hot:
        sentences.append("Such a job fits only as a machine's very first, and there are too many.")
    sentences.append(f"{_lowest_limit(instance, problem, culprits)} {them}.")

    paused = replace(instance.problem(limit)[0], preemptive=True, min_run=1)
    helped = {
        k for modes in paused.demands if max(paused.thresholds[k] for k in modes) > 0 for k in modes
    }
    if curable := [kind for kind in culprits if kind in helped]:
        who = them if curable == culprits else name_jobs(instance, instance.rows_of_kinds(curable))
        if not problem.preemptive:
            sentences.append(
                f"Under this limit, only pauses let {who} run: use preemptive=True (--preemptive)."
            )
        elif problem.min_run > 1:
            sentences.append(f"Under this limit, a shorter min_run (--min-run) lets {who} run.")
    return " ".join(sentences)


def _lowest_limit(instance: Instance, problem: Problem, kinds: list[int]) -> str:
    """The hottest that one of these jobs leaves a machine that was at ambient, rounded up."""
    settings, needs = instance.settings, instance.needs
    lowest = max(needs[kind] for kind in kinds)
    shown = rounded(lowest, zero=settings.ambient, up=True)
    advised = show(shown + settings.margin, _ALL_DIGITS)
    if problem.thermal.floor < 0:
        return f"A limit above {advised} is sure to admit"
    # At exactly that limit, a job hotter than it still needs a machine at ambient.
    at_the_edge = sum(
        problem.pieces[kind]
        for kind in kinds
        if needs[kind] == shown < settings.ambient + instance.kinds[kind].heat * instance.degree
    )
    if at_the_edge > problem.machines * (settings.start == settings.ambient):
        return f"Any limit above {advised} admits"
    return f"A limit of {advised} is the lowest that admits"


def _window_obstacle(instance: Instance, problem: Problem) -> str | None:
    rows = [*instance.rows_of_kinds(bounds.too_long(problem)), *instance.missed_instants]
    if not rows:
        return None
    return (
        f"Too little time between release and deadline, in whole slots: "
        f"{name_jobs(instance, rows)}. Widen the window, or use a shorter slot."
    )


def _pronoun(jobs: str) -> str:
    return "it" if jobs.startswith("job ") else "them"
