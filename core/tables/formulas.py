"""Keeps a spreadsheet from running text as a formula, by a leading apostrophe.

Text that already has apostrophes before such a start gets one more, so `unguard` undoes `guard`.
"""

import re

_RISKY = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20])").match
_NUMBER = re.compile(r"[-+][0-9]+(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]+)?").fullmatch


def guard(text: str) -> str:
    """
    >>> guard("=1+1"), guard("-5"), guard("O'Neil")
    ("'=1+1", '-5', "O'Neil")
    """
    return f"'{text}" if _RISKY(text) and not _NUMBER(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _RISKY(text, 1) else text
