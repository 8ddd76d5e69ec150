"""Finds and signals every process that a command has started.

A command starts in a session of its own, with a mark in its environment. Its family is that
session, and each further one that a member opens, which the mark or its parent gives away.
"""

import os
import signal
import time
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from contextlib import suppress

import psutil

#: Seconds between the request to terminate and the kill. Jobs can save their work, but they heat.
GRACE = 3.0
#: A process in the middle of `exec` shows no environment, so one look at a session is too few.
_LOOKS = 3


def sessions_now() -> dict[int, list[int]]:
    """The processes of each session on the machine."""
    found = defaultdict(list)
    for pid in psutil.pids():
        with suppress(OSError):
            found[os.getsid(pid)].append(pid)
    return found


class Family:
    """The processes in `sessions` or with the variable `mark`. `strangers` need no look."""

    def __init__(self, mark: str, strangers: Iterable[int] = ()) -> None:
        self.mark = mark
        self.sessions: set[int] = set()
        self._looks = Counter(dict.fromkeys(strangers, _LOOKS))

    def members(self) -> list[int]:
        now = sessions_now()
        self._looks = Counter({session: self._looks[session] + 1 for session in now})
        # The number of a session that has ended may be given out again.
        self.sessions = self.sessions & now.keys()
        for session in sorted(now.keys() - self.sessions):
            if self._looks[session] <= _LOOKS and self._has_opened(now[session]):
                self.sessions.add(session)
        return [pid for session in self.sessions for pid in now[session]]

    def send(self, number: int) -> None:
        """Signal whole process groups, until no new one appears: a member may just be forking."""
        done: set[int] = set()
        while groups := self._groups() - done:
            done |= groups
            for group in groups:
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(group, number)

    def out_of_reach(self) -> list[int]:
        """The members that take no signal from us, such as those under `sudo`."""
        found = []
        for pid in self.members():
            try:
                os.kill(pid, 0)
            except PermissionError:
                found.append(pid)
            except ProcessLookupError:
                continue
        return [*filter(_is_alive, found)]

    def _groups(self) -> set[int]:
        groups = set()
        for pid in self.members():
            with suppress(OSError):
                groups.add(os.getpgid(pid))
        return groups

    def _has_opened(self, session: list[int]) -> bool:
        """Whether every process that heads a part of the session comes from this family."""
        verdicts = []
        for pid in session:
            try:
                process = psutil.Process(pid)
                if (parent := process.ppid()) not in session and _is_alive(pid):
                    is_child = parent > 0 and os.getsid(parent) in self.sessions
                    verdicts.append(is_child or self.mark in process.environ())
            except (psutil.NoSuchProcess, ProcessLookupError):
                continue
            except (psutil.Error, OSError):
                return False
        return bool(verdicts) and all(verdicts)


def end(families: Collection[Family]) -> None:
    """Ask the members to terminate, paused or not, and kill those that are left after `GRACE`."""
    for number in (signal.SIGTERM, signal.SIGKILL):
        for family in families:
            family.send(number)
            family.send(signal.SIGCONT)
        if have_ended(families, GRACE):
            return


def have_ended(families: Collection[Family], seconds: float) -> bool:
    """Wait for at most `seconds` until no member is alive."""
    deadline = time.monotonic() + seconds
    while any(map(_is_alive, (pid for family in families for pid in family.members()))):
        if time.monotonic() > deadline:
            return False
        time.sleep(0.02)
    return True


def _is_alive(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False
