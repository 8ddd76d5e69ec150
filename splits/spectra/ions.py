"""The types of fragment that a broken bond gives."""

from typing import NamedTuple

from splits.spectra.masses import AMMONIA, CARBONYL, ISOTOPE_STEP, WATER, formula_mass

MAX_PROTONS = 4
HYDROGEN = formula_mass("H")


class Ion(NamedTuple):
    """A type of fragment. It weighs its residues, plus `shift`, plus its protons.

    `family` and `kind` name its weights in the score. `offset` is the part of `shift` that sets it
    apart from the plain ion of its end.
    """

    series: str
    loss: str
    charge: int
    shift: int
    family: str
    kind: str
    offset: int = 0

    @property
    def main(self) -> bool:
        """Whether this is a plain b, y, c or z ion, the only ones taken as evidence of a bond."""
        return self.family in ("b", "y", "charged")

    @property
    def c_terminal(self) -> bool:
        return self.series in ("y", "z")


# The two residues around a bond, cut out together, with and without their last carbonyl.
_INTERNAL = (
    Ion("internal", "", 1, 0, "internal", "internal"),
    Ion("internal", "-CO", 1, -CARBONYL, "internal", "internal-CO", -CARBONYL),
)


def collision_ions(n_terminus: int, c_terminus: int, charge: int, phosphate: bool) -> list[Ion]:
    """What CID and HCD make of a precursor of this charge, given the masses on its ends."""
    changes = {"-H2O": -WATER, "-NH3": -AMMONIA, "+i": ISOTOPE_STEP}
    ions = [Ion("a", "", 1, n_terminus - CARBONYL, "minor", "a", -CARBONYL), *_INTERNAL]
    # The basic C-terminus can keep every proton; a b ion seldom does.
    for series, shift, most in (
        ("y", c_terminus + WATER, charge),
        ("b", n_terminus, max(charge - 1, 2)),
    ):
        ions += _plain(series, shift, min(most, charge), series)
        for name, change in changes.items():
            ions.append(Ion(series, name, 1, shift + change, "minor", series + name, change))
            if charge > 2:
                ions.append(Ion(series, name, 2, shift + change, "minor", f"{name} 2+", change))
        if phosphate:  # Too rare in the fitted data for a weight of its own.
            lost = formula_mass("H3PO4")
            ions.append(Ion(series, "-H3PO4", 1, shift - lost, "minor", "b-H2O", -lost))
    return ions


def electron_ions(n_terminus: int, c_terminus: int, charge: int) -> list[Ion]:
    """What ETD and ECD make. No such spectra were fitted, so both series count as y ions do."""
    c, z = n_terminus + AMMONIA, c_terminus + WATER - AMMONIA + HYDROGEN
    return [
        *_plain("c", c, charge - 1, "y"),
        *_plain("z", z, charge - 1, "y"),
        Ion("c", "-H", 1, c - HYDROGEN, "minor", "y+i", -HYDROGEN),
        Ion("z", "+H", 1, z + HYDROGEN, "minor", "y+i", HYDROGEN),
    ]


def _plain(series: str, shift: int, most: int, like: str) -> list[Ion]:
    return [Ion(series, "", 1, shift, like, like)] + [
        Ion(series, "", protons, shift, "charged", f"{like} {min(protons, 3)}+")
        for protons in range(2, min(most, MAX_PROTONS) + 1)
    ]
