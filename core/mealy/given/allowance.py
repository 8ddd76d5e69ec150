"""A time limit for lazy work, which stands still while the caller has control."""

from collections.abc import Iterator
from contextlib import contextmanager

from core.clock import Clock


class Allowance:
    """Seconds that are spent in instalments."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._running: Clock | None = None

    @property
    def clock(self) -> Clock:
        """A clock for what is left. It is good until the present instalment ends."""
        return self._running or Clock.start(self._seconds)

    @contextmanager
    def spending(self) -> Iterator[Clock]:
        """One instalment."""
        self._running = clock = self.clock
        try:
            yield clock
        finally:
            self._seconds, self._running = clock.remaining, None
