"""Reads a ProForma string as a multiset of residues.

The order of the residues is forgotten here, so nothing later can depend on it.
"""

import re
from dataclasses import dataclass
from difflib import get_close_matches
from fractions import Fraction
from typing import NamedTuple

from core.errors import InputError
from splits.spectra import masses

MAX_RESIDUES = 200
MAX_KINDS = 50
MAX_CHARACTERS = 20_000
# Residues this close in mass are one to any instrument: I and L, or D and deamidated N.
_ALIKE = masses.DALTON // 10_000

_BRACKETED = r"\[(?:[^\[\]]|\[[^\[\]]*\])*\]"
# Spectral libraries also write M+15.995, M(+15.99) and M(UniMod:35). K+2 could be a charge.
_SHIFT = r"[+-][0-9]{0,6}\.[0-9]{1,20}"
_TAG = rf"(?:{_BRACKETED}|{_SHIFT}|\((?:{_SHIFT}|(?i:unimod):[0-9]{{1,5}})\))"
_FIXED = re.compile(rf"<({_TAG})@([A-Z](?:,[A-Z])*)>")
_N_TERMINUS = re.compile(rf"((?:{_TAG})+)-?")
_RESIDUE = re.compile(rf"([A-Za-z])((?:{_TAG})*)")
_ENDING = re.compile(rf"(?:-((?:{_TAG})+))?(?:/\+?([1-9][0-9]?))?")
_MASS = re.compile(r"(?:(?:u|obs):)?([+-](?:[0-9]{1,6}(?:\.[0-9]{0,20})?|\.[0-9]{1,20}))")
_NAMES = {name: number for number, (name, _) in masses.MODIFICATIONS.items()} | masses.SYNONYMS
_ACCESSIONS = {name.lower(): number for name, number in _NAMES.items()} | {
    f"unimod:{number}": number for number in masses.MODIFICATIONS
}


class Residue(NamedTuple):
    """An amino acid with its modifications. `mass` is in nanodaltons."""

    mass: int
    spelling: str
    first_only: bool

    @property
    def code(self) -> str:
        return self.spelling[0]


class Terminus(NamedTuple):
    """The modifications of one end of the peptide."""

    mass: int = 0
    spelling: str = ""


@dataclass(frozen=True)
class Composition:
    """What a peptide is made of.

    Attributes
    ----------
    kinds
        The residues, lightest first, in groups that a spectrum cannot tell apart.
    """

    kinds: tuple[tuple[Residue, ...], ...]
    n_terminus: Terminus
    c_terminus: Terminus
    charge: int | None

    @property
    def length(self) -> int:
        return sum(map(len, self.kinds))

    @property
    def residue_mass(self) -> int:
        return sum(kind[0].mass * len(kind) for kind in self.kinds)

    @property
    def mass(self) -> int:
        """The mass of the whole, uncharged peptide."""
        return self.residue_mass + self.n_terminus.mass + self.c_terminus.mass + masses.WATER

    def arrange(self, order: list[int]) -> list[Residue]:
        """The residues for an order of kinds. Those of one kind come alphabetically."""
        left = [iter(kind) for kind in self.kinds]
        return [next(left[kind]) for kind in order]

    def spell(self, body: str) -> str:
        """Put the terminal modifications around a string of residues."""
        return f"{self.n_terminus.spelling}{body}{self.c_terminus.spelling}"


def read_composition(text: str) -> Composition:
    """Parse ProForma: residues, their modifications, fixed and terminal ones, and a charge.

    >>> composition = read_composition("[Acetyl]-LM[+15.995]IG")
    >>> [[residue.spelling for residue in kind] for kind in composition.kinds]
    [['G'], ['I', 'L'], ['M[+15.995]']]
    """
    if not isinstance(text, str):
        raise InputError(f'composition: {text!r} is not a string such as "AKC[Carbamidomethyl]G"')
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"composition: {len(text):,} characters; the limit is {MAX_CHARACTERS:,}")
    try:
        return _parse(text.strip())
    except InputError as error:
        shown = text if len(text) <= 80 else f"{text[:80]}..."
        raise InputError(f'composition "{shown}": {error}') from None


