"""Tasks that misbehave on purpose. A solving process must be able to import them."""

import os
import time
from dataclasses import dataclass

from core.clock import Clock


@dataclass(frozen=True)
class Spin:
    time_limit: float = 600

    def run(self, tell):
        tell(str(os.getpid()))
        end = time.monotonic() + 100
        while time.monotonic() < end:
            time.sleep(0.01)


@dataclass(frozen=True)
class Search:
    """Heeds its clock, as a solver does."""

    time_limit: float = 600

    def run(self, tell):
        clock = Clock.start(100)
        while not clock.expired:
            time.sleep(0.01)
        return "best so far"


@dataclass(frozen=True)
class End:
    how: str
    time_limit: float = 600

    def run(self, tell):
        if self.how == "dies":
            os._exit(1)
        return {"answers": 42}[self.how]
