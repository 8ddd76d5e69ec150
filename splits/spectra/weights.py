"""The fitted numbers behind scores and probabilities.

``weights.csv`` has a row for each term, and a column each for fine and coarse tolerances. It is
written by ``python -m benchmarks.spectra --write``. The manual credits the data.
"""

import csv
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple, TypeAlias

from splits.spectra.tolerance import Tolerance

PATH = Path(__file__).with_name("weights.csv")
COARSE = 0.1  # daltons at m/z 1,000, above which an instrument counts as an ion trap

#: A term that is left out weighs 0.
Weights: TypeAlias = Mapping[str, float]


class Fit(NamedTuple):
    fine: Weights
    coarse: Weights

    def at(self, tolerance: Tolerance) -> Weights:
        return self.coarse if is_coarse(tolerance) else self.fine


def is_coarse(tolerance: Tolerance) -> bool:
    return bool(tolerance.at(1000) > COARSE)


@cache
def shipped_fit() -> Fit:
    rows = list(csv.DictReader(PATH.read_text("utf-8").splitlines()))
    return Fit(*({row["term"]: float(row[column]) for row in rows} for column in Fit._fields))
