"""Monoisotopic masses of residues and modifications, in whole nanodaltons.

Integers add exactly, so two sets of residues with the same atoms (N and GG) weigh exactly the same.
Names, accession numbers and formulas of modifications follow Unimod (unimod.org).
"""

import re

from core.errors import InputError

DALTON = 10**9
PROTON = 1_007_276_467

_ATOMS = {
    "H": 1_007_825_032,
    "2H": 2_014_101_778,
    "C": 12_000_000_000,
    "12C": 12_000_000_000,
    "13C": 13_003_354_835,
    "N": 14_003_074_004,
    "14N": 14_003_074_004,
    "15N": 15_000_108_899,
    "O": 15_994_914_620,
    "18O": 17_999_159_613,
    "F": 18_998_403_163,
    "Na": 22_989_769_282,
    "P": 30_973_761_998,
    "S": 31_972_071_174,
    "Cl": 34_968_852_682,
    "K": 38_963_706_486,
    "Br": 78_918_337_600,
    "Se": 79_916_521_800,
    "I": 126_904_471_900,
}
_ATOM = re.compile(r"(?:\[(\d+[A-Z][a-z]?) ?(-?\d{1,4})?\]|([A-Z][a-z]?)(-?\d{1,4})?) *", re.ASCII)


def formula_mass(formula: str) -> int:
    """The mass of a ProForma formula, with isotopes in brackets.

    >>> formula_mass("H2O"), formula_mass("C-6[13C6]")
    (18010564684, 6020129010)
    """
    atoms = [(a or b, int(m or n or 1)) for a, m, b, n in _ATOM.findall(formula)]
    if not atoms or _ATOM.sub("", formula) or any(atom not in _ATOMS for atom, _ in atoms):
        raise InputError(f'"{formula}" is not a formula over {", ".join(_ATOMS)}')
    return sum(_ATOMS[atom] * count for atom, count in atoms)


WATER = formula_mass("H2O")
AMMONIA = formula_mass("NH3")
CARBONYL = formula_mass("CO")
ISOTOPE_STEP = formula_mass("[13C]C-1")

RESIDUES = {
    code: formula_mass(formula)
    for code, formula in {
        "A": "C3H5NO",
        "C": "C3H5NOS",
        "D": "C4H5NO3",
        "E": "C5H7NO3",
        "F": "C9H9NO",
        "G": "C2H3NO",
        "H": "C6H7N3O",
        "I": "C6H11NO",
        "J": "C6H11NO",
        "K": "C6H12N2O",
        "L": "C6H11NO",
        "M": "C5H9NOS",
        "N": "C4H6N2O2",
        "O": "C12H19N3O2",
        "P": "C5H7NO",
        "Q": "C5H8N2O2",
        "R": "C6H12N4O",
        "S": "C3H5NO2",
        "T": "C4H7NO2",
        "U": "C3H5NOSe",
        "V": "C5H9NO",
        "W": "C11H10N2O",
        "Y": "C9H9NO2",
    }.items()
}

