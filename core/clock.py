"""One time limit, shared by every stage of a call."""

import math
import time
from dataclasses import dataclass
from numbers import Real

from core.errors import InputError


class OutOfTimeError(Exception):
    """Unwinds a search when its clock runs out. Callers see a status, never this error."""


@dataclass(frozen=True)
class Clock:
    """The moment, on `time.monotonic`, at which work must stop."""

    end: float

    @classmethod
    def start(cls, time_limit: float | None) -> "Clock":
        """Start counting a user's ``time_limit`` in seconds; ``None`` is no limit."""
        given: object = math.inf if time_limit is None else time_limit
        if isinstance(given, bool) or not isinstance(given, Real) or not float(given) >= 0:
            raise InputError(f"time_limit: {time_limit!r} is not a number of seconds, 0 or more")
        return cls(time.monotonic() + float(given))

    @property
    def remaining(self) -> float:
        return max(0.0, self.end - time.monotonic())

    @property
    def expired(self) -> bool:
        return time.monotonic() >= self.end

    def check(self) -> None:
        """Raise `OutOfTimeError` if the time is up."""
        if self.expired:
            raise OutOfTimeError

    def extended(self, seconds: float) -> "Clock":
        return Clock(self.end + seconds)

    def share(self, fraction: float) -> "Clock":
        """A clock for one stage, which leaves the rest of the time to later stages."""
        return Clock(min(self.end, time.monotonic() + fraction * self.remaining))
