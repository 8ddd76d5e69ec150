"""Reads a ProForma string as a multiset of residues.

The order of the residues is forgotten here, so nothing later can depend on it.
"""

import re
from dataclasses import dataclass
from typing import NamedTuple

from core.errors import InputError
from splits.spectra import masses
from splits.spectra.modifications import TAG, closes_ring, read_tags

MAX_RESIDUES = 200
MAX_KINDS = 50
LIGHTEST = 10  # daltons
MAX_CHARACTERS = 20_000
# Residues this close in mass are one to any instrument: I and L, or D and deamidated N.
ALIKE = masses.DALTON // 10_000

_FIXED = re.compile(rf"<({TAG})@([A-Z](?:,[A-Z])*)>")
# Some programs mark the ends, as in n[43]AKc[-0.98]. In a lower-case peptide these are residues.
_N_TERMINUS = re.compile(rf"(?:n(?=\[[0-9]|{TAG}[A-Z]))?((?:{TAG})+)-?")
_MARKED_END = r"(?:c\[|(?<=[A-Z])c\[[+-])[0-9.]+\](?:/|$)"
_RESIDUE = re.compile(rf"(?!{_MARKED_END})([A-Za-z])((?:{TAG})*)")
_ENDING = re.compile(rf"(?:[-c]((?:{TAG})+))?(?:/\+?([1-9][0-9]?))?")
# What search engines put around a peptide: _SAMK_, or its neighbours in the protein, K.SAMK.R.
_WRAPPED = re.compile(r"_(.*)_|[A-Z-]\.(.*)\.[A-Z-]")
_UNORDERED = re.compile(rf"\(\?((?:[A-Za-z-]|{TAG})+)\)(?!{TAG})")


class Residue(NamedTuple):
    """An amino acid with its modifications. `mass` is in nanodaltons."""

    mass: int
    spelling: str
    code: str
    first_only: bool = False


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
    def residue_mass(self) -> int:
        return sum(kind[0].mass * len(kind) for kind in self.kinds)

    @property
    def mass(self) -> int:
        """The mass of the whole, uncharged peptide."""
        return self.residue_mass + self.n_terminus.mass + self.c_terminus.mass + masses.WATER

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
        bare = text.strip()
        if wrapped := _WRAPPED.fullmatch(bare):
            bare = wrapped[1] or wrapped[2] or ""
        return _parse(_UNORDERED.sub(r"\1", bare))
    except InputError as error:
        shown = text if len(text) <= 80 else f"{text[:80]}..."
        raise InputError(f'composition "{shown}": {error}') from None


def group_alike(residues: list[Residue]) -> tuple[tuple[Residue, ...], ...]:
    """The residues, lightest first, in groups that a spectrum cannot tell apart."""
    kinds: list[list[Residue]] = []
    for residue in sorted(residues, key=lambda residue: (residue.first_only, residue)):
        if kinds and not residue.first_only and residue.mass - kinds[-1][0].mass <= ALIKE:
            kinds[-1].append(residue)
        else:
            kinds.append([residue])
    return tuple(tuple(sorted(kind, key=lambda residue: residue.spelling)) for kind in kinds)


def _parse(text: str) -> Composition:
    position = 0
    fixed: dict[str, str] = {}
    while rule := _FIXED.match(text, position):
        for code in set(rule[2].split(",")):
            fixed[code] = fixed.get(code, "") + rule[1]
        position = rule.end()
    n_terminus = c_terminus = Terminus()
    ring = None
    if start := _N_TERMINUS.match(text, position):
        shift, ring = read_tags(start[1], "n")
        n_terminus, position = Terminus(shift, start[0]), start.end()
    residues = []
    while found := _RESIDUE.match(text, position):
        code = found[1].upper()
        if found[1].islower() and any(map(str.isupper, re.sub(TAG, "", text))):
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
        c_terminus = Terminus(read_tags(ending[1], "c")[0], text[position : ending.end(1)])
    if not 0 < len(residues) <= MAX_RESIDUES:
        raise InputError(f"it has {len(residues)} residues; it needs 1 to {MAX_RESIDUES}")
    if closer := _ring_closer(residues, ring, n_terminus):
        residues[residues.index(closer)] = closer._replace(first_only=True)
    if len(first := sorted(r.spelling for r in residues if r.first_only)) > 1:
        raise InputError(f"{first[0]} and {first[1]} cannot both be the first residue")
    if len(kinds := group_alike(residues)) > MAX_KINDS:
        raise InputError(f"it has {len(kinds)} different residue masses; the limit is {MAX_KINDS}")
    return Composition(kinds, n_terminus, c_terminus, int(ending[2] or 0) or None)


def _residue(code: str, tags: str) -> Residue:
    if code not in masses.RESIDUES and not (code == "X" and tags):
        advice = "; give its mass, as in X[+113.084]" if code == "X" else ""
        raise InputError(f'"{code}" is not an amino acid of known mass{advice}')
    shift, ring = read_tags(tags, code)
    mass = masses.RESIDUES.get(code, 0) + shift
    if mass < LIGHTEST * masses.DALTON:
        raise InputError(f"{code}{tags} would weigh {mass / masses.DALTON:.3f} Da")
    return Residue(mass, code + tags, code, ring is not None)


def _ring_closer(residues: list[Residue], named: str | None, terminus: Terminus) -> Residue | None:
    """The residue with which the N-terminus has closed a ring, if its name or mass tells."""
    if named:
        if able := [residue for residue in residues if residue.code == named]:
            return min(able)
        raise InputError(f"{terminus.spelling} forms from a first {named}, and there is no {named}")
    if any(residue.first_only for residue in residues):
        return None
    able = [r for r in residues if closes_ring(r.code, r.mass, terminus.mass)]
    return min(able) if len({residue.code for residue in able}) == 1 else None
