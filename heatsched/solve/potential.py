"""A bound on idle time from a potential, for when there are too many heats for a fine grid.

Give each temperature a potential that one idle slot lowers by at most 1. Every piece raises it by
at least some amount, wherever it starts, so the idle slots must add up to those amounts less what
is left at the end. This holds for any potential.

A good piecewise linear one is the dual of the census flow in which a temperature between two levels
is shared between them and not rounded. That flow needs only a sample of the jobs. The potential is
then applied to every job, and nothing that the solver said has to be right.
"""

import math

import numpy as np

from core import ilp
from core.ilp import Floats
from core.ilp.relaxation import Relaxation
from heatsched.model.floats import Lines
from heatsched.model.problem import Problem
from heatsched.solve.incumbent import Incumbent

_LEVELS = 120
#: Levels below those at which jobs wait. They count that a machine sheds less while it warms up.
_WARMING_LEVELS = 40
_SAMPLES = 200
_PARTS = 1 << 10  # Shares of a level are counted in these.
_LARGEST_SAMPLE_COUNT = 10**5
_ERROR = 1e-13  # Hundreds of times the rounding error of a temperature or a potential in floats.
_CHUNK = 2000


def _corners(lines: Lines, levels: Floats) -> tuple[Floats, Floats]:
    """For each piece, temperatures before and after, wherever either one is a level.

    The change of a piecewise linear potential is linear between these.
    """
    kept, gain = lines.kept[:, None], lines.gain[:, None]
    highest = np.clip((lines.ceiling[:, None] + _ERROR - gain) / kept, 0, 1)
    before = np.hstack([np.broadcast_to(levels, (len(kept), len(levels))), (levels - gain) / kept])
    before = np.clip(np.hstack([before, highest]), 0, highest)
    return before, kept * before + gain


def applies(incumbent: Incumbent) -> bool:
    thermal = incumbent.problem.thermal
    return thermal.floor == 0 < thermal.limit and not incumbent.may_drop


