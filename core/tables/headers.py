"""Matches a header such as ``Run Time (s)`` to a name such as ``runtime``."""

import re
import unicodedata

from core.tables.units import Units, with_degree_sign

_BRACKETED = re.compile(r"(.*\S)\s*[(\[]([^()\[\]]*)[)\]][\s:*]*", re.DOTALL)
_SUFFIXED = re.compile(
    r"(.*?[^\W_])(?:[\s_]in[\s_]|[\s_/,-]+|(?=°))((?:m?°)?\s?[^\W_]+)", re.DOTALL
)
_LONGEST = 200


def key(name: str) -> str:
    """What is left of a name without its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold()) or name.strip()


def split_unit(header: str, units: Units | None) -> tuple[str, str]:
    """The name and the unit: anything in brackets, or a last word that is one of `units`."""
    if len(header) <= _LONGEST:
        if parts := _BRACKETED.fullmatch(header):
            return parts[1], parts[2].strip().removeprefix("in ")
        if (
            units
            and (parts := _SUFFIXED.fullmatch(with_degree_sign(header)))
            and units.scale(parts[2])
        ):
            return parts[1], parts[2]
    return header, ""


def possible_keys(header: str) -> set[str]:
    """The keys of the names that `header` could stand for, whatever their units."""
    parts = _SUFFIXED.fullmatch(header) if len(header) <= _LONGEST else None
    stem = parts[1] if parts and len(parts[2]) <= 3 else header
    return {key(header), key(split_unit(header, None)[0]), key(stem)}
