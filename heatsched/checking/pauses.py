"""The rules `max_open` and `min_run`.

Copies of a job share a name, so a table does not say which piece is whose. Each rule is broken only
if no way of sharing the pieces out could keep it. For a job with a name of its own, that is exact.
"""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from heatsched.checking.pieces import Pieces
from heatsched.checking.rules import Breach, on_machine
from heatsched.checking.runs import Runs


def few_open(runs: Runs, pieces: Pieces, most: int) -> Iterator[Breach]:
    """No machine has more than `most` jobs open, and no job moves to another."""
    group_of, copies, totals = pieces.by_run(), pieces.copies.tolist(), pieces.totals.tolist()
    starts, ends = runs.start.tolist(), runs.end.tolist()
    for lane in runs.lanes:
        done: Counter[int] = Counter()
        opened: dict[int | None, int] = {}  # For each group, its latest run.
        for run in lane.tolist():
            group = group_of.get(run)
            if group not in opened and len(opened) == most:
                words = (
                    f"starts{on_machine(runs, run)} at {runs.timeline.show(starts[run])}, which "
                    f"makes {most + 1:,} unfinished jobs where {most:,} may be open"
                )
                yield Breach("max_open", starts[run], run, words, most + 1, most)
                break
            if group is not None:
                done[group] += ends[run] - starts[run]
                opened[group] = run
                if done[group] * copies[group] % totals[group] == 0:
                    del opened[group]
        else:
            for run in opened.values():
                words = (
                    f"runs only in part{on_machine(runs, run)}, until "
                    f"{runs.timeline.show(ends[run])}; with max_open, a job stays on one machine"
                )
                yield Breach("max_open", ends[run], run, words, 2, 1)


def long_stretches(runs: Runs, pieces: Pieces, least: Fraction) -> Iterator[Breach]:
    """A job runs for `least` before each pause. Rows that follow without a gap are one stretch."""
    group_of, line = pieces.by_run(), runs.timeline
    starts, ends = runs.start.tolist(), runs.end.tolist()
    stretches: list[tuple[int, int, int]] = []  # End, start, last run.
    for lane in runs.lanes:
        last = None
        for run in lane.tolist():
            goes_on = (
                last is not None
                and group_of.get(last) == group_of.get(run)
                and ends[last] == starts[run]
            )
            if run in group_of:
                stretches.append((ends[run], stretches.pop()[1] if goes_on else starts[run], run))
            last = run
    copies, totals = pieces.copies.tolist(), pieces.totals.tolist()
    done, ended = Counter[int](), Counter[int]()
    ticks = least * line.per_unit
    for end, start, run in sorted(stretches):
        group = group_of[run]
        done[group] += end - start
        if end - start < ticks:  # It must be some copy's last, so that copy's time is all spent.
            ended[group] += 1
            if done[group] * copies[group] < ended[group] * totals[group]:
                words = (
                    f"is paused at {line.show(end)} after a run of "
                    f"{line.show_length(end - start)}, where min_run is {line.show_length(ticks)}"
                )
                yield Breach(
                    "min_run", end, run, words, line.length(end - start), line.length(ticks)
                )
                return
