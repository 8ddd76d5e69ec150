"""Notices a Series that looks like a table of counts, which would be misread as a list."""

import warnings
from typing import Any


def warn_of_counts(name: str, numbers: Any) -> None:
    """Warn if `numbers` looks like the result of ``value_counts()``."""
    if not hasattr(numbers, "value_counts") or getattr(numbers, "name", None) != "count":
        return
    index = getattr(numbers, "index", None)
    if index is None:
        return
    is_row_numbers = index.name is None and index.tolist() == list(range(len(index)))
    if not is_row_numbers:
        warnings.warn(
            f'{name}: the Series "count" is read as a list of values, and its index is ignored. '
            "Pass .to_dict() if it maps values to counts, or else .tolist().",
            stacklevel=2,
        )
