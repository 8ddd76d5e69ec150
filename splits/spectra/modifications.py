"""Reads the modifications of one residue or terminus, as ProForma and search engines write them."""

import gzip
import re
from difflib import get_close_matches
from fractions import Fraction
from functools import cache
from xml.etree import ElementTree

from core.errors import InputError
from splits.spectra import masses
from splits.spectra.masses import DALTON, formula_mass
from splits.spectra.vocabularies import shipped_with_psims

_BRACKETED = r"\[(?:[^\[\]]|\[[^\[\]]*\])*\]"
_PARENTHESISED = r"\((?!\?)(?:[^()]|\([^()]*\))+\)"
# M+15.995 needs its decimal point, since K+2 could be a charge.
TAG = rf"(?:{_BRACKETED}|{_PARENTHESISED}|[+-][0-9]{{0,6}}\.[0-9]{{1,20}})"

_MASS = re.compile(r"(?:(?:u|obs):)?([+-]?)([0-9]{1,6}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})")
_SITE = re.compile(r" +\([^()]*\)$")  # as in "Oxidation (M)"
_SHIFTS = {number: formula_mass(formula) for number, (_, formula) in masses.MODIFICATIONS.items()}
_NAMES = {name: number for number, (name, _) in masses.MODIFICATIONS.items()} | masses.SYNONYMS
_ACCESSIONS = (
    {name.lower(): number for name, number in _NAMES.items()}
    | {f"unimod:{number}": number for number in masses.MODIFICATIONS}
    | masses.ABBREVIATIONS
)
# Some programs write the mass of the residue or end together with its modification, as in M[147].
_SITE_MASSES = masses.RESIDUES | {"n": formula_mass("H"), "c": formula_mass("OH")}
_USUAL = {
    **{"C": (4, 26), "E": (27,), "K": (1, 121, 259, 737), "M": (35,), "N": (7,), "Q": (7, 28)},
    **{"R": (267,), "S": (21,), "T": (21,), "Y": (21,), "n": (1, 737), "c": (2,)},
}
_CLOSE = DALTON // 100
_ROUNDED = DALTON // 20  # so that -17 is a loss of ammonia
# The shift of a first residue before it closes a ring with the N-terminus, and after.
_CLOSURES = {"C": (_SHIFTS[4], _SHIFTS[26]), "E": (0, _SHIFTS[27]), "Q": (0, _SHIFTS[28])}


def read_tags(tags: str, site: str) -> tuple[int, str | None]:
    """The mass of some modifications and, if they close a ring, the amino acid that comes first.

    `site` is the amino acid that carries them, or ``n`` or ``c`` for a terminus.

    >>> read_tags("(ox)", "M") == read_tags("(Oxidation (M))", "M") == read_tags("[147]", "M")
    True
    """
    read = [_read(tag[1:-1] if tag[0] in "[(" else tag, site) for tag in re.findall(TAG, tags)]
    shift = sum(mass for mass, _ in read)
    if abs(shift) > 10_000 * DALTON:
        raise InputError(f"{tags} is beyond the limit of 10,000 Da")
    # Glutamate can lose water anywhere in the chain, so its mass alone does not show a ring.
    if site in ("C", "Q") and abs(shift - _CLOSURES[site][1]) < _ROUNDED:
        return shift, site
    return shift, next((masses.RINGS[n] for _, n in read if n in masses.RINGS), None)


def closes_ring(code: str, mass: int, terminal_shift: int) -> bool:
    """Whether a first residue of this mass would shift the N-terminus so by closing a ring."""
    if code not in _CLOSURES:
        return False
    before, after = (masses.RESIDUES[code] + shift for shift in _CLOSURES[code])
    return abs(mass - before) < _ROUNDED and abs(mass + terminal_shift - after) < _ROUNDED


def _read(tag: str, site: str) -> tuple[int, int]:
    """The mass and Unimod accession (or 0) of the first of ``a|b|c`` that is understood."""
    parts = [part.strip() for part in tag.split("|") if not part.lower().startswith("info:")]
    if not parts:
        return 0, 0
    for part in parts:
        key = part.lower()
        if mass := _MASS.fullmatch(key):
            return _by_mass(mass[1], mass[2], site)
        if key.startswith("formula:"):
            return formula_mass(part.partition(":")[2]), 0
        key = _SITE.sub("", key.removeprefix("u:"))
        if key == "gl" and site != "K":  # MaxQuant cuts GlyGly, Gln-> and Glu-> alike.
            break
        if number := _ACCESSIONS.get(key):
            return _SHIFTS[number], number
        if key in _unimod():
            return _unimod()[key]
    close = get_close_matches(parts[0].capitalize(), _NAMES, n=1)
    hint = f'did you mean "{close[0]}"? Otherwise ' if close else ""
    raise InputError(
        f'"{tag}" is not a known modification; {hint}give a signed mass, as in [+15.995], or a '
        "formula, as in [Formula:HPO3]"
    )


def _by_mass(sign: str, digits: str, site: str) -> tuple[int, int]:
    mass = round(Fraction(sign + digits) * DALTON)
    if not sign and site != "X":
        whole = "." not in digits
        for number in _USUAL.get(site, ()):
            if abs(_SITE_MASSES[site] + _SHIFTS[number] - mass) < (DALTON / 2 if whole else _CLOSE):
                return _SHIFTS[number], number
        if whole:
            raise InputError(
                f'"{digits}" could be a shift or a whole residue; give a signed mass, as in '
                "[+15.995]"
            )
    return mass, 0


@cache
def _unimod() -> dict[str, tuple[int, int]]:
    """All of Unimod, by name and accession, from the copy that psims ships."""
    with gzip.open(shipped_with_psims("unimod_tables.xml.gz")) as file:
        rows = ElementTree.parse(file).findall(".//{*}modifications_row")
    table = {}
    for column, prefix in ("code_name", ""), ("ex_code_name", ""), ("record_id", "unimod:"):
        for row in rows:
            if name := row.get(column):
                mass = round(Fraction(row.attrib["mono_mass"]) * DALTON)
                table[prefix + name.lower()] = mass, int(row.attrib["record_id"])
    return table
