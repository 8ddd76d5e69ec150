"""Integer programs of few variables and large numbers, solved in a reduced lattice basis."""