MODIFICATIONS = {
    1: ("Acetyl", "C2H2O"),
    2: ("Amidated", "HNO-1"),
    3: ("Biotin", "C10H14N2O2S"),
    4: ("Carbamidomethyl", "C2H3NO"),
    5: ("Carbamyl", "CHNO"),
    6: ("Carboxymethyl", "C2H2O2"),
    7: ("Deamidated", "H-1N-1O"),
    17: ("NIPCAM", "C5H9NO"),
    21: ("Phospho", "HO3P"),
    23: ("Dehydrated", "H-2O-1"),
    24: ("Propionamide", "C3H5NO"),
    26: ("Pyro-carbamidomethyl", "C2O"),
    27: ("Glu->pyro-Glu", "H-2O-1"),
    28: ("Gln->pyro-Glu", "H-3N-1"),
    30: ("Cation:Na", "H-1Na"),
    31: ("Pyridylethyl", "C7H7N"),
    34: ("Methyl", "CH2"),
    35: ("Oxidation", "O"),
    36: ("Dimethyl", "C2H4"),
    37: ("Trimethyl", "C3H6"),
    39: ("Methylthio", "CH2S"),
    40: ("Sulfo", "O3S"),
    41: ("Hex", "C6H10O5"),
    43: ("HexNAc", "C8H13NO5"),
    44: ("Farnesyl", "C15H24"),
    45: ("Myristoyl", "C14H26O"),
    47: ("Palmitoyl", "C16H30O"),
    53: ("HNE", "C9H16O2"),
    55: ("Glutathione", "C10H15N3O6S"),
    56: ("Acetyl:2H(3)", "C2H-1[2H3]O"),
    58: ("Propionyl", "C3H4O"),
    64: ("Succinyl", "C4H4O3"),
    108: ("Nethylmaleimide", "C6H7NO2"),
    121: ("GG", "C4H6N2O2"),
    122: ("Formyl", "CO"),
    136: ("Benzoyl", "C7H4O"),
    188: ("Label:13C(6)", "C-6[13C6]"),
    199: ("Dimethyl:2H(4)", "C2[2H4]"),
    214: ("iTRAQ4plex", "C4[13C3]H12N[15N]O"),
    259: ("Label:13C(6)15N(2)", "C-6[13C6]N-2[15N2]"),
    267: ("Label:13C(6)15N(4)", "C-6[13C6]N-4[15N4]"),
    275: ("Nitrosyl", "H-1NO"),
    295: ("dHex", "C6H10O4"),
    299: ("Carboxy", "CO2"),
    312: ("Cysteinyl", "C3H5NO2S"),
    330: ("Dimethyl:2H(6)13C(2)", "[13C2]H-2[2H6]"),
    345: ("Trioxidation", "O3"),
    351: ("Trp->Kynurenin", "C-1O"),
    354: ("Nitro", "H-1NO2"),
    385: ("Ammonia-loss", "H-3N-1"),
    425: ("Dioxidation", "O2"),
    481: ("Label:2H(4)", "H-4[2H4]"),
    510: ("Dimethyl:2H(4)13C(2)", "[13C2][2H4]"),
    530: ("Cation:K", "H-1K"),
    535: ("LRGG", "C16H29N7O4"),
    730: ("iTRAQ8plex", "C7[13C7]H24N3[15N]O3"),
    737: ("TMT6plex", "C8[13C4]H20N[15N]O2"),
    738: ("TMT2plex", "C11[13C]H20N2O2"),
    739: ("TMT", "C12H20N2O2"),
    747: ("Malonyl", "C3H2O3"),
    1289: ("Butyryl", "C4H6O"),
    1363: ("Crotonyl", "C4H4O"),
    1848: ("Glutarylation", "C5H6O3"),
    1849: ("hydroxyisobutyryl", "C4H6O2"),
    2016: ("TMTpro", "C8[13C7]H25N[15N2]O3"),
    2017: ("TMTpro_zero", "C15H25N3O3"),
    2114: ("Lactylation", "C3H4O2"),
}

# Other names in common use.
SYNONYMS = {
    "Acetylation": 1,
    "Amidation": 2,
    "Carbamidomethylation": 4,
    "Carbamylation": 5,
    "Deamidation": 7,
    "Phosphorylation": 21,
    "Methylation": 34,
    "GlyGly": 121,
    "TMT10plex": 737,
    "TMT11plex": 737,
    "Gluratylation": 1848,  # Unimod's own spelling
    "TMT16plex": 2016,
}

# MaxQuant's abbreviations.
ABBREVIATIONS = {"ac": 1, "cam": 4, "de": 7, "ph": 21, "ox": 35, "gl": 121}

# These close a ring between an amino acid and the free amine, so that residue comes first.
RINGS = {26: "C", 27: "E", 28: "Q"}
