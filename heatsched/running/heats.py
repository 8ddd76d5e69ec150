"""Estimates jobs' heats by a least-squares fit of a profile's thermal law to a run's readings.

Given the time constant and the instant share, a reading is linear in the idle temperature, the
first temperature and each job's rise. So those two are tried in turn, unless the profile has them.
Weak priors settle what the readings leave open, such as the heat of a very short job.
"""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from core.ilp import Floats
from heatsched.profile import Profile

#: Time constants to try, and then factors on the best of them.
_TIME_CONSTANTS, _FINER = np.geomspace(1, 1000, 13), np.geomspace(0.7, 1.4, 13)
_INSTANT_SHARES = (0.0, 0.15, 0.3, 0.45, 0.6)


def fit_heats(
    times: Floats, degrees: Floats, shares: Floats, running: Floats, idle: float, profile: Profile
) -> list[float]:
    """A heat for each column of `shares`. `idle` is the lowest temperature that was ever read.

    `shares` has each job's share of the time before each reading, and `running` a 1 for the job
    that ran at the reading.
    """
    jobs = shares.shape[1]
    priors = np.diag([0.05 * len(times) ** 0.5, 0.01, *[0.025] * jobs])
    expected = [idle, degrees[0] - idle, *[degrees.max() - idle] * jobs]
    target = np.concatenate([degrees, priors @ expected])

    def fits(constants: Floats, instants: Sequence[float]) -> Iterator[tuple[float, ...]]:
        kept = np.exp(-np.diff(times)[:, None, None] / constants[:, None])
        slow = np.zeros((len(times), len(constants), jobs))
        for at in range(1, len(times)):
            slow[at] = shares[at] + (slow[at - 1] - shares[at]) * kept[at - 1]
        for (at, constant), instant in product(enumerate(constants), instants):
            decay = np.exp((times[0] - times) / constant)
            responses = (1 - instant) * slow[:, at] + instant * running
            terms = np.vstack([np.column_stack([np.ones(len(times)), decay, responses]), priors])
            solution = np.linalg.solve(terms.T @ terms, terms.T @ target)
            yield float(np.square(terms @ solution - target).sum()), constant, *solution.tolist()

    if profile.time_constant is None:
        rough = min(fits(_TIME_CONSTANTS, _INSTANT_SHARES))[1]
        best = min(fits(rough * _FINER, _INSTANT_SHARES))
    else:
        best = min(fits(np.array([float(profile.time_constant)]), [float(profile.instant)]))
    _, _, ambient, _, *rises = best
    return [max(idle, ambient + rise) for rise in rises]
