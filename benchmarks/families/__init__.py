"""A file for each family: our public call, the peers' models, and the cases.

The models are those that a competent user would hand to a general solver. Equal items share one
counting variable, bounds are tight, and what cannot be reached is left out. The time to build a
model counts, as ours does.
"""
