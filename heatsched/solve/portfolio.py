"""The methods, in the order in which they are tried until the best plan meets the bound.

Their budgets count work and not seconds, so results repeat unless the time limit cuts one short.
What each method cost and gained is logged at the level INFO.
"""

import logging
import math
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from core.clock import OutOfTimeError
from heatsched.model.timetable import Lane
from heatsched.solve import dispatch, potential
from heatsched.solve.beam import search_beam
from heatsched.solve.bounds import bound_by_balance
from heatsched.solve.buckets import solve_bucketed
from heatsched.solve.census.solving import is_exact, solve_by_census
from heatsched.solve.exhaustive import search_all
from heatsched.solve.greedy import follow_rule, has_few_pieces
from heatsched.solve.incumbent import Incumbent
from heatsched.solve.lanes.sharing import share_out
from heatsched.solve.local_search import improve_orders

#: Past so many kinds, methods that visit each one take longer than the quality they add is worth.
_MOST_KINDS = 50_000
#: Seconds that a first plan may take past the time limit, since any plan is better than none.
_GRACE = 0.6

_log = logging.getLogger(__name__)


class Method(NamedTuple):
    """`share` is of the time left. A method with a `grace` needs no search, so quick solves use it
    too, and it may run that many seconds past the time limit while there is no plan."""

    name: str
    run: Callable[[Incumbent], None]
    applies: Callable[[Incumbent], object]
    share: float = 1
    grace: float = 0


def run(incumbent: Incumbent) -> Incumbent:
    clock = incumbent.clock
    for method in METHODS:
        if incumbent.finished or (incumbent.best and len(incumbent.problem.present) > _MOST_KINDS):
            break
        incumbent.clock = clock.share(method.share).extended(0 if incumbent.best else method.grace)
        is_allowed = not incumbent.clock.expired and (method.grace or not incumbent.quick)
        if is_allowed and method.applies(incumbent):
            _logged(method, incumbent)
    incumbent.clock = clock
    return incumbent


def _logged(method: Method, incumbent: Incumbent) -> None:
    began, best, bound = time.perf_counter(), incumbent.cutoff, incumbent.bound
    with suppress(OutOfTimeError):
        method.run(incumbent)
    changes = (("best", best, incumbent.cutoff), ("bound", bound, incumbent.bound))
    gains = ", ".join(f"{name} {old:,} to {new:,}" for name, old, new in changes if new != old)
    name = ": ".join(filter(None, (incumbent.purpose, method.name)))
    _log.info("%s took %.3f s: %s", name, time.perf_counter() - began, gains or "no gain")


def _solve_machines_apart(incumbent: Incumbent) -> None:
    """Give each machine whole jobs, and solve for it alone."""
    lanes: list[Lane] = []
    for done, part in enumerate(share_out(incumbent.problem)):
        clock = incumbent.clock.share(1 / (incumbent.problem.machines - done))
        alone = run(
            incumbent.related(part, "one machine", clock=clock, may_drop=incumbent.may_drop)
        )
        if alone.best is None:
            return
        lanes += alone.best.lanes
    incumbent.offer(lanes)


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
    is_order = problem.waits_lazily and not (problem.may_migrate or at.may_drop)
    return bool(at.best and is_order and problem.size <= 600 and problem.thermal.limit)


def _has_copies_to_pause(at: Incumbent) -> bool:
    problem = at.problem
    return (
        problem.may_migrate
        and not problem.moves_freely
        and problem.machines <= 8
        and at.gap >= 0.01
    )


METHODS = (
    Method("buckets", partial(solve_bucketed, run), _is_vast, grace=_GRACE),
    Method("balance", bound_by_balance, lambda at: True, grace=math.inf),
    _rule(dispatch.HOTTEST, lambda at: True),
    _rule(dispatch.earliest_deadline, _has_deadlines),
    _rule(dispatch.earliest_deadline_hottest, _has_deadlines),
    _rule(dispatch.coolest, _has_deadlines),
    _rule(dispatch.heaviest, lambda at: at.may_drop),
    _rule(dispatch.longest, _has_uneven_jobs_to_share),
    Method(
        "tiny exhaustive",
        search_all,
        lambda at: at.problem.size <= 8 and not is_exact(at.problem),
        share=0.5,
    ),
    Method("beam", search_beam, lambda at: at.problem.has_windows),
    Method("potential", potential.bound_by_potential, _has_no_small_grid, share=0.5),
    Method(
        "local search",
        improve_orders,
        lambda at: _is_a_short_order(at) and not is_exact(at.problem),
        share=0.5,
    ),
    Method("census", solve_by_census, lambda at: len(at.problem.present) <= _MOST_KINDS),
    Method("machines apart", _solve_machines_apart, _has_copies_to_pause),
    Method("exhaustive", search_all, lambda at: at.problem.size <= 60),
)
