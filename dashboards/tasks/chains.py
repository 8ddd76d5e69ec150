"""The game, chain reconstruction and peptide ordering."""

import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import pandas as pd

import splits
from core.clock import Clock
from dashboards.background import Tell
from dashboards.files import File
from dashboards.tasks.answer import Answer
from splits.inputs import GAPS, JOBS, SPLITS, WEIGHTS, Argument, Inputs

_MOST_CHAINS = 50
#: Fewer chains are listed if they would hold more units than this.
_MOST_UNITS = 500_000
#: Parts the positions of a design, unless it is inside a modification's brackets.
_SLASH = re.compile(r"/(?![^\[]*\])")


class Chains(NamedTuple):
    """One reconstruction, and the chains that fit: a row for each unit of each."""

    found: splits.Reconstruction
    alternatives: pd.DataFrame
    complete: bool


@dataclass(frozen=True)
class Play:
    gaps: File
    jobs: File
    time_limit: float

    def run(self, tell: Tell) -> Answer:
        notes: list[str] = []
        gaps = _read(Inputs.amounts, GAPS, self.gaps, notes)
        jobs = _read(Inputs.units, JOBS, self.jobs, notes)
        tell("Playing")
        game = splits.play(gaps, jobs, time_limit=self.time_limit)
        table = game.to_frame() if game.status.solved else None
        return Answer(game.status, game.reason, tuple(notes), table, game)


@dataclass(frozen=True)
class Reconstruct:
    weights: File
    measured: File
    tolerance: str
    partial: bool
    time_limit: float

    def run(self, tell: Tell) -> Answer:
        clock, notes = Clock.start(self.time_limit), list[str]()
        problem = (
            _read(Inputs.units, WEIGHTS, self.weights, notes),
            _read(Inputs.amounts, SPLITS, self.measured, notes),
            self.tolerance,
        )
        tell("Reconstructing")
        found = splits.reconstruct(*problem, partial=self.partial, time_limit=clock.remaining)
        if not found.status.solved:
            return Answer(found.status, found.reason, tuple(notes))
        tell("Looking for other chains")
        reason, table = found.reason, found.to_frame()
        chains, complete = [found.chain], bool(found.unique)
        if not complete and not self.partial:  # Only chains that have every split can be listed.
            most = max(2, min(_MOST_CHAINS, _MOST_UNITS // len(found.chain)))
            chains, complete = _list_chains(problem, most, clock)
        rows = [
            (number, position, unit)
            for number, chain in enumerate(chains or [found.chain], 1)
            for position, unit in enumerate(chain, 1)
        ]
        listed = pd.DataFrame(rows, columns=["chain", "position", "unit"], dtype=object)
        return Answer(found.status, reason, tuple(notes), table, Chains(found, listed, complete))


class Library(NamedTuple):
    """A design, typed or as a table, and the masses of the visitor's own residues."""

    design: str | File
    residues: Mapping[str, str]


@dataclass(frozen=True)
class Order:
    """What is `known` of the peptide is its composition, or the library that it comes from."""

    spectrum: splits.Spectrum
    known: str | Library
    tolerance: str
    fragmentation: str
    time_limit: float

    def run(self, tell: Tell) -> Answer:
        tell("Ranking the orders")
        options: dict[str, Any] = {
            "fragmentation": self.fragmentation,
            "time_limit": self.time_limit,
        }
        with warnings.catch_warnings(action="ignore"):  # The ranking holds them too.
            if isinstance(self.known, str):
                ranking = splits.sequence(self.spectrum, self.known, self.tolerance, **options)
            else:
                design, residues = self.known
                # As a list, for typed text could be taken for the name of a file on the server.
                given = _SLASH.split(design) if isinstance(design, str) else design.open()
                ranking = splits.decode(
                    self.spectrum, given, self.tolerance, residues=residues, **options
                )
        table = ranking.to_frame() if ranking.status.solved else None
        notes = (*ranking.warnings, *ranking.notes)
        return Answer(ranking.status, ranking.reason, notes, table, ranking)


def _read(
    reader: Callable[..., object], argument: Argument, file: File, notes: list[str]
) -> object:
    inputs = Inputs(file.reading)
    with file.on_disk() as path:
        values = reader(inputs, argument, path)
    notes += [*inputs.notes, *(f"Skipped {row}" for row in inputs.skipped)]
    return values


def _list_chains(problem: tuple[Any, Any, str], most: int, clock: Clock) -> tuple[list[Any], bool]:
    """Up to `most` chains, and whether that is all of them."""
    chains: list[Any] = []
    try:
        chains.extend(islice(splits.chains(*problem, time_limit=clock.remaining), most + 1))
    except (TimeoutError, MemoryError):
        return chains[:most], False
    return chains[:most], len(chains) <= most
