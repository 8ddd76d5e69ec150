"""Find which peptide of a bead library each spectrum shows, and draw the surest.

The spectra are simulated.
"""

from pathlib import Path

import splits

UNNATURAL = {"Aib": 85.05276, "Cha": 153.11536, "Nal": 197.08406, "Orn": 114.07932}
VARIED = ["A", "D", "F", "L", "S", *UNNATURAL]
DESIGN = [VARIED] * 7 + [["K-[Amidated]"]]

spectra = splits.read_spectra(Path(__file__).parents[1] / "data" / "beads.mgf")
rankings = splits.decode_all(spectra, DESIGN, "20ppm", residues=UNNATURAL)
print(rankings.to_frame()[["title", "pattern", "probability"]].to_string(index=False))

surest = max(filter(None, rankings), key=lambda ranking: ranking.probability)
surest.plot().write_html("bead.html")
