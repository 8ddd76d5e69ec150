"""The methods, in the order in which they are tried until the best plan meets the bound.

Their budgets count work and not seconds, so results repeat unless the time limit cuts one short.
What each method cost and gained is logged at the level INFO.
"""

import logging
import math
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from core.clock import OutOfTimeError, Patience
from heatsched.solve import dispatch, modes, potential
from heatsched.solve.beam import search_beam
from heatsched.solve.buckets import solve_bucketed
from heatsched.solve.census.solving import is_exact, solve_by_census
from heatsched.solve.exhaustive import search_all
from heatsched.solve.few_open import keep_few_open
from heatsched.solve.greedy import follow_rule, has_few_pieces
from heatsched.solve.incumbent import Incumbent
from heatsched.solve.local_search import improve_orders
from heatsched.solve.pauses import STRICTER, solve_stricter
from heatsched.solve.shares import plan_shares

#: Past so many kinds, methods that visit each one take longer than the quality they add is worth.
_MOST_KINDS = 50_000
#: Seconds that a first plan may take past the time limit, since any plan is better than none.
_GRACE = 0.6
#: About a second of work. With less, proofs for decimal heats are given up too soon.
_PATIENCE = 1_000_000
MODES, LIMITS = "modes", "limits"

_log = logging.getLogger(__name__)


class Method(NamedTuple):
    """One row of the portfolio.

    Attributes
    ----------
    heeds
        Which of `MODES` and `LIMITS` (on pauses) it can deal with.
    share
        Of the time that is left.
    grace
        Given for methods that need no search. Quick solves use only those, and while there is no
        plan they may run this many seconds past the time limit.
    patience
        Given for methods that more effort helps. They stop after this much work without a gain.
    """

    name: str
    run: Callable[[Incumbent], object]
    applies: Callable[[Incumbent], object]
    heeds: str = ""
    share: float = 1
    grace: float = 0
    patience: float = 0


def run(incumbent: Incumbent) -> Incumbent:
    """Try each method once and then, if a gap is wanted, the searches with more and more effort."""
    is_searching = _try_each(METHODS, incumbent)
    while is_searching and incumbent.wanted_gap is not None:
        incumbent.effort *= 2
        is_searching = _try_each([method for method in METHODS if method.patience], incumbent)
    return incumbent


def _try_each(methods: Iterable[Method], incumbent: Incumbent) -> bool:
    """Returns whether any ran."""
    clock, problem, has_run = incumbent.clock, incumbent.problem, False
    needs = [MODES] * bool(problem.choices) + [LIMITS] * problem.limits_pauses
    for method in methods:
        if incumbent.finished or (incumbent.best and len(problem.present) > _MOST_KINDS):
            break
        allowed = clock.share(method.share).extended(0 if incumbent.best else method.grace)
        patience = Patience(method.patience * incumbent.effort) if method.patience else None
        is_able = all(need in method.heeds for need in needs) and (
            method.grace or not incumbent.quick
        )
        if is_able and not allowed.expired and method.applies(incumbent):
            incumbent.clock, has_run = replace(allowed, patience=patience), True
            _logged(method, incumbent)
    incumbent.clock = clock
    return has_run


def _logged(method: Method, incumbent: Incumbent) -> None:
    began, best, bound = time.perf_counter(), incumbent.cutoff, incumbent.bound
    incumbent.tried.add(method.name)
    with suppress(OutOfTimeError):
        method.run(incumbent)
    changes = (("best", best, incumbent.cutoff), ("bound", bound, incumbent.bound))
    gains = ", ".join(f"{name} {old:,} to {new:,}" for name, old, new in changes if new != old)
    name = ": ".join(filter(None, (incumbent.purpose, method.name)))
    _log.info("%s took %.3f s: %s", name, time.perf_counter() - began, gains or "no gain")


def _rule(rule: dispatch.Rule, applies: Callable[[Incumbent], object]) -> Method:
    name = rule.__name__.replace("_", " ") if rule else "hottest"
    return Method(f"{name} first", partial(follow_rule, rule), applies, grace=_GRACE)


