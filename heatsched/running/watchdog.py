"""A small process that outlives the runner, so that no job does.

The runner sends it a line of JSON, ``[mark, sessions, seconds]``, whenever it lets a family run.
If the seconds pass with no further word, the runner is stuck and the watchdog pauses that family.
``[mark, null, null]`` says that a family is gone. When the runner is gone, the rest are ended.
"""

import json
import math
import os
import select
import signal
import sys
import time

from heatsched.running.family import Family, end


def watch(runner: int) -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    families: dict[str, Family] = {}
    due: dict[str, float] = {}
    orders = os.fdopen(0, "rb", buffering=0)
    os.write(1, b"ready\n")
    try:
        while True:
            if select.select([orders], [], [], 0.5)[0]:
                if not (line := orders.readline().strip()):
                    break
                mark, sessions, seconds = json.loads(line)
                families.setdefault(mark, Family(mark)).sessions = set(sessions or ())
                due[mark] = time.monotonic() + (seconds or math.inf)
                if sessions is None:
                    del families[mark], due[mark]
                continue
            if os.getppid() != runner:  # A fork of the runner may hold the pipe open.
                break
            for mark in [mark for mark in families if due[mark] < time.monotonic()]:
                families[mark].send(signal.SIGSTOP)
                due[mark] = math.inf
    finally:
        end(families.values())


if __name__ == "__main__":
    watch(int(sys.argv[1]))
