"""One time limit, shared by every stage of a call, and a limit on work without progress."""

import math
import threading
import time
from dataclasses import dataclass, replace
from numbers import Real

from core.errors import InputError

#: Once set, every clock in this process has run out, so each search returns its best so far. It
#: suits a process that serves one call, and may be set from any thread.
stop_requested = threading.Event()


class OutOfTimeError(Exception):
    """Unwinds a search when its clock runs out. Callers see a status, never this error."""


@dataclass
class Patience:
    """How much work a search may do without progress. Its owner resets `spent` on each gain.

    Work is counted in rough microseconds, so a search stops at the same point on any computer.
    """

    work: float
    spent: float = 0


@dataclass(frozen=True)
class Clock:
    """Work must stop at `end`, on `time.monotonic`, or once any `patience` is spent."""

    end: float
    patience: Patience | None = None

    @classmethod
    def start(cls, time_limit: float | None) -> "Clock":
        """Start counting a user's ``time_limit`` in seconds; ``None`` is no limit."""
        given: object = math.inf if time_limit is None else time_limit
        if isinstance(given, bool) or not isinstance(given, Real) or not float(given) >= 0:
            raise InputError(f"time_limit: {time_limit!r} is not a number of seconds, 0 or more")
        return cls(time.monotonic() + float(given))

    @property
    def remaining(self) -> float:
        return 0.0 if stop_requested.is_set() else max(0.0, self.end - time.monotonic())

    @property
    def expired(self) -> bool:
        has_stalled = self.patience is not None and self.patience.spent > self.patience.work
        return has_stalled or time.monotonic() >= self.end or stop_requested.is_set()

    def spend(self, work: float) -> None:
        if self.patience:
            self.patience.spent += work

    def check(self) -> None:
        """Raise `OutOfTimeError` if the time is up."""
        if self.expired:
            raise OutOfTimeError

    def extended(self, seconds: float) -> "Clock":
        return replace(self, end=self.end + seconds)

    def share(self, fraction: float) -> "Clock":
        """A clock for one stage, which leaves the rest of the time to later stages."""
        return replace(self, end=min(self.end, time.monotonic() + fraction * self.remaining))
