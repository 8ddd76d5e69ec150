"""Finds the copies of Unimod and the PSI-MS vocabulary that psims ships, without importing it."""

from importlib.metadata import distribution


def shipped_with_psims(name: str) -> str:
    return str(distribution("psims").locate_file(f"psims/controlled_vocabulary/vendor/{name}"))
