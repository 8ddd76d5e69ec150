"""Scheduling as the paper's exists-word problem. `reduction` says how, and `solving` runs it."""
