"""Reads Mascot generic format: blocks of ``KEY=value`` lines and peaks.

Each block is parsed on its own, so a fault names its line and need not cost the other spectra.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from core.errors import InputError
from splits.spectra.spectrum import MAX_CHARGE, MAX_MZ, MAX_PEAKS, MAX_SPECTRA, Spectrum, Unreadable

_COMMENT = ("#", ";", "!", "/")
_NUMBER = r"\+?(?:\d{1,40}(?:\.\d{0,40})?|\.\d{1,40})(?:[eE][+-]?\d{1,3})?"
# After m/z and intensity may come a charge or a label, but not another peak.
_PEAK = re.compile(rf"({_NUMBER})(?:\s+({_NUMBER})(?:\s+(?!{_NUMBER}\s+{_NUMBER}(?:\s|$))\S.*)?)?")
_PEPMASS = re.compile(rf"({_NUMBER})(?:\s+(?:-?{_NUMBER}|(?i:nan|none|null))(?:\s+(\S+))?)?")
_CHARGE = re.compile(r"([+-]?)(\d{1,2})(?:\.0)?([+-]?)")
_KEY = re.compile(r"((?:[A-Za-z_]|\d{1,3}[A-Za-z_/])[\w .:()%#\[\]/-]{0,100})=(.*)")
# Joining files that lack a last line end puts two markers on one line.
_MARKER = re.compile(r"(BEGIN|END)\s+IONS(\ufeff?BEGIN IONS)?\s*(?:[#;!].*)?", re.IGNORECASE)
# Nearly all of a file is runs of plain peaks, which are matched and parsed whole, for speed.
_PLAIN = r"[0-9]{1,6}(?:\.[0-9]{0,40})?[ \t]+[0-9]{1,40}(?:\.[0-9]{0,40})?(?:[eE][+-]?[0-9]{1,2})?"
_LINE = re.compile(rf"(?P<plain>(?:{_PLAIN}[ \t]*\n){{1,1000}})|[^\s\ufeff][^\n]*")


class _Line(NamedTuple):
    """A line that is not blank or, if `plain`, a run of peak lines known to be valid."""

    number: int
    text: str
    plain: bool


class _LineError(Exception):
    def __init__(self, line: _Line, complaint: str) -> None:
        text = line.text.partition("\n")[0].rstrip()
        shown = text if len(text) <= 60 else f"{text[:60]}..."
        super().__init__(f'line {line.number}: "{shown}" {complaint}')


def scan_mgf(text: str, name: str) -> list[Spectrum | Unreadable]:
    """The spectra of a file's text, with each bad one standing in its place."""
    entries: list[Spectrum | Unreadable] = []
    default_charge: _Line | None = None
    begun = False
    for opening, lines, closing in _blocks(text, name):
        keys = [(found[1].strip().upper(), line) for line in lines if (found := _key(line))]
        if not (opening or closing) and len(keys) == len(lines):
            default_charge = dict(keys).get("CHARGE", default_charge)
            continue
        begun = begun or bool(opening)
        if len(entries) == MAX_SPECTRA:
            raise InputError(f"{name}: the file has more than {MAX_SPECTRA:,} spectra, the limit")
        titles = (_value(line) for key, line in keys if key == "TITLE")
        title = next(titles, "") or f"spectrum {len(entries) + 1}"
        peaks = [line for line in lines if not _key(line)] if len(keys) < len(lines) else []
        try:
            if not opening:
                stray = peaks[0] if peaks else closing
                assert stray is not None
                raise _LineError(stray, "has no BEGIN IONS before it")
            if not closing:
                raise _LineError(opening, "has no END IONS; the file may be cut short")
            entries.append(_spectrum(title, keys, peaks, default_charge))
        except _LineError as fault:
            params = {key: _value(line) for key, line in keys}
            entries.append(Unreadable(title, params, f"{name}, {fault}"))
    if not begun:
        raise InputError(f"{name}: there is no line BEGIN IONS, so this is not an MGF file")
    return entries


