"""Reads MSP libraries: ``Key: value`` lines from ``Name:`` to ``Num peaks:``, then peaks."""

import re
from collections.abc import Iterator
from typing import TypeAlias

from core.errors import InputError
from core.tables import quote
from splits.spectra.spectrum import MAX_SPECTRA, Spectrum, Unreadable

_Lines: TypeAlias = list[tuple[int, str]]

_KEY = re.compile(r"([A-Za-z][\w #/.()-]{0,100}):(.*)")
_NUMBER = r"(?:[0-9]{1,40}\.?[0-9]{0,40}|\.[0-9]{1,40})(?:[eE][+-]?[0-9]{1,3})?"
_PEAK = re.compile(rf"({_NUMBER})\s+({_NUMBER})(?:\s+(?!{_NUMBER}\s+{_NUMBER}(?:\s|$))\S.*)?")
_IN_COMMENT = re.compile(r'(?<!\S)([A-Za-z]\w*)=("[^"]*"|\S*)')
_CHARGE = re.compile(r"([+-]?)([0-9]{1,2})([+-]?)")
_NAMED_CHARGE = re.compile(r"[A-Z)\]]/([0-9]{1,2})(?:_|$)")
_PRECURSOR_KEYS = "PRECURSORMZ", "PRECURSOR_MZ", "PARENT", "MZ_EXACT"


def scan_msp(text: str, name: str) -> list[Spectrum | Unreadable]:
    """The spectra of a file's text, with each bad one standing in its place."""
    entries: list[Spectrum | Unreadable] = []
    for keys, peaks in _records(text):
        if len(entries) == MAX_SPECTRA:
            raise InputError(f"{name}: the file has more than {MAX_SPECTRA:,} spectra, the limit")
        params: dict[str, str] = {}
        for _, line in keys:
            key, _, value = map(str.strip, line.partition(":"))
            key = "NUM PEAKS" if key.upper() == "NUMPEAKS" else key.upper()
            params[key] = f"{params[key]}\n{value}" if key in params else value
        for key, value in _IN_COMMENT.findall(params.get("COMMENT", params.get("COMMENTS", ""))):
            params.setdefault(key.upper(), value.strip('"'))
        title = params.get("NAME") or f"spectrum {len(entries) + 1}"
        try:
            entries.append(_spectrum(title, params, peaks))
        except InputError as error:
            place = f"{name}, the spectrum from line {(keys or peaks)[0][0]}"
            entries.append(Unreadable(title, params, f"{place}: {error}"))
    return entries


def _records(text: str) -> Iterator[tuple[_Lines, _Lines]]:
    """The numbered key lines and peak lines of each record."""
    keys: _Lines = []
    peaks: _Lines = []
    counted = False
    for number, raw in enumerate(text.split("\n"), 1):
        if not (line := raw.strip().lstrip("\ufeff")) or line.startswith("#"):
            continue
        if not (key := _KEY.fullmatch(line)):
            peaks.append((number, line))
            continue
        if peaks or counted:
            yield keys, peaks
            keys, peaks = [], []
        keys.append((number, line))
        counted = key[1].upper().replace(" ", "") == "NUMPEAKS"
    yield keys, peaks


def _spectrum(title: str, params: dict[str, str], lines: _Lines) -> Spectrum:
    mz, intensity = [], []
    for number, line in lines:
        for part in filter(None, map(str.strip, re.sub(r'"[^"]*"', " ", line).split(";"))):
            if not (peak := _PEAK.fullmatch(part)):
                raise InputError(f"{quote(part)} on line {number} is not an m/z and an intensity")
            mz.append(float(peak[1]))
            intensity.append(float(peak[2]))
    if (stated := params.get("NUM PEAKS")) is None:
        raise InputError("it has no line Num peaks; the file may be cut short")
    if stated != str(len(mz)):
        raise InputError(f"Num peaks is {quote(stated)}, but {len(mz):,} follow")
    precursor = next((params[key] for key in _PRECURSOR_KEYS if params.get(key)), "0")
    if not re.fullmatch(_NUMBER, precursor):
        raise InputError(f"the precursor {quote(precursor)} is not an m/z")
    named = _NAMED_CHARGE.search(title)
    text = params.get("CHARGE") or (named[1] if named else "0")
    if not (found := _CHARGE.fullmatch(text)):
        raise InputError(f"the charge {quote(text)} is not one such as 2+")
    charge = int(found[2]) * (-1 if "-" in text else 1)
    return Spectrum(mz, intensity, float(precursor) or None, charge or None, title, params)
