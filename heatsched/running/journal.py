"""The record of finished jobs: a line of JSON each, after a line that gives the format's version.

Lines are only ever added, and one counts only with its line break. So a file that was cut at any
byte is a journal of fewer jobs. Of several lines about one job, the last holds.
"""

import json
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, astuple, dataclass
from pathlib import Path
from typing import IO, get_type_hints

from core.errors import InputError
from core.tables import quote

if sys.platform != "win32":
    import fcntl

_VERSION = 1
_HEADER = f'{{"heatsched_journal": {_VERSION}}}\n'.encode()
#: Seconds that the watchdog of a killed runner usually needs to end its jobs and let go.
_LOCK_WAIT = 1.0


@dataclass(frozen=True)
class Ending:
    """How a job ended. `exit_code` is ``None`` if it did not get that far; `problem` says why."""

    key: str
    job: str
    mode: str | None
    exit_code: int | None
    problem: str
    seconds: float
    pauses: int
    heat: float | None
    output: str


class Journal:
    def __init__(self, file: IO[bytes], endings: dict[str, Ending]) -> None:
        self.file, self.endings = file, endings

    def add(self, *endings: Ending) -> None:
        self.file.writelines(f"{json.dumps(asdict(ending))}\n".encode() for ending in endings)
        self.file.flush()
        os.fsync(self.file.fileno())
        self.endings.update((ending.key, ending) for ending in endings)


@contextmanager
def open_journal(path: Path) -> Iterator[Journal]:
    """Lock a journal, which is made if need be, and drop any unfinished last line."""
    with path.open("a+b") as file:
        _lock(file, path)
        file.seek(0)
        content = file.read()
        journal = Journal(file, _parse(content, path))
        whole = content.rfind(b"\n") + 1
        file.truncate(whole)
        file.write(b"" if whole else _HEADER)
        journal.add()
        yield journal


def read_journal(path: Path) -> dict[str, Ending]:
    """The endings in a journal, without changing or locking it."""
    return _parse(path.read_bytes(), path) if path.exists() else {}


def _lock(file: IO[bytes], path: Path) -> None:
    deadline = time.monotonic() + _LOCK_WAIT
    while True:
        try:
            return fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if time.monotonic() > deadline:
                raise InputError(f"{path}: another run is using this journal") from None
            time.sleep(0.05)


def _parse(content: bytes, path: Path) -> dict[str, Ending]:
    if _HEADER.startswith(content):
        return {}
    header, *lines = content.split(b"\n")
    try:
        version = json.loads(header)["heatsched_journal"]
    except (ValueError, TypeError, KeyError):
        raise InputError(f"{path}: this is not a journal; name another with --journal") from None
    if version != _VERSION:
        raise InputError(
            f"{path}: version {quote(version)} is not known; this release reads {_VERSION}"
        )
    endings = {}
    for number, line in enumerate(lines[:-1], 2):
        try:
            ending = Ending(**json.loads(line))
            if not all(map(isinstance, astuple(ending), get_type_hints(Ending).values())):
                raise TypeError
        except (ValueError, TypeError):
            raise InputError(
                f"{path}, line {number}: this line is damaged. Delete it, and its job runs again"
            ) from None
        endings[ending.key] = ending
    return endings
