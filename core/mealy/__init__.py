"""Mealy machines and the two census problems."""