def _is_vast(at: Incumbent) -> bool:
    is_plain = not (at.may_drop or at.problem.has_windows or at.problem.may_migrate)
    return len(at.problem.present) > _MOST_KINDS and is_plain


def _has_deadlines(at: Incumbent) -> bool:
    return at.problem.has_deadlines


def _has_uneven_jobs_to_share(at: Incumbent) -> bool:
    problem = at.problem
    return (
        problem.machines > 1 and has_few_pieces(problem) and any(k.slots > 1 for k in problem.kinds)
    )


def _has_no_small_grid(at: Incumbent) -> bool:
    is_rough = len(at.problem.present) > 40 or at.problem.thermal.decay is not None
    return is_rough and not is_exact(at.problem) and potential.applies(at)


def _is_a_short_order(at: Incumbent) -> bool:
    problem = at.problem
    is_order = problem.waits_lazily and not (problem.may_pause or at.may_drop or is_exact(problem))
    return bool(is_order and at.best and at.best.pieces.total() <= 2000 and problem.thermal.limit)


def _solve_present_choice(incumbent: Incumbent) -> None:
    modes.solve_choice(run, incumbent, modes.present_choice(incumbent), quick=False)


_BOTH, _ALL_WORK = f"{MODES}, {LIMITS}", math.inf
METHODS = (
    Method("buckets", partial(solve_bucketed, run), _is_vast, grace=_GRACE),
    Method("balance", modes.bound_by_balance, lambda at: True, _BOTH, grace=math.inf),
    Method(
        "priced modes",
        partial(modes.try_choices, run),
        lambda at: at.problem.choices,
        _BOTH,
        grace=_GRACE,
    ),
    Method("few open", keep_few_open, lambda at: at.problem.limits_pauses, LIMITS, grace=_GRACE),
    _rule(dispatch.HOTTEST, lambda at: True),
    _rule(dispatch.earliest_deadline, _has_deadlines),
    _rule(dispatch.earliest_deadline_hottest, _has_deadlines),
    _rule(dispatch.coolest, _has_deadlines),
    _rule(dispatch.heaviest, lambda at: at.may_drop),
    _rule(dispatch.longest, _has_uneven_jobs_to_share),
    Method(
        "tiny exhaustive",
        search_all,
        lambda at: at.problem.most_pieces <= 8 and not is_exact(at.problem),
        _BOTH,
        share=0.5,
    ),
    Method("beam", search_beam, lambda at: at.problem.has_windows, patience=_ALL_WORK),
    Method("potential", potential.bound_by_potential, _has_no_small_grid, _BOTH, share=0.5),
    Method("local search", improve_orders, _is_a_short_order, MODES, share=0.7, patience=_ALL_WORK),
    Method(
        "shares",
        partial(plan_shares, run),
        lambda at: (
            at.problem.may_migrate and at.problem.machines <= 64 and at.gap > 0.001 / at.effort
        ),
        _BOTH,
        share=0.5,
        patience=_ALL_WORK,
    ),
    Method(
        "fixed modes",
        _solve_present_choice,
        lambda at: at.problem.choices and (at.problem.has_windows or at.problem.may_migrate),
        MODES,
        share=0.5,
    ),
    Method(
        "census",
        solve_by_census,
        lambda at: (
            len(at.problem.present) <= _MOST_KINDS
            and (is_exact(at.problem) or not at.problem.limits_pauses)
        ),
        _BOTH,
        share=0.8,
        patience=_PATIENCE,
    ),
    Method(
        STRICTER,
        partial(solve_stricter, run),
        lambda at: at.problem.may_pause,
        _BOTH,
        patience=_ALL_WORK,
    ),
    Method(
        "exhaustive",
        search_all,
        lambda at: at.problem.most_pieces <= 60 * min(at.effort, 4),
        _BOTH,
        patience=_ALL_WORK,
    ),
)
