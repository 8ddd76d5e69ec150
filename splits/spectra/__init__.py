"""Orders a peptide's residues from its MS/MS spectrum."""
