"""How far readings exceed a model that was fitted without them.

On its own readings a fit always looks good. So parts of the log are held out in turn, the model is
fitted to the rest, and it then runs freely through the part that it did not see.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from core.tables.floats import Series
from heatsched.calibration.fit import Fit, Fitter
from heatsched.calibration.log import Log
from heatsched.calibration.response import misses, simulate, systematic

_STRETCHES = 5
_MOST_SESSIONS = 8


def held_out_margin(fitter: Fitter, fit: Fit) -> float:
    """The worst excess in any held-out part, plus twice the worst part's systematic error.

    The first term is what the log shows can happen. The second allows for another day's being
    unlike any part of this one, and vanishes where the model misses only noise.
    """
    log = fitter.log
    curve = simulate(fit.model, log, fit.lagging)
    own = misses(log, curve)
    excess, error = max(float(own.max()), 0.0), systematic(own)
    for part in _parts(log, curve):
        if not _can_spare(log, part):
            continue
        other = fitter.again(fit, ~part)
        unseen = (log.temperatures - simulate(other.model, log, other.lagging))[part]
        excess, error = max(excess, float(unseen.max())), max(error, systematic(unseen))
    return excess + 2 * error


def _parts(log: Log, curve: Series) -> Iterator[NDArray[np.bool_]]:
    """Each fifth of the readings, each session, and the hottest fifth, where plans will run."""
    rank = np.cumsum(log.read) - 1
    for stretch in range(_STRETCHES):
        yield log.read & (rank * _STRETCHES // (rank[-1] + 1) == stretch)
    if 1 < len(log.starts) <= _MOST_SESSIONS:
        for start in log.starts:
            yield log.read & (log.first_rows == start)
    yield log.read & (curve > np.quantile(curve[log.read], 1 - 1 / _STRETCHES))


def _can_spare(log: Log, part: NDArray[np.bool_]) -> bool:
    """Whether the rest still shows the machine heating. A part may hold the log's only load."""
    rest = log.temperatures[log.read & ~part]
    if not part.any() or len(rest) < part.sum() / 4 or len(rest) < 8:
        return False
    return bool(np.ptp(rest) > np.ptp(log.temperatures[log.read]) / 2)
