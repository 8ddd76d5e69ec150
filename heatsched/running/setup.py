"""The arguments of `run`, validated before anything starts."""

import os
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from core.errors import InputError
from core.tables import check_outputs, exact_number, quote
from core.tables.output import Target
from core.tables.parsers import exact_time
from heatsched.profile import Profile
from heatsched.running.commands import Job, Way
from heatsched.running.sensors import COLDEST, HOTTEST

_SHORTEST_POLL, _LONGEST_POLL = Fraction(1, 100), 60


@dataclass(frozen=True)
class Setup:
    limit: float
    poll: float
    max_open: int
    #: The header of the modes, and the words of the command that sets one.
    modes: str | None
    set_mode: Sequence[str]
    machine: Profile
    #: Whether the user gave the machine's idle temperature.
    has_ambient: bool
    journal: Path
    log: Path | None

    @property
    def folder(self) -> Path:
        """Where the jobs' output goes."""
        return self.journal.with_name(f"{self.journal.name.removesuffix('.journal')}.output")

    def mode_command(self, way: Way) -> list[str]:
        """The words were split before the mode is put in, so it cannot become several."""
        return [word.replace("{mode}", way.mode or "") for word in self.set_mode]

    def check(self, jobs: Sequence[Job], inputs: Sequence[object]) -> None:
        """Refuse files that cannot be written, and modes that cannot be chosen or set."""
        for path in filter(None, (self.journal, self.log)):
            if str(path) == "-" or (path.exists() and not path.is_file()):
                raise InputError(f"{path}: a journal or log must be an ordinary file")
        if self.log and self.log.suffix.lower() not in ("", ".csv", ".txt", ".log"):
            raise InputError(f"{self.log}: a log is written line by line as CSV; name a .csv file")
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"{self.folder}: the jobs' output needs a folder of this name")
        check_outputs(self.journal, self.log, inputs=inputs)
        if self.modes is None:
            if self.set_mode:
                raise InputError("set_mode: name the column of the modes with modes (--modes)")
            return
        for job in jobs:
            if any(way.heat_on(self.machine) is None or way.duration is None for way in job.ways):
                raise InputError(
                    f"modes: to choose one for job {quote(job.name)}, each needs a duration, and a "
                    "heat or else a power and degrees_per_watt (--degrees-per-watt or --profile)"
                )
            if not self.set_mode and len({way.command for way in job.ways}) < len(job.ways):
                raise InputError(
                    f"modes: those of job {quote(job.name)} share a command, so something must set "
                    "them, as in --set-mode 'nvidia-smi -pl {mode}'"
                )


def journal_path(jobs: object, journal: Target | None) -> Path | None:
    """The journal that was named or, in the working folder, the one named after the table."""
    if journal is not None:
        return Path(journal).expanduser()
    if isinstance(jobs, str | os.PathLike) and Path(jobs).expanduser().is_file():
        return Path(f"{Path(jobs).stem}.journal")
    return None


def read_limit(limit: object) -> float:
    if limit is None:
        raise InputError("limit: a run needs the highest allowed temperature (--limit)")
    if not COLDEST < (degrees := exact_number(limit, "limit")) < HOTTEST:
        raise InputError(f"limit: {quote(limit)} is not between {COLDEST} and {HOTTEST} °C")
    return float(degrees)


def read_poll(poll: object) -> float:
    seconds = exact_time(poll, "poll")
    if not (isinstance(seconds, Fraction) and _SHORTEST_POLL <= seconds <= _LONGEST_POLL):
        raise InputError(f"poll: {quote(poll)} is not from 0.01 to {_LONGEST_POLL} seconds")
    return float(seconds)


def read_set_mode(command: object) -> list[str]:
    if command is None:
        return []
    if not isinstance(command, str) or "{mode}" not in command:
        raise InputError(f"set_mode: {quote(command)} is not a command with {{mode}} in it")
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"set_mode: {quote(command)}: {str(error).lower()}") from None
    if operators := [word for word in words if re.match(r"[|&;]+$|\d?[<>]", word)]:
        raise InputError(
            f"set_mode: no shell runs this command, so {quote(operators[0])} would not work. "
            "Put it in a script that takes the mode as an argument"
        )
    return words
