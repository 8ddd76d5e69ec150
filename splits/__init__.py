"""Rebuilds a chain molecule from its weights and splits."""
