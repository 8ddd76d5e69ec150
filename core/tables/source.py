"""Gets the bytes of a path, an upload or standard input, unpacked and up to the size limit."""

import gzip
import io
import os
import sys
import zlib
from pathlib import Path
from typing import IO, Any, TypeAlias

from core.errors import InputError
from core.tables import limits

#: A path (``"-"`` is standard input), a file's bytes, or an open file such as an upload.
Source: TypeAlias = str | os.PathLike[str] | bytes | IO[bytes] | IO[str]

_BLOCK = 2**20
_GZIP = b"\x1f\x8b"


def source_name(source: object, default: str = "input") -> str:
    """What messages call `source`."""
    if isinstance(source, str | os.PathLike):
        return "standard input" if str(source) == "-" else os.fsdecode(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) and name else default


def read_source(source: Source, name: str) -> bytes | str:
    """Everything in `source`: text if it was opened as text, else bytes, unpacked if gzipped."""
    try:
        content = _content(source, name)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{name}: there is no such file") from None
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{name}: cannot be read: {reason}") from None
    _check_length(len(content), name)
    if isinstance(content, bytes) and content.startswith(_GZIP):
        return _unpacked(content, name)
    return content


def _unpacked(content: bytes, name: str) -> bytes | str:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
            return _drain(file, f"{name}, unpacked")
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{name}: the gzip archive is damaged or cut off: {error}") from None


def _content(source: Source, name: str) -> bytes | str:
    if isinstance(source, bytes | bytearray):
        return bytes(source)
    if isinstance(source, str | os.PathLike):
        if str(source) == "-":
            return _drain(sys.stdin.buffer, name)
        with Path(source).expanduser().open("rb") as file:
            _check_length(os.fstat(file.fileno()).st_size, name)
            return _drain(file, name)
    if hasattr(source, "getvalue"):  # An upload, which may have been read before.
        content: bytes | str = source.getvalue()
        return content
    if hasattr(source, "read"):
        return _drain(source, name)
    raise InputError(f"{name}: expected a path or an open file, not {type(source).__name__}")


def _drain(file: IO[Any] | gzip.GzipFile, name: str) -> bytes | str:
    blocks: list[Any] = []
    length = 0
    while block := file.read(_BLOCK):
        blocks.append(block)
        length += len(block)
        _check_length(length, name)
    return "".join(blocks) if blocks and isinstance(blocks[0], str) else b"".join(blocks)


def _check_length(length: int, name: str) -> None:
    if length > limits.FILE_BYTES:
        raise InputError(f"{name}: the file is over {limits.FILE_BYTES // 2**20} MiB, the limit")
