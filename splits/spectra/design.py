"""Reads the design of a synthetic library: the residues that each position may hold."""

import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from core.errors import InputError
from core.tables import ReadOptions, Source, cell_text, exact_integer, exact_number, read_table
from splits.spectra.composition import (
    LIGHTEST,
    MAX_KINDS,
    MAX_RESIDUES,
    Residue,
    group_alike,
    read_composition,
)
from splits.spectra.masses import DALTON, RESIDUES
from splits.spectra.modifications import TAG

if TYPE_CHECKING:
    import pandas as pd

DesignLike: TypeAlias = "Iterable[str | Iterable[str]] | Source | pd.DataFrame"
#: For each position, its choices in groups that weigh the same.
Design: TypeAlias = tuple[tuple[tuple[Residue, ...], ...], ...]

MAX_BONDS = 50_000  # pairs of choices at neighbouring positions
_HEAVIEST = 10_000
_NAME = re.compile(r"[^\W_][\w'-]{0,39}")
_WORD = re.compile(rf"(?:{TAG}|[^\s,;])+")
_POSITION = re.compile(rf"((?:{TAG}|[^/])*)/")
_ENDS = re.compile(rf"((?:{TAG})+-)?(.*?)(-(?:{TAG})+)?")


def read_design(
    design: DesignLike, residues: Mapping[str, Any] | None, reading: ReadOptions | None = None
) -> Design:
    """Validate a list of positions, a string with ``/`` between them, or a table.

    >>> design = read_design("AG/L,Nle", {"Nle": 113.08406})
    >>> [[[residue.spelling for residue in kind] for kind in choices] for choices in design]
    [[['G'], ['A']], [['L', 'X[Nle]']]]
    """
    if not isinstance(residues, Mapping | None):
        raise InputError(f"residues: {residues!r} does not map names to masses")
    named: dict[str, Residue] = {}
    for name, mass in (residues or {}).items():
        _define(named, name, mass, f"residues[{name!r}]")
    positions = _positions(design, named, reading)
    if not 0 < len(positions) <= MAX_RESIDUES:
        raise InputError(f"design: it has {len(positions)} positions; it needs 1 to {MAX_RESIDUES}")
    read = []
    for at, given in enumerate(positions, 1):
        try:
            read.append(_choices(given, named, at == 1, at == len(positions)))
        except InputError as error:
            raise InputError(f"design, position {at}: {error}") from None
    if sum(len(a) * len(b) for a, b in pairwise(read)) > MAX_BONDS:
        raise InputError(f"design: over {MAX_BONDS:,} pairs of neighbouring choices, the limit")
    return tuple(read)


def _positions(design: Any, named: dict[str, Residue], reading: ReadOptions | None) -> list[Any]:
    if isinstance(design, str) and not _is_path(design):
        return _POSITION.findall(f"{design}/")
    is_file = isinstance(design, str | bytes | os.PathLike) or hasattr(design, "read")
    if is_file or hasattr(design, "columns"):
        return _read_table(design, named, reading)
    if not isinstance(design, Iterable) or isinstance(design, Mapping | set | frozenset):
        raise InputError(f"design: a {type(design).__name__} is not a list of positions")
    return list(design)


def _is_path(text: str) -> bool:
    with suppress(OSError, ValueError):
        if Path(text).is_file():
            return True
    return text == "-" or bool(re.search(r"\.[A-Za-z]{2,4}$", text))


def _read_table(source: Any, named: dict[str, Residue], reading: ReadOptions | None) -> list[Any]:
    """A row for each choice, or for several. Adds the residues that have a mass to `named`."""
    headers = "residue", "residues", "choices"
    table = read_table(source, reading, expect=("position", *headers, "mass"), name="design")
    position, residue, mass = table.require("position"), table.require(*headers), table.find("mass")
    texts = {
        column: table.cells(column).map(cell_text).to_list()
        for column in (position, residue, mass)
        if column is not None
    }
    choices: dict[int, list[str]] = {}
    for row, text in enumerate(texts[residue]):
        if row in table.faults or not text:
            fault = table.faults.get(row, "the cell is blank")
            raise InputError(f"{table.place(row, residue)}: {fault}")
        if mass is not None and texts[mass][row]:
            _define(named, text, texts[mass][row], table.place(row))
        at = exact_integer(texts[position][row], table.place(row, position), minimum=1)
        choices.setdefault(at, []).append(text)
    for at in range(1, len(choices) + 1):
        if at not in choices:
            raise InputError(f"{table.name}: no row has position {at}")
    return [choices[at] for at in sorted(choices)]


def _define(named: dict[str, Residue], name: object, given: object, place: str) -> None:
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise InputError(f"{place}: {name!r} is not a name of letters, digits and hyphens")
    mass = round(exact_number(given, place) * DALTON)
    if not LIGHTEST * DALTON <= mass <= _HEAVIEST * DALTON:
        raise InputError(f"{place}: {given} is not from {LIGHTEST} to {_HEAVIEST:,} Da")
    if name in RESIDUES and abs(mass - RESIDUES[name]) < DALTON // 100:
        return
    if name in RESIDUES:
        known = RESIDUES[name] / DALTON
        raise InputError(f"{place}: {name} is an amino acid whose residue weighs {known:.5f} Da")
    if named.setdefault(name, Residue(mass, f"X[{name}]", "X")).mass != mass:
        raise InputError(f"{place}: {name} already weighs {named[name].mass / DALTON} Da")


def _choices(
    given: object, named: Mapping[str, Residue], first: bool, last: bool
) -> tuple[tuple[Residue, ...], ...]:
    texts = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    residues = set()
    for text in texts:
        if not isinstance(text, str):
            raise InputError(f'{text!r} is not a residue such as "A" or "M[Oxidation]"')
        for word in _WORD.findall(text):
            residues.update(_residues(word, named, first, last))
    kinds = group_alike(list(residues))
    if not 0 < len(kinds) <= MAX_KINDS:
        raise InputError(f"it has {len(kinds)} different masses; it needs 1 to {MAX_KINDS}")
    return kinds


def _residues(word: str, named: Mapping[str, Residue], first: bool, last: bool) -> list[Residue]:
    """A name, or a run of letters. The modifications of an end become part of its residues."""
    ends = _ENDS.fullmatch(word)
    assert ends is not None
    start, body, end = ends.groups("")
    own = named.get(body) or named.get(body.removeprefix("X[").removesuffix("]"))
    if not own and not re.fullmatch(rf"(?:[A-Z](?:{TAG})*)+", body):
        raise InputError(f'"{word}" is neither amino acids nor a residue whose mass was given')
    parsed = read_composition(f"{start}G{end}" if own else word)
    residues = [own] if own else [residue for kind in parsed.kinds for residue in kind]
    if not first and (start or any(residue.first_only for residue in residues)):
        raise InputError(f'"{word}" can only be at the first position')
    if end and not last:
        raise InputError(f'"{word}" can only be at the last position')
    shift = parsed.n_terminus.mass + parsed.c_terminus.mass
    if min(residue.mass for residue in residues) + shift < LIGHTEST * DALTON:
        raise InputError(f'"{word}" would weigh less than {LIGHTEST} Da')
    return [Residue(r.mass + shift, parsed.spell(r.spelling), r.code) for r in residues]
