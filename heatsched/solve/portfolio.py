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
from enum import Flag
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
from heatsched.solve.pauses import POTENTIAL, STRICTER, solve_stricter
from heatsched.solve.shares import plan_shares

#: Past so many kinds, methods that visit each one take longer than the quality they add is worth.
_MOST_KINDS = 50_000
#: Seconds that a first plan may take past the time limit, since any plan is better than none.
_GRACE = 0.6
#: About a second of work. With less, proofs for decimal heats are given up too soon.
_PATIENCE = 1_000_000

_log = logging.getLogger(__name__)


class Heeds(Flag):
    """What a method can deal with, beyond jobs of one mode that may pause freely or not at all."""

    NEITHER, MODES, LIMITS = 0, 1, 2


class Method(NamedTuple):
    """One row of the portfolio.

    Attributes
    ----------
    share
        Of the time that is left.
    grace
        Given for methods that need no search. Quick solves use only those, and while there is no
        plan they may run this many seconds past the time limit. With infinity, it always runs.
    patience
        Given for methods that more effort helps. They stop after this much work without a gain.
    """

    name: str
    run: Callable[[Incumbent], object]
    applies: Callable[[Incumbent], object]
    heeds: Heeds = Heeds.NEITHER
    share: float = 1
    grace: float = 0
    patience: float = 0

    def suits(self, incumbent: Incumbent) -> bool:
        problem = incumbent.problem
        needs = Heeds.MODES if problem.choices else Heeds.NEITHER
        needs |= Heeds.LIMITS if problem.limits_pauses else Heeds.NEITHER
        is_able = needs in self.heeds and (self.grace or not incumbent.quick)
        return bool(is_able and self.applies(incumbent))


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
    for method in methods:
        if incumbent.finished or (incumbent.best and len(problem.present) > _MOST_KINDS):
            break
        always_runs = method.grace == math.inf
        has_grace = not (always_runs or incumbent.best or incumbent.is_nested)
        allowed = clock.share(method.share).extended(method.grace if has_grace else 0)
        patience = Patience(method.patience * incumbent.effort) if method.patience else None
        if (always_runs or not allowed.expired) and method.suits(incumbent):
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


def _always(_: Incumbent) -> bool:
    return True


def _has_modes(at: Incumbent) -> bool:
    return bool(at.problem.choices)


def _may_pause(at: Incumbent) -> bool:
    return at.problem.may_pause


def _has_deadlines(at: Incumbent) -> bool:
    return at.problem.has_deadlines


def _is_vast(at: Incumbent) -> bool:
    is_plain = not (at.may_drop or at.problem.has_windows or at.problem.may_migrate)
    return len(at.problem.present) > _MOST_KINDS and is_plain


def _has_uneven_jobs_to_share(at: Incumbent) -> bool:
    is_uneven = any(kind.slots > 1 for kind in at.problem.kinds)
    return at.problem.machines > 1 and has_few_pieces(at.problem) and is_uneven


def _is_tiny(at: Incumbent) -> bool:
    return at.problem.most_pieces <= 8 and not is_exact(at.problem)


def _has_many_windows(at: Incumbent) -> bool:
    """Or few jobs. The beam goes slot by slot, so many copies are better left to the census."""
    problem = at.problem
    return problem.has_windows and (len(problem.present) > 40 or problem.size <= 3000 * at.effort)


def _is_small(at: Incumbent) -> bool:
    return at.problem.most_pieces <= 60 * min(at.effort, 4)


def _has_no_small_grid(at: Incumbent) -> bool:
    is_rough = len(at.problem.present) > 40 or at.problem.thermal.decay is not None
    is_new = POTENTIAL not in at.tried
    return is_rough and is_new and not is_exact(at.problem) and potential.applies(at)


def _is_a_short_order(at: Incumbent) -> bool:
    problem = at.problem
    is_order = problem.waits_lazily and not (problem.may_pause or at.may_drop or is_exact(problem))
    return bool(is_order and at.best and at.best.size <= 2000 and problem.thermal.limit)


def _has_pauses_to_share(at: Incumbent) -> bool:
    return at.problem.may_migrate and at.problem.machines <= 64 and at.gap > 0.001 / at.effort


def _has_modes_and_more(at: Incumbent) -> bool:
    return _has_modes(at) and (at.problem.has_windows or at.problem.may_migrate)


def _suits_the_census(at: Incumbent) -> bool:
    """Its plans heed no limit on pauses, so under one it is worth only a quick bound."""
    problem = at.problem
    return len(problem.present) <= _MOST_KINDS and (is_exact(problem) or not problem.limits_pauses)


_MODES, _LIMITS, _BOTH = Heeds.MODES, Heeds.LIMITS, Heeds.MODES | Heeds.LIMITS
_ENDS = math.inf  # The patience of a search that has a budget of its own.
METHODS = (
    Method("buckets", partial(solve_bucketed, run), _is_vast, grace=math.inf),
    Method("balance", modes.bound_by_balance, _always, _BOTH, grace=math.inf),
    Method("priced modes", partial(modes.try_choices, run), _has_modes, _BOTH, grace=_GRACE),
    Method("few open", keep_few_open, lambda at: at.problem.limits_pauses, _LIMITS, grace=_GRACE),
    _rule(dispatch.HOTTEST, _always),
    _rule(dispatch.earliest_deadline, _has_deadlines),
    _rule(dispatch.earliest_deadline_hottest, _has_deadlines),
    _rule(dispatch.coolest, _has_deadlines),
    _rule(dispatch.heaviest, lambda at: at.may_drop),
    _rule(dispatch.longest, _has_uneven_jobs_to_share),
    Method("tiny exhaustive", search_all, _is_tiny, _BOTH, 0.5),
    Method("beam", search_beam, _has_many_windows, patience=_ENDS),
    Method(POTENTIAL, potential.bound_by_potential, _has_no_small_grid, _BOTH, 0.5),
    Method("local search", improve_orders, _is_a_short_order, _MODES, 0.7, patience=_ENDS),
    Method("shares", partial(plan_shares, run), _has_pauses_to_share, _BOTH, 0.5, patience=_ENDS),
    Method("fixed modes", partial(modes.solve_present, run), _has_modes_and_more, _MODES, 0.5),
    Method("census", solve_by_census, _suits_the_census, _BOTH, 0.8, patience=_PATIENCE),
    Method(STRICTER, partial(solve_stricter, run), _may_pause, _BOTH, patience=_ENDS),
    Method("exhaustive", search_all, _is_small, _BOTH, patience=_ENDS),
)