def _blocks(text: str, name: str) -> Iterator[tuple[_Line | None, list[_Line], _Line | None]]:
    """Runs of lines, each with the BEGIN IONS before it and the END IONS after it, if any."""
    opening: _Line | None = None
    lines: list[_Line] = []
    number = position = length = 0
    for found in _LINE.finditer(text):
        number += text.count("\n", position, found.start())
        position = found.start()
        line = _Line(number + 1, found[0].rstrip(), bool(found["plain"]))
        if line.text.startswith(_COMMENT):
            continue
        if not (marker := _MARKER.fullmatch(line.text)):
            lines.append(line)
            length = (length if len(lines) > 1 else 0) + line.text.count("\n") + 1
            if length > MAX_PEAKS:
                raise InputError(
                    f"{name}, line {line.number}: a block has over {MAX_PEAKS:,} lines, the limit"
                )
        elif marker[1].upper() == "END":
            yield opening, lines, line
            opening, lines = line if marker[2] else None, []
        else:
            yield opening, lines, None
            opening, lines = line, []
    yield opening, lines, None


def _key(line: _Line) -> re.Match[str] | None:
    return _KEY.fullmatch(line.text) if "=" in line.text else None


def _value(line: _Line) -> str:
    return line.text.partition("=")[2].strip()


def _uncommented(text: str) -> str:
    return re.split(r"\s[#;!]", text, maxsplit=1)[0].rstrip()


def _spectrum(
    title: str, keys: list[tuple[str, _Line]], peaks: list[_Line], charge_line: _Line | None
) -> Spectrum:
    given: dict[str, _Line] = {}
    params: dict[str, str] = {}
    for key, line in keys:
        if key not in given:
            given[key], params[key] = line, _value(line)
        elif key not in ("TITLE", "PEPMASS", "CHARGE"):
            params[key] += f"\n{_value(line)}"
        elif _value(line) != params[key]:
            raise _LineError(line, f"contradicts line {given[key].number}")
    precursor = charge = None
    if charge_line := given.get("CHARGE", charge_line):
        charge = _charge(charge_line, _uncommented(_value(charge_line)))
    if params.get("PEPMASS"):
        line = given["PEPMASS"]
        found = _PEPMASS.fullmatch(_uncommented(_value(line)))
        if not found or float(found[1]) >= MAX_MZ:
            raise _LineError(line, f"is not an m/z below {MAX_MZ:,}{_advice(line)}")
        precursor = float(found[1]) or None  # Some programs write 0 for "not known".
        charge = _charge(line, found[2]) if found[2] else charge
    return Spectrum(*_peaks(peaks), precursor, charge, title, params)


def _charge(line: _Line, text: str) -> int | None:
    """The charge, or ``None`` if it is blank, 0, or a choice such as ``2+ and 3+``."""
    charges = set()
    for word in re.findall(r"[^\s,]+", text.lower().replace("and", " ")):
        if not (found := _CHARGE.fullmatch(word)) or (found[1] and found[3]):
            raise _LineError(line, f"is not a charge of up to {MAX_CHARGE}, such as 2+")
        charges.add(int(found[2]) * (-1 if "-" in word else 1))
    if len(charges) > 1 and max(charges) < 0:
        return max(charges)
    return (charges.pop() or None) if len(charges) == 1 else None


def _peaks(lines: list[_Line]) -> tuple[list[float], list[float]]:
    """A bare list of m/z values gets equal intensities."""
    mz: list[float] = []
    intensity: list[float] = []
    for line in lines:
        if line.plain:
            numbers = list(map(float, line.text.split()))
            mz += numbers[::2]
            intensity += numbers[1::2]
        elif found := _PEAK.fullmatch(_uncommented(line.text)):
            mz.append(float(found[1]))
            intensity += [float(found[2])] if found[2] else []
            if mz[-1] > MAX_MZ or float(found[2] or 0) > 1e300:
                raise _LineError(line, f"is beyond the limits, m/z {MAX_MZ:,} and intensity 1e300")
        else:
            raise _LineError(line, f"is not an m/z and an intensity, both 0 or more{_advice(line)}")
        if len(intensity) not in (0, len(mz)):
            raise _LineError(line, "breaks the rule that all peaks have an intensity, or none")
    return mz, intensity or [1] * len(mz)


def _advice(line: _Line) -> str:
    if "," in line.text:
        return "; MGF has a point for decimals and spaces between numbers"
    return ""
