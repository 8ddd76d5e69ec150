"""Arrow, which works on whole columns of text. It comes without type information."""

from collections.abc import Iterable
from importlib import import_module
from typing import Any

pa = import_module("pyarrow")
compute = import_module("pyarrow.compute")

#: Arrow's own allocator reserves a gigabyte of addresses at once, and fails under ``ulimit -v``.
_POOL = pa.system_memory_pool()


def text_array(texts: Iterable[object]) -> Any:
    return pa.array(texts, pa.string(), from_pandas=True, memory_pool=_POOL)


def float_array(floats: Iterable[object]) -> Any:
    return pa.array(floats, pa.float64(), memory_pool=_POOL)


def apply(function: str, *arguments: object, **options: object) -> Any:
    """A function of `compute`, taking no more memory than it needs."""
    return getattr(compute, function)(*arguments, **options, memory_pool=_POOL)
