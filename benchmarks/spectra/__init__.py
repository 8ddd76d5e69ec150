"""Fits the model behind `splits.sequence` and `splits.decode`, and measures it."""
