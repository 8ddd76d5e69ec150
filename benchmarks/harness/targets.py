"""Keeps score of targets, so that one miss does not hide the figures after it."""

import os
import platform
import sys
from dataclasses import dataclass, field
from typing import NoReturn


@dataclass(frozen=True)
class Targets:
    missed: list[str] = field(default_factory=list)

    def at_most(self, name: str, value: float, most: float, unit: str = "") -> None:
        self.require(value <= most, f"{name}: {figure(value)}{unit} is over {most:,}{unit}")

    def require(self, is_met: bool, complaint: str) -> None:
        if not is_met:
            self.missed.append(complaint)

    def finish(self) -> NoReturn:
        """List the misses, and exit with code 1 if there are any."""
        print(f"\n{conditions()}")
        print("\n".join(f"Missed: {miss}" for miss in self.missed) or "Every target is met.")
        sys.exit(1 if self.missed else 0)


def conditions() -> str:
    return (
        f"Python {platform.python_version()} on {platform.system()} {platform.machine()}, "
        f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}."
    )


def figure(value: float) -> str:
    """Three significant digits, and no exponent.

    >>> figure(0.000012345), figure(2.5), figure(12345.6)
    ('0.0000123', '2.50', '12,346')
    """
    exponent = int(f"{value:.2e}".partition("e")[2])
    return f"{value:,.{max(0, 2 - exponent)}f}"
