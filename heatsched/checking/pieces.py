"""Finds the runs that are only pieces of a job, and groups them by job.

Copies share a name, so a run of the full duration counts as a job of its own. Shorter runs of one
name and duration are pieces of as many jobs as their total time pays for. With no duration given,
a run of one slot is a job of its own, and other runs of one name are one job.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from core.ilp import Indices
from heatsched.checking.amounts import Mask, Whole, narrowed, order_by
from heatsched.checking.runs import Runs, identities


class Pieces(NamedTuple):
    """`runs` go group by group, each by its ends. The other arrays have an entry for each group."""

    runs: Indices
    groups: Indices
    lasts: Indices
    totals: Whole
    copies: Whole
    #: For every run of the plan: whether it is shorter than its duration, and yet in no group.
    is_stranded: Mask

    def by_run(self) -> dict[int, int]:
        return dict(zip(self.runs.tolist(), self.groups.tolist(), strict=True))


def find_pieces(runs: Runs, *, pauses: bool) -> Pieces:
    lengths = runs.end - runs.start
    is_short, is_untimed = (
        lengths < runs.duration,
        ~runs.has_duration & (lengths != runs.timeline.slot),
    )
    names = np.full(len(lengths), -1)  # Nothing ties a nameless run to another.
    if runs.jobs is not None and (is_short | is_untimed).any():
        names = identities(runs.jobs)
    is_piece = (names >= 0) & ((is_short & pauses) | is_untimed)
    pieces = np.flatnonzero(is_piece)
    durations = pd.factorize(narrowed(runs.duration[pieces]))[0]
    order = order_by(names[pieces], durations, narrowed(runs.end[pieces]))
    pieces = pieces[order]
    is_first = (np.diff(names[pieces], prepend=-1) != 0) | (
        np.diff(durations[order], prepend=-1) != 0
    )
    firsts = np.flatnonzero(is_first)
    lasts = pieces[np.roll(is_first, -1)]
    totals, needed = np.add.reduceat(lengths[pieces], firsts), runs.duration[lasts]
    filled = -(-np.maximum(needed, 1) // runs.timeline.slot) * runs.timeline.slot
    each = np.where(totals % filled == 0, filled, np.maximum(needed, 1))
    copies = np.where(needed > 0, np.maximum(totals // each, 1), 1)
    return Pieces(pieces, np.cumsum(is_first) - 1, lasts, totals, copies, is_short & ~is_piece)