def bound_by_potential(incumbent: Incumbent) -> None:
    problem, thermal = incumbent.problem, incumbent.problem.thermal
    jobs, idle = Lines.of_kinds(problem, problem.present), Lines.of(thermal, [0], [1])
    counts = np.array([float(problem.pieces[kind]) for kind in problem.present])
    coldest = max(problem.least_threshold / thermal.limit * idle.kept[0], 1e-3)
    coldest = min(coldest, 0.99)
    warming = np.linspace(0, coldest, round(_WARMING_LEVELS * coldest) + 1, endpoint=False)
    levels = np.concatenate([warming, np.geomspace(coldest, 1, _LEVELS)])
    start = thermal.start / thermal.limit
    values = _potential(incumbent, levels, jobs, idle, counts, start)
    noise = _ERROR * (np.abs(values).max() + np.abs(np.diff(values) / np.diff(levels)).max())

    def least_rise(lines: Lines) -> Floats:
        before, after = _corners(lines, levels)
        rises = np.interp(after, levels, values) - np.interp(before, levels, values)
        return np.asarray(rises.min(axis=1) - 4 * noise)

    rises = []
    for first in range(0, len(counts), _CHUNK):
        incumbent.clock.check()
        rises.append(least_rise(jobs.take(slice(first, first + _CHUNK))))
    left_over = problem.machines * (values.max() - np.interp(start, levels, values) + noise)
    if (cooling := -least_rise(idle)[0]) > 0:
        idling = np.concatenate(rises) * counts / cooling
        slots = _least_slots(problem, idling, left_over / cooling)
        incumbent.raise_bound(-(-slots // problem.machines))


def _least_slots(problem: Problem, idling: Floats, spared: float) -> int:
    """The work and idle time of all machines, given the `idling` that each present kind needs.

    Idle time is also at least 0, so any share of the potential gives a bound too. With modes that
    share is a price on heat, at which each job takes its cheapest mode.
    """
    place = {kind: at for at, kind in enumerate(problem.present)}
    order = [place[kind] for modes in problem.demands for kind in modes]
    sizes = list(map(len, problem.demands))
    works = [
        [problem.kinds[k].slots * problem.kinds[k].copies for k in modes]
        for modes in problem.demands
    ]
    slower = np.array([float(work - min(own)) for own in works for work in own])
    firsts = np.cumsum(sizes) - sizes

    def extra(share: float) -> float:
        terms = [*np.minimum.reduceat(slower + share * idling[order], firsts), -share * spared]
        return math.fsum(terms) - _ERROR * math.fsum(map(abs, terms))

    best = max(map(extra, np.linspace(0, 1, 101) ** 2 if problem.choices else (0, 1)))
    return sum(map(min, works)) + math.ceil(best)


def _potential(
    incumbent: Incumbent, levels: Floats, jobs: Lines, idle: Lines, counts: Floats, start: float
) -> Floats:
    """The duals of the levels' rows. Columns: each sample's corners, idling, and warming."""
    samples, sample_counts = _sample(jobs, counts)
    shrink = min(1.0, _LARGEST_SAMPLE_COUNT / sample_counts.max())
    before, after = _corners(Lines(*np.hstack([samples, idle])), levels)
    owners = np.repeat(np.arange(len(before)), before.shape[1])
    _, distinct = np.unique(np.stack([owners, before.ravel()]), axis=1, return_index=True)
    owners, before, after = owners[distinct], before.ravel()[distinct], after.ravel()[distinct]
    is_idle, is_job = owners == len(sample_counts), np.flatnonzero(owners < len(sample_counts))
    before, after = np.concatenate([before, levels[:-1]]), np.concatenate([after, levels[1:]])

    rows, columns, values = [len(levels) + owners[is_job]], [is_job], [np.ones_like(is_job)]
    for temperatures, sign in ((before, 1), (after, -1)):
        places = np.rint(_PARTS * np.interp(temperatures, levels, np.arange(len(levels))))
        below = np.minimum(places // _PARTS, len(levels) - 2).astype(np.intp)
        above = places.astype(np.intp) - below * _PARTS
        rows += [below, below + 1]
        columns += [np.arange(len(before))] * 2
        values += [sign * (_PARTS - above), sign * above]
    shape = (len(levels) + len(sample_counts), len(before))
    matrix = ilp.Matrix.from_entries(shape, *map(np.concatenate, (rows, columns, values)))

    supply = np.concatenate([np.zeros(len(levels)), np.ceil(sample_counts * shrink)])
    supply[np.searchsorted(levels, start)] += math.ceil(
        incumbent.problem.machines * shrink * _PARTS
    )
    supply[len(levels) - 1] -= supply[: len(levels)].sum()
    wanted, nothing = supply.astype(np.int64), np.zeros(len(before), np.int64)
    cost = np.concatenate([is_idle, np.zeros(len(levels) - 1, np.int64)])
    program = ilp.Program(matrix, wanted, wanted, nothing, nothing + 2**40, cost)
    hottest_starts = np.flatnonzero(np.diff(owners, append=-1))
    seeds = np.concatenate([hottest_starts, np.arange(len(is_job), len(before))])
    relaxation = Relaxation(program, incumbent.clock, seeds)
    relaxation.solve(relaxation.root)
    duals = relaxation.multipliers()
    return np.array([_PARTS * y / (1 << duals.bits) for y in duals.numerators[: len(levels)]])


def _sample(jobs: Lines, counts: Floats) -> tuple[Lines, Floats]:
    """Mean pieces of groups with equally many pieces, by length and then by gain."""
    lengths = np.floor(np.log2(-np.log(np.minimum(jobs.kept, 1 - 1e-15))) * 2)
    order = np.lexsort((jobs.gain, lengths))
    quantiles = np.floor(np.cumsum(counts[order]) / counts.sum() * _SAMPLES / 2)
    # The hottest are few but cost most, so gains are split by value as well.
    bands = np.floor(jobs.gain[order] / (jobs.gain.max() or 1) * _SAMPLES / 2 / len(set(lengths)))
    changes = np.diff(np.stack([lengths[order], quantiles, bands]), axis=1, prepend=np.inf)
    groups = np.cumsum(changes.any(axis=0)) - 1
    totals = np.bincount(groups, counts[order]).astype(float)
    means = (np.bincount(groups, (part * counts)[order]) / totals for part in jobs)
    return Lines(*means), totals
