"""The peptides that a spectrum could be, as a Mealy machine that writes one residue a step.

A state remembers the residue last written, so each transition after the first is a bond. A run's
load is the mass before the bond: its split.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

from core.mealy.run import Transition
from splits.spectra.composition import Composition, Residue, Terminus
from splits.spectra.masses import WATER

START = "start"


@dataclass(frozen=True, eq=False)
class Space:
    """A machine and its census.

    Attributes
    ----------
    kinds
        For each state but the start, the residues that it stands for, which weigh the same.
    residue_mass, loads
        What the residues of a peptide are taken to weigh in all, and the least and most they may.
    digest
        Whether the census is a known composition, taken to come from a digested protein.
    """

    transitions: Sequence[Transition]
    final: Sequence[Hashable]
    census: Mapping[Hashable, int | tuple[int, int]]
    kinds: Mapping[Hashable, tuple[Residue, ...]]
    residue_mass: int
    loads: tuple[int, int]
    digest: bool = False
    n_terminus: Terminus = field(default_factory=Terminus)
    c_terminus: Terminus = field(default_factory=Terminus)

    @property
    def mass(self) -> int:
        """The mass of the whole, uncharged peptide."""
        return self.residue_mass + self.n_terminus.mass + self.c_terminus.mass + WATER

    def holds_protons(self, charge: int) -> bool:
        """Whether the peptide is known to have an arginine for each proton."""
        codes = [residue.code for kind in self.kinds.values() for residue in kind]
        return self.digest and codes.count("R") >= charge

    def residues(self, run: Sequence[Transition]) -> list[Residue]:
        """The residues of a run. Those of one kind come alphabetically."""
        left = {move.target: iter(self.kinds[move.target]) for move in run}
        return [next(left[move.target]) for move in run]

    def spell(self, body: str) -> str:
        """Put the terminal modifications around a string of residues."""
        return f"{self.n_terminus.spelling}{body}{self.c_terminus.spelling}"


def orders_of(composition: Composition) -> Space:
    """Every order of a composition. States and letters both number its kinds."""
    kinds: dict[Hashable, tuple[Residue, ...]] = dict(enumerate(composition.kinds))
    rings = [i for i, kind in kinds.items() if kind[0].first_only]
    transitions = [Transition(START, None, i, i) for i in rings or kinds]
    transitions += [
        Transition(i, None, j, j)
        for i, j in product(kinds, repeat=2)
        if j not in rings and (i != j or len(kinds[i]) > 1)
    ]
    return Space(
        transitions,
        list(kinds),
        {letter: len(kind) for letter, kind in kinds.items()},
        kinds,
        composition.residue_mass,
        (composition.residue_mass, composition.residue_mass),
        digest=True,
        n_terminus=composition.n_terminus,
        c_terminus=composition.c_terminus,
    )


def library_of(
    positions: Sequence[Sequence[tuple[Residue, ...]]], residue_mass: int, loads: tuple[int, int]
) -> Space:
    """Every peptide with one kind from each position. A state is a position and a choice there.

    The letters are masses, and only their sum is constrained.
    """
    kinds: dict[Hashable, tuple[Residue, ...]] = {}
    census: dict[Hashable, tuple[int, int]] = {}
    transitions: list[Transition] = []
    before: list[Hashable] = [START]
    for position, choices in enumerate(positions):
        states: list[Hashable] = [(position, choice) for choice in range(len(choices))]
        for state, kind in zip(states, choices, strict=True):
            kinds[state], mass = kind, kind[0].mass
            census[mass] = 0, census.get(mass, (0, 0))[1] + 1
            transitions += [Transition(source, None, mass, state) for source in before]
        before = states
    return Space(transitions, before, census, kinds, residue_mass, loads)
