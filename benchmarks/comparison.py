"""Runs every entrant on one case, judges the answers, and works out the ratios.

A solution is checked by its problem. A claim that nothing is better, or that nothing exists, cannot
be checked so: it stands unless the case's known answer or another entrant's solution refutes it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial

from benchmarks.families.case import Case, Entrant
from benchmarks.harness.isolation import Measurement, measure
from benchmarks.harness.targets import Targets, figure
from benchmarks.problems.answer import Answer, WrongAnswerError

SPEED_UP = 100
LAG_SECONDS = 0.010
USUAL_SECONDS = 5.0
MOST_SECONDS = 150.0
OUR_SECONDS = 60.0
#: Beyond its limit, an entrant has this long to hand in what it has.
GRACE_SECONDS = 2.0


class Outcome(StrEnum):
    PROVEN = "proven"
    UNPROVEN = "unproven"
    TIMED_OUT = "timed out"
    WRONG = "WRONG"
    FAILED = "failed"


@dataclass(frozen=True)
class Entry:
    """After a time-out, `seconds` is the time that it had. A proof would take longer."""

    name: str
    outcome: Outcome
    seconds: float
    megabytes: float
    score: int | None = None
    note: str = ""


def compare(case: Case, limit: float | None) -> list[Entry]:
    """Our entry, then the peers'. Without a `limit` they get long enough to test the target."""

    def enter(name: str, entrant: Entrant, seconds: float) -> Entry:
        warm_up = partial(entrant, case.lineup.warm_up, OUR_SECONDS)
        run = measure(partial(entrant, case.problem, seconds), warm_up, seconds + GRACE_SECONDS)
        return judge(name, case, run, seconds)

    us = enter("heatsched", case.lineup.ours, limit or OUR_SECONDS)
    if limit is None:
        is_race = case.target == "large" and us.outcome is Outcome.PROVEN
        limit = min(max(USUAL_SECONDS, 1.2 * SPEED_UP * us.seconds * is_race), MOST_SECONDS)
    return cross_examined([us, *(enter(*peer, limit) for peer in case.lineup.peers.items())])


def judge(name: str, case: Case, run: Measurement[Answer], limit: float) -> Entry:
    entry = partial(Entry, name, seconds=run.seconds, megabytes=run.megabytes)
    if run.error:
        return entry(Outcome.FAILED, note=run.error)
    answer, score, note = run.value or Answer(), None, ""
    if answer.solution is not None:
        try:
            score = case.problem.score(answer.solution)
        except WrongAnswerError as fault:
            return entry(Outcome.WRONG, note=str(fault))
        if not case.solvable:
            raise ValueError(f"{case.name}: said to have no solution, but {name} found one")
    elif answer.proven and case.solvable:
        return entry(Outcome.WRONG, note="calls it infeasible")
    else:
        note = "infeasible" if answer.proven else "no answer"
    if answer.proven:
        return entry(Outcome.PROVEN, score=score, note=note)
    if run.seconds < limit / 2:  # Later than that, CP-SAT may stop as it sees the limit coming.
        return entry(Outcome.UNPROVEN, score=score, note=note)
    return entry(Outcome.TIMED_OUT, seconds=min(run.seconds, limit), score=score, note=note)


def cross_examined(entries: Sequence[Entry]) -> list[Entry]:
    best = min((entry.score for entry in entries if entry.score is not None), default=None)
    return [
        replace(entry, outcome=Outcome.WRONG, note=f"called optimal, but {best:,} is possible")
        if entry.outcome is Outcome.PROVEN and entry.score != best
        else entry
        for entry in entries
    ]


def ratio(peer: Entry, us: Entry) -> str:
    """How many times longer the peer takes to a proven answer, as far as that is known."""
    if us.outcome is not Outcome.PROVEN or peer.outcome not in (Outcome.PROVEN, Outcome.TIMED_OUT):
        return "-"
    return "> " * (peer.outcome is Outcome.TIMED_OUT) + figure(peer.seconds / us.seconds)


def hold_to_target(case: Case, entries: Sequence[Entry], targets: Targets) -> None:
    us, *peers = entries
    targets.require(us.outcome is Outcome.PROVEN, f"{case.name}: our answer is {us.outcome}")
    for peer in peers:
        targets.require(peer.outcome is not Outcome.FAILED, f"{case.name}: {peer.name} failed")
    rivals = [peer for peer in peers if peer.outcome in (Outcome.PROVEN, Outcome.TIMED_OUT)]
    if us.outcome is not Outcome.PROVEN or not rivals:
        return
    best = min(rivals, key=lambda peer: peer.seconds)
    if case.target == "small":
        lag = us.seconds - best.seconds
        targets.require(lag <= LAG_SECONDS, f"{case.name}: {lag * 1000:.0f} ms behind {best.name}")
    elif case.target == "large":
        targets.require(
            best.seconds >= SPEED_UP * us.seconds,
            f"{case.name}: the ratio to {best.name} is {ratio(best, us)}, not {SPEED_UP}",
        )
