"""Seeded instances and the checks of their answers. Nothing here imports a solver, even ours."""
