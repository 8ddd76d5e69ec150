"""Integer programs of few variables and large numbers, solved in a reduced lattice basis."""

#: Beyond this, a single reduction or linear program takes many seconds.
MOST_DIMENSIONS = 160
