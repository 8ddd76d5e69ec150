"""Decides, from readings alone, for what share of each poll a job may run. It has no clock.

The share is a job's `bias` plus a gain times the headroom, which is how far below the limit the
temperature will be if its trend goes on. The bias drifts to the share that holds the limit. That is
a PID controller, with two additions. A reading above the limit pauses the job outright. And since
a chip's temperature jumps when work starts, a paused job waits until there is room for its jump.

`python -m benchmarks.running` measures what the constants trade off.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass

#: Degrees below the limit to aim for, so that whole-degree readings seldom pass it.
_CLEARANCE = 0.4
#: The share that a degree of headroom is worth. More holds the limit closer, but follows noise.
_GAIN = 0.3
#: The share that a whole jump is worth. More would swing a machine that heats within a poll.
_GAIN_PER_JUMP = 0.45
#: What is left of a job's bias after it passed the limit by more than noise.
_BACK_OFF = 0.7
#: A new job's share at no headroom. More is quicker for cool jobs, and overshoots with hot ones.
_FIRST_BIAS = 0.3
#: By how much a bias drifts in a second, for each degree. More is quicker, and overshoots.
_DRIFT = 0.007
_LEAST_SHARE = 0.02
#: Degrees by which two readings of one temperature may differ.
_NOISE = 1.0
#: Seconds over which the trend is measured, and for which the share and the bias look ahead by it.
_SMOOTHING, _LOOKAHEAD, _BIAS_LOOKAHEAD = 10.0, 3.0, 30.0
#: Seconds with no new low, after which waiting will make no more room for a jump.
_SETTLED = 15.0


@dataclass
class _Throttle:
    """What has been learnt about one job."""

    rise: float
    bias: float = _FIRST_BIAS
    #: The rise in the poll after its latest pause, and its steepest in any poll, less noise.
    jump: float | None = None
    steepest: float = 0.0


class Controller:
    """Call `observe` with each reading, and then `share` for the poll that follows.

    A job should run at the end of its poll, so that the next reading is the poll's highest.

    >>> controller = Controller(limit=70, poll=1)
    >>> controller.observe(40, running=None)
    >>> controller.share("render")
    1.0
    >>> controller.observe(71, running="render")
    >>> controller.share("render")
    0.0
    """

    def __init__(self, limit: float, poll: float) -> None:
        self.limit, self.poll = limit, poll
        #: Seconds since a job last ran below the limit, or the paused machine reached a new low.
        self.stalled = 0.0
        self.reading = math.inf
        self._running: Hashable | None = None
        self._throttles: dict[Hashable, _Throttle] = {}
        self._trend = 0.0
        self._lowest, self._waited = math.inf, 0.0
        #: The largest jump so far, and the stated rise of the job that made it.
        self._largest = (0.0, 1.0)

    def observe(self, reading: float, running: Hashable | None) -> None:
        """Take a reading, made while the job `running` ran or while none did."""
        self.stalled += self.poll
        self._waited += self.poll
        if running is not None:
            self._learn(self._throttles[running], reading)
            self._waited = 0.0
            if reading < self.limit:
                self.note_progress()
        elif reading < self._lowest - _CLEARANCE:
            self._lowest, self.stalled, self._waited = reading, 0.0, 0.0
        self.reading, self._running = reading, running

    def note_progress(self) -> None:
        """Call this when a job ends. One that is shorter than a poll is never seen running."""
        self._lowest, self.stalled, self._waited = math.inf, 0.0, 0.0

    def share(self, job: Hashable, rise: float = 1.0) -> float:
        """From 0 to 1. `rise` is the job's stated heat above idle; only ratios of it matter."""
        throttle = self._throttles.setdefault(job, _Throttle(rise))
        if self.reading > self.limit or (self.reading == self.limit and self._running is None):
            return 0.0
        guess = self._largest[0] * rise / self._largest[1]
        ahead = self.reading + _LOOKAHEAD * self._trend
        if self._running is None:
            jump = guess if throttle.jump is None else throttle.jump
            if self.reading + jump > self.limit:
                return _LEAST_SHARE if self._waited >= _SETTLED else 0.0
            ahead = max(ahead, self.reading) + jump
        headroom = self.limit - _CLEARANCE - ahead
        gain = min(_GAIN, _GAIN_PER_JUMP / max(guess, throttle.steepest, 1))
        share = throttle.bias + gain * headroom
        if share < 1:
            # Headroom that the trend is about to use up is no reason to raise the bias.
            spare = min(headroom, max(0, headroom - _BIAS_LOOKAHEAD * self._trend))
            throttle.bias = max(0, throttle.bias + _DRIFT * spare * min(self.poll, 1))
        return min(1.0, max(_LEAST_SHARE, share))

    def _learn(self, throttle: _Throttle, reading: float) -> None:
        change = reading - self.reading
        throttle.steepest = max(throttle.steepest, change - _NOISE)
        if self._running is None:
            throttle.jump = max(0, change)
            if self._waited > _SETTLED and reading <= self.limit:  # The wait was needless.
                self._largest = ((self.limit - self.reading) / 2, throttle.rise)
            self._largest = max(self._largest, (change + _CLEARANCE, throttle.rise))
        else:
            self._trend += (change / self.poll - self._trend) * -math.expm1(-self.poll / _SMOOTHING)
        if reading > self.limit + _NOISE:
            throttle.bias *= _BACK_OFF