def _parse(text: str) -> Composition:
    position = 0
    fixed: dict[str, str] = {}
    while rule := _FIXED.match(text, position):
        for code in set(rule[2].split(",")):
            fixed[code] = fixed.get(code, "") + rule[1]
        position = rule.end()
    n_terminus = c_terminus = Terminus()
    if start := _N_TERMINUS.match(text, position):
        n_terminus, position = Terminus(_tags(start[1])[0], start[0]), start.end()
    residues = []
    while found := _RESIDUE.match(text, position):
        code = found[1].upper()
        if found[1].islower() and any(map(str.isupper, re.sub(_TAG, "", text))):
            # Many programs mark a modified residue this way, as in "AmK" or "ApSK".
            raise InputError(f'"{found[1]}" is lower case among capitals; write as in M[Oxidation]')
        residues.append(_residue(code, fixed.get(code, "") + found[2]))
        position = found.end()
    if not (ending := _ENDING.fullmatch(text, position)):
        raise InputError(
            f'cannot read "{text[position : position + 20]}" at character {position + 1}; write '
            "modifications as in M[Oxidation], M[+15.995], [Acetyl]-AK or AK-[Amidated]"
        )
    if ending[1]:
        c_terminus = Terminus(_tags(ending[1])[0], f"-{ending[1]}")
    if not 0 < len(residues) <= MAX_RESIDUES:
        raise InputError(f"it has {len(residues)} residues; it needs 1 to {MAX_RESIDUES}")
    if len(first := sorted(r.spelling for r in residues if r.first_only)) > 1:
        raise InputError(f"{first[0]} and {first[1]} cannot both be the first residue")
    if len(kinds := _group(residues)) > MAX_KINDS:
        raise InputError(f"it has {len(kinds)} different residue masses; the limit is {MAX_KINDS}")
    return Composition(kinds, n_terminus, c_terminus, int(ending[2] or 0) or None)


def _residue(code: str, tags: str) -> Residue:
    if code not in masses.RESIDUES:
        raise InputError(f'"{code}" is not an amino acid of known mass')
    shift, first_only = _tags(tags)
    mass = masses.RESIDUES[code] + shift
    if mass < 10 * masses.DALTON:
        raise InputError(f"{code}{tags} would weigh {mass / masses.DALTON:.3f} Da")
    return Residue(mass, code + tags, first_only)


def _tags(tags: str) -> tuple[int, bool]:
    """The mass of some bracketed modifications, and whether they tie a residue to the start."""
    read = [_modification(tag[1:-1] if tag[0] in "[(" else tag) for tag in re.findall(_TAG, tags)]
    shift = sum(mass for mass, _ in read)
    if abs(shift) > 10_000 * masses.DALTON:
        raise InputError(f"{tags} is beyond the limit of 10,000 Da")
    return shift, any(number in masses.FIRST_RESIDUE_ONLY for _, number in read)


def _modification(tag: str) -> tuple[int, int | None]:
    """The mass and Unimod accession of the first of ``a|b|c`` that is understood."""
    parts = [part.strip() for part in tag.split("|") if not part.lower().startswith("info:")]
    if not parts:
        return 0, None
    for part in parts:
        key = part.lower()
        if mass := _MASS.fullmatch(key):
            return round(Fraction(mass[1]) * masses.DALTON), None
        if key.startswith("formula:"):
            return masses.formula_mass(part.partition(":")[2]), None
        if number := _ACCESSIONS.get(key.removeprefix("u:")):
            return masses.formula_mass(masses.MODIFICATIONS[number][1]), number
    close = get_close_matches(parts[0].capitalize(), _NAMES, n=1)
    hint = f'did you mean "{close[0]}"? Otherwise ' if close else ""
    raise InputError(
        f'"{tag}" is not a known modification; {hint}give a signed mass, as in [+15.995], or a '
        "formula, as in [Formula:HPO3]"
    )


def _group(residues: list[Residue]) -> tuple[tuple[Residue, ...], ...]:
    kinds: list[list[Residue]] = []
    for residue in sorted(residues, key=lambda residue: (residue.first_only, residue)):
        if kinds and not residue.first_only and residue.mass - kinds[-1][0].mass <= _ALIKE:
            kinds[-1].append(residue)
        else:
            kinds.append([residue])
    return tuple(tuple(sorted(kind, key=lambda residue: residue.spelling)) for kind in kinds)
