"""One call of the engine on one machine, with its bound and its plan handed to the race."""

from dataclasses import replace

from core import ilp
from core.mealy.flow import Flow, cheapest_walk
from core.result import Status
from heatsched.methods.machine import Machine
from heatsched.methods.pace import pace_together, whole_jobs
from heatsched.methods.race import Race
from heatsched.methods.reduction import Reduction
from heatsched.methods.sharing import cut, level
from heatsched.model.problem import NEVER
from heatsched.model.timetable import Lane, trimmed

_FEW_PIECES = 20_000  # With no more than these, even a walk that looks worse is worth replaying.
_MOST_PIECES_TO_REPACE = 2_000_000


def attempt(race: Race, machine: Machine, effort: ilp.Effort) -> Flow:
    """Unlimited effort is for a machine that rounds nothing, whose walks need no pacing."""
    race.clock.check()
    reduction = machine.reduction
    if reduction.optimistic and race.cutoff != NEVER:
        effort = replace(effort, cutoff=machine.cost_cutoff(int(race.cutoff)))
    flow = cheapest_walk(machine.network, race.clock.share(0.95), race.solver, effort)
    if reduction.optimistic and flow.status == Status.INFEASIBLE:
        race.raise_bound(race.cutoff)
    elif reduction.optimistic and flow.bound is not None:
        race.raise_bound(machine.value_at_least(flow.bound))
    if flow.cost is None or not reduction.yields_plans:
        return flow
    if effort.rounds is None and flow.status == Status.OPTIMAL:
        race.offer([trimmed(order) for order in machine.orders(flow)])
    elif machine.value_at_least(flow.cost) < race.cutoff or race.problem.size <= _FEW_PIECES:
        _offer(race, _balanced(reduction, machine.orders(flow)))
    return flow


def _balanced(reduction: Reduction, orders: list[Lane]) -> list[Lane]:
    """Pooled runs may have any lengths. Where jobs can be paused, few should end up divided."""
    if not reduction.pooled or len(orders) == 1:
        return orders
    if reduction.problem.may_migrate:
        return cut([block for order in orders for block in order], len(orders))
    return level(orders)


def _offer(race: Race, orders: list[Lane]) -> None:
    """Replay the engine's orders against true temperatures, with and without its idle slots."""
    problem = race.problem
    # Lazy waiting may take long to fall into a cycle when the machine cools slowly.
    lazy = problem.thermal.decay is None or problem.size <= _MOST_PIECES_TO_REPACE
    choices = [False] * lazy + [True] * (not lazy or not problem.waits_lazily)
    for keep_idles in choices:
        lanes = pace_together(problem, orders, race.clock, keep_idles=keep_idles)
        race.offer(whole_jobs(problem, lanes, race.clock) if race.may_drop else lanes)
