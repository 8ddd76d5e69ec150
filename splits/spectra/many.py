"""Orders every spectrum of a file, each on its own and on any executor."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import cast, overload

import pandas as pd

from core.batch import Failure, Progress, solve_each
from core.errors import InputError
from core.tables import ReadOptions, Source
from splits.spectra.decoding import rank_library
from splits.spectra.design import Design, DesignLike, read_design
from splits.spectra.files import scan_spectra
from splits.spectra.order import rank_orders
from splits.spectra.pairing import Compositions, Pair, Pairing, pair_up, unpaired
from splits.spectra.ranking import Ranking
from splits.spectra.search import Options, check_options
from splits.spectra.spectrum import Spectrum, Unreadable

FAILED, SKIPPED = "error", "skipped"
_COLUMNS = {
    "title": "str",
    "composition": "str",
    "status": "str",
    "sequence": "string",
    "pattern": "string",
    "score": "float",
    "lead": "float",
    "evidenced": "Int64",
    "bonds": "Int64",
    "alternatives": "string",
    "warnings": "string",
    "notes": "string",
    "reason": "str",
    "probability": "float",
}


@dataclass(frozen=True, eq=False, repr=False)
class Rankings(Sequence[Ranking | None]):
    """A `Ranking` for each spectrum, in input order, or ``None`` where `to_frame` says why not."""

    _pairing: Pairing
    _outcomes: tuple[Ranking | Failure | None, ...]

    @overload
    def __getitem__(self, index: int) -> Ranking | None: ...
    @overload
    def __getitem__(self, index: slice) -> list[Ranking | None]: ...
    def __getitem__(self, index: int | slice) -> Ranking | list[Ranking | None] | None:
        if isinstance(index, slice):
            return [self[at] for at in range(len(self))[index]]
        outcome = self._outcomes[index]
        return outcome if isinstance(outcome, Ranking) else None

    def __len__(self) -> int:
        return len(self._outcomes)

    @property
    def notes(self) -> tuple[str, ...]:
        """Guesses made in reading the table of compositions."""
        return self._pairing.notes

    def to_frame(self) -> pd.DataFrame:
        """A row for each entry, followed by the other columns of the table of compositions.

        ``status`` is that of the ranking, ``error``, or ``skipped`` for a spectrum that has no
        composition. ``lead`` is the score less that of the second order.
        """
        pairs = self._pairing.pairs
        rows = [_row(pair, outcome) for pair, outcome in zip(pairs, self._outcomes, strict=True)]
        frame = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
        if not self._pairing.has_table:
            return frame.drop(columns="composition")
        others = self._pairing.others.rename(
            columns=lambda header: f"{header} (given)" if header in _COLUMNS else header
        )
        if any(pair.row is None for pair in pairs):  # Blanks would turn integers into floats.
            others = others.astype(object)
        others = others.reindex([-1 if pair.row is None else pair.row for pair in pairs])
        return pd.concat([frame, others.reset_index(drop=True)], axis="columns")

    def __repr__(self) -> str:
        ordered = sum(ranking is not None and ranking.status.solved for ranking in self)
        return f"<Rankings: {ordered:,} of {len(self):,} ordered>"


def sequence_all(
    spectra: Source | Iterable[Spectrum],
    compositions: Compositions,
    tolerance: str = "0.02Da",
    *,
    fragmentation: str = "CID",
    top: int = 5,
    solver: str = "auto",
    time_limit: float | None = 60,
    executor: Executor | None = None,
    progress: Progress = False,
    reading: ReadOptions | None = None,
) -> Rankings:
    """Run `sequence` on many spectra. A bad spectrum or composition costs only its own row.

    Parameters
    ----------
    spectra
        A file that `read_spectra` can read, or spectra.
    compositions
        A table, as a path or a DataFrame, with the columns ``composition`` and ``title`` (or
        ``scan``); or a mapping from title to composition.
    tolerance, fragmentation, top, solver
        As for `sequence`.
    time_limit
        Seconds for each spectrum.
    executor
        Any `concurrent.futures.Executor`, or a Dask client. ``None`` works in this process.
    progress
        ``True`` for a bar on a terminal, or a function of (spectra done, spectra in all).
    reading
        How to read the files, where that cannot be detected.

    Returns
    -------
    Rankings
        Warnings are kept in the results and not issued.

    Examples
    --------
    >>> spectra = [Spectrum([147.113, 218.150], [8, 5], 138.089, 2, title=name) for name in "ab"]
    >>> sequence_all(spectra, {"a": "KAG", "b": "K?G"}).to_frame()[["title", "status", "sequence"]]
      title   status sequence
    0     a  optimal      GAK
    1     b    error     <NA>
    """
    options = check_options(tolerance, fragmentation, top, solver, time_limit)
    pairing = pair_up(_entries(spectra, reading), compositions, reading)
    return _solve_all(partial(_order, options=options), pairing, executor, progress)


def decode_all(
    spectra: Source | Iterable[Spectrum],
    design: DesignLike,
    tolerance: str = "0.02Da",
    *,
    residues: Mapping[str, float | str] | None = None,
    fragmentation: str = "CID",
    top: int = 5,
    solver: str = "auto",
    time_limit: float | None = 60,
    executor: Executor | None = None,
    progress: Progress = False,
    reading: ReadOptions | None = None,
) -> Rankings:
    """Run `decode` on many spectra of one library. The other arguments are `sequence_all`'s.

    Examples
    --------
    >>> spectra = [Spectrum([147.113, 218.150], [8, 5], mz, 2) for mz in (138.089, 500)]
    >>> decode_all(spectra, ["AG", "AG", "KR"]).to_frame()[["status", "sequence"]]
           status sequence
    0     optimal      GAK
    1  infeasible     <NA>
    """
    options = check_options(tolerance, fragmentation, top, solver, time_limit)
    solve = partial(_decode, design=read_design(design, residues, reading), options=options)
    return _solve_all(solve, unpaired(_entries(spectra, reading)), executor, progress)


def _solve_all(
    solve: Callable[[Pair], Ranking],
    pairing: Pairing,
    executor: Executor | None,
    progress: Progress,
) -> Rankings:
    ready = [pair for pair in pairing.pairs if _ready(pair)]
    solved = iter(solve_each(solve, ready, executor, progress=progress, label="Ordering spectra"))
    return Rankings(
        pairing, tuple(next(solved) if _ready(pair) else None for pair in pairing.pairs)
    )


def _entries(
    spectra: Source | Iterable[Spectrum], reading: ReadOptions | None
) -> Sequence[Spectrum | Unreadable]:
    if isinstance(spectra, str | bytes | os.PathLike) or hasattr(spectra, "read"):
        return scan_spectra(cast(Source, spectra), getattr(reading, "encoding", None))
    entries = list(spectra) if isinstance(spectra, Iterable) else [spectra]
    for index, entry in enumerate(entries):
        if not isinstance(entry, Spectrum):
            raise InputError(f"spectra[{index}]: a {type(entry).__name__} is not a Spectrum")
    return entries


def _ready(pair: Pair) -> bool:
    return pair.row is not None and not pair.fault


def _order(pair: Pair, options: Options) -> Ranking:
    assert pair.spectrum is not None
    return rank_orders(pair.spectrum, pair.composition, options)


def _decode(pair: Pair, design: Design, options: Options) -> Ranking:
    assert pair.spectrum is not None
    return rank_library(pair.spectrum, design, options)


def _row(pair: Pair, outcome: Ranking | Failure | None) -> dict[str, object]:
    row: dict[str, object] = {"title": pair.title, "composition": pair.composition}
    if not isinstance(outcome, Ranking):
        if fault := pair.fault or str(outcome or ""):
            return row | {"status": FAILED, "reason": fault}
        return row | {"status": SKIPPED, "reason": "The table has no composition for it."}
    row |= {
        "status": str(outcome.status),
        "reason": outcome.reason,
        "warnings": " ".join(outcome.warnings),
        "notes": " ".join(outcome.notes),
    }
    if scores := outcome.scores:
        row |= {
            "sequence": outcome.sequence,
            "pattern": outcome.pattern,
            "probability": outcome.probability,
            "score": scores[0],
            "lead": round(scores[0] - scores[1], 3) if len(scores) > 1 else None,
            "evidenced": sum(bond.evidenced for bond in outcome.bonds),
            "bonds": len(outcome.bonds),
            "alternatives": " ".join(outcome.candidates[1:]),
        }
    return row
