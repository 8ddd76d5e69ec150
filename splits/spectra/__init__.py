"""Orders a peptide's residues from its MS/MS spectrum.

`splits` exports the public names: `read_mgf` (mgf), `Spectrum` (spectrum), `sequence` (order),
`Ranking` (ranking), and `sequence_all` and `Rankings` (many). Nothing is imported here, so that the
command's ``--help`` stays quick.
"""
