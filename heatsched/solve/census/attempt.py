"""One call of the engine on one automaton. Its bound and its plan go to the incumbent."""

from dataclasses import replace

from core import ilp
from core.mealy.exists.flow import Flow, cheapest_walk
from core.result import Status
from heatsched.model.problem import NEVER
from heatsched.model.timetable import Lane, trimmed
from heatsched.solve.census.automaton import Automaton
from heatsched.solve.census.reduction import Reduction
from heatsched.solve.incumbent import Incumbent
from heatsched.solve.lanes.idling import insert_idle_on_all, whole_jobs
from heatsched.solve.lanes.sharing import cut, level

_WORK_PER_ARC = 3  # Of building an automaton and its program.
_FEW_PIECES = 20_000  # With no more than these, even a walk that looks worse is worth replaying.
_MOST_PIECES_REPLAYED = 2_000_000


def attempt(incumbent: Incumbent, automaton: Automaton, effort: ilp.Effort) -> Flow:
    """Unlimited effort is for a automaton that rounds nothing, whose walks are safe as they are."""
    incumbent.clock.check()
    incumbent.clock.spend(_WORK_PER_ARC * len(automaton.actions))
    reduction = automaton.reduction
    if reduction.optimistic and incumbent.cutoff != NEVER:
        effort = replace(effort, cutoff=automaton.cost_cutoff(int(incumbent.cutoff)))
    flow = cheapest_walk(automaton.network, incumbent.clock.share(0.95), incumbent.solver, effort)
    if reduction.optimistic and flow.status == Status.INFEASIBLE:
        incumbent.raise_bound(incumbent.cutoff)
    elif reduction.optimistic and flow.bound is not None:
        incumbent.raise_bound(automaton.value_at_least(flow.bound))
    if flow.cost is None or not reduction.yields_plans:
        return flow
    if effort.rounds is None and flow.status == Status.OPTIMAL:
        incumbent.offer([trimmed(order) for order in automaton.orders(flow)])
    elif (
        automaton.value_at_least(flow.cost) < incumbent.cutoff
        or incumbent.problem.size <= _FEW_PIECES
    ):
        _offer(incumbent, _balanced(reduction, automaton.orders(flow)))
    return flow


def _balanced(reduction: Reduction, orders: list[Lane]) -> list[Lane]:
    """Pooled runs may have any lengths. Where jobs can be paused, few should end up divided."""
    if not reduction.pooled or len(orders) == 1:
        return orders
    if reduction.problem.may_migrate:
        return cut([block for order in orders for block in order], len(orders))
    return level(orders)


def _offer(incumbent: Incumbent, orders: list[Lane]) -> None:
    """Replay the engine's orders against true temperatures, with and without its idle slots."""
    problem = incumbent.problem
    # Lazy waiting may take long to fall into a cycle when the automaton cools slowly.
    lazy = problem.thermal.decay is None or problem.size <= _MOST_PIECES_REPLAYED
    choices = [False] * lazy + [True] * (not lazy or not problem.waits_lazily)
    for keep_idles in choices:
        lanes = insert_idle_on_all(problem, orders, incumbent.clock, keep_idles=keep_idles)
        incumbent.offer(
            whole_jobs(problem, lanes, incumbent.clock) if incumbent.may_drop else lanes
        )
