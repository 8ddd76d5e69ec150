"""The rules of thumb for heat. They prove nothing, so they are there for their makespans."""

from bisect import bisect_right

from benchmarks.problems.answer import Answer
from benchmarks.problems.heat import IDLE, HeatJobs, after


def hottest_first(jobs: HeatJobs, seconds: float) -> Answer:
    return Answer([(greedy_order(jobs, hottest=True), 1)])


def coolest_first(jobs: HeatJobs, seconds: float) -> Answer:
    return Answer([(greedy_order(jobs, hottest=False), 1)])


def greedy_order(jobs: HeatJobs, *, hottest: bool) -> list[int]:
    """Each slot's heat: the hottest or the coolest job that fits, and idle if none does."""
    left, heats, temperature, order = dict(jobs.counts), sorted(jobs.counts), 0, []
    while heats:
        fitting, heat = bisect_right(heats, 2 * jobs.limit - temperature), IDLE
        if fitting:
            heat = heats[fitting - 1 if hottest else 0]
            left[heat] -= 1
            if not left[heat]:
                heats.remove(heat)
        elif temperature <= 1:
            raise ValueError(f"a job of heat {heats[0]} will never fit")
        order.append(heat)
        temperature = after(temperature, heat)
    return order
