"""Writes a file whole or not at all, and never over an input."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, TypeAlias

from core.errors import InputError

Target: TypeAlias = str | os.PathLike[str]

_OTHER_FORMATS = (".xls", ".xlsm", ".xlsb", ".ods", ".gz", ".zip")


def check_outputs(*outputs: Target | None, inputs: Iterable[object] = ()) -> None:
    """Refuse outputs that cannot be written, or that name an input or each other.

    Call this before a long solve. An output that is ``None``, and an input that is not a path,
    is passed over.
    """
    sources = [found for source in inputs if (found := _identity(source))]
    seen = set()
    for output in outputs:
        if output is None or str(output) == "-":
            continue
        with _explained(output):
            path = _real(output)
            if path.is_dir():
                raise InputError(f"{output}: this is a folder; name a file to write")
            if _is_stream(output):
                continue
            if _identity(path) in sources:
                raise InputError(f"{output}: this is an input file; choose another name to write")
            if (suffix := Path(output).suffix.lower()) in _OTHER_FORMATS:
                raise InputError(f"{output}: cannot write {suffix} files; use .csv or .xlsx")
            if path in seen:
                raise InputError(f"{output}: two outputs cannot share one file")
            if not path.parent.is_dir():
                raise InputError(f"{output}: the folder {Path(output).parent} does not exist")
            if not all(os.access(at, os.W_OK) for at in (path.parent, path) if at.exists()):
                raise InputError(f"{output}: cannot be written: Permission denied")
            seen.add(path)


@contextmanager
def replacing(output: Target) -> Iterator[IO[bytes]]:
    """Open a binary file that takes the place of `output` only if the block ends well."""
    check_outputs(output)
    with _explained(output):
        if _is_stream(output):
            with Path(output).open("ab") as file:
                yield file
            return
        path = _real(output)
        draft = path.with_name(f".{path.name[:40]}.{secrets.token_hex(4)}.tmp")
        try:
            with draft.open("xb") as file:
                with suppress(OSError):
                    shutil.copymode(path, draft)
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def write_text(text: str | Iterable[str], output: Target) -> None:
    """Replace `output` with text, whole or in pieces, as UTF-8."""
    with replacing(output) as file:
        for piece in [text] if isinstance(text, str) else text:
            file.write(piece.encode(errors="backslashreplace"))


@contextmanager
def _explained(output: Target) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{output}: cannot be written: {error.strerror or error}") from None


def _real(output: Target) -> Path:
    """Where a link leads, so that the link itself survives."""
    return Path(os.path.realpath(Path(output).expanduser()))


def _is_stream(output: Target) -> bool:
    """A pipe or device must be written in place."""
    path = Path(output)
    return str(path) in ("/dev/stdout", "/dev/stderr") or (path.exists() and not path.is_file())


def _identity(source: object) -> tuple[int, int] | None:
    """The same for every name of one file."""
    if not isinstance(source, str | os.PathLike):
        return None
    try:
        found = os.fstat(sys.stdin.fileno()) if str(source) == "-" else _real(source).stat()
    except (OSError, ValueError):
        return None
    return found.st_dev, found.st_ino
