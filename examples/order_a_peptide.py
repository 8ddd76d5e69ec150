"""Order a peptide's residues from its MS/MS spectrum, and see which bonds the peaks support."""

from pathlib import Path

import splits

spectra = splits.read_spectra(Path(__file__).parents[1] / "data" / "spectra.mgf")
ranking = splits.sequence(spectra[1], "C[Carbamidomethyl]DEFGHRTVY", tolerance="20ppm", top=5)

print(ranking)
print(ranking.to_frame().to_string(index=False))
for bond in ranking.bonds:
    ions = ", ".join(fragment.ion for fragment in bond.fragments)
    print(
        f"{bond.left}|{bond.right}: {bond.probability:.2f}, {ions if bond.evidenced else 'a guess'}"
    )

ranking.plot().write_html("spectrum.html")
