"""Runs real jobs, and pauses them when a temperature sensor says so."""
