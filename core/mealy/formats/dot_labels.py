"""What an edge's label says is read and written, in the dialects of automata-learning tools.

A label is split first and its character references are decoded last, so ``&#47;`` is a slash that
belongs to a letter. Graphviz draws it as a slash too.
"""

import re
import sys
from collections.abc import Hashable, Iterable
from html.entities import html5

from core.mealy.formats.dot_syntax import Html

EMPTY = "ε"
#: Opens a line that only says how often a highlighted run takes the transition.
TIMES = "\u00d7"
_EMPTY_SPELLINGS = {"", EMPTY, "ϵ", "&epsilon;"}
_REFERENCE = re.compile(r"&(?:#([0-9]{1,7})|#[xX]([0-9a-fA-F]{1,6})|(\w{1,32};))(?(3)|;)")
_NEEDS_REFERENCE = re.compile(rf"[/|\x00-\x1f\x7f]|^\s|\s\Z|^[{EMPTY}ϵ]\Z|&(?=#?\w+;)")


def separator(labels: Iterable[str]) -> str:
    """A file that always spaces its separator may use the bare slash inside inputs."""
    lines = (line for label in labels for line in _lines(label))
    return " / " if all(" / " in line for line in lines if "/" in line) else "/"


def read_label(label: str, slash: str) -> list[tuple[str | None, str | None]]:
    """The pairs (reads, writes) in a label; none if it is not of that form.

    >>> read_label("a / x, b / ε", " / ")
    [('a', 'x'), ('b', None)]
    >>> read_label(Html("a | b<br/>Alert / Closed"), "/")
    [('a', 'Alert / Closed'), ('b', 'Alert / Closed')]
    """
    lines = _lines(label)
    if len(lines) == 2 and isinstance(label, Html) and slash not in lines[0]:
        pairs = [lines]
    else:
        pairs = [item.split(slash, 1) for line in lines for item in _items(line, slash)]
    if any(len(pair) != 2 for pair in pairs):
        return []
    return [
        (_letter(reads), _letter(writes))
        for inputs, writes in pairs
        for reads in inputs.split(" | ")
    ]


def write_label(reads: Hashable, writes: Hashable) -> str:
    """The text that `read_label` takes back to the same letters, as strings.

    >>> write_label("I/O", None)
    'I&#47;O / ε'
    """
    return " / ".join(
        EMPTY if letter is None else _NEEDS_REFERENCE.sub(lambda c: f"&#{ord(c[0])};", str(letter))
        for letter in (reads, writes)
    )


def _lines(label: str) -> list[str]:
    if isinstance(label, Html):
        lines = re.split(r"(?i)<br\b[^<>]*>|</tr>", label.replace("\n", " "))
        lines = [re.sub(r"<[^<>]*>", "", line) for line in lines]
        if len(lines) == 2 and "/" not in lines[0]:
            return lines  # Input above output, either of which may be blank.
    else:
        plain = re.sub(r"\\(.)", lambda c: "\n" if c[1] in "nlr" else f"&#{ord(c[1])};", label)
        lines = plain.split("\n")
    return [line for line in lines if line.strip() and not re.fullmatch(rf"{TIMES}[\d,]+", line)]


def _items(line: str, slash: str) -> list[str]:
    """Commas part transitions only if each part is one, for letters have commas too."""
    items = line.split(",")
    return items if all(item.count(slash) == 1 for item in items) else [line]


def _letter(text: str) -> str | None:
    text = text.strip()
    return None if text in _EMPTY_SPELLINGS else _REFERENCE.sub(_character, text)


def _character(reference: re.Match[str]) -> str:
    decimal, hexadecimal, name = reference.groups()
    if name:
        return html5.get(name, reference[0])
    code = int(decimal) if decimal else int(hexadecimal, 16)
    return chr(code) if code <= sys.maxunicode and not 0xD800 <= code <= 0xDFFF else reference[0]
