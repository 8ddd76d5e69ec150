"""The commands ``splits sequence`` and ``splits decode``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from core.cli import console
from core.errors import InputError
from core.result import Status
from core.tables import ReadOptions, check_outputs

if TYPE_CHECKING:
    from splits.spectra.many import Rankings
    from splits.spectra.ranking import Ranking
    from splits.spectra.spectrum import Spectrum, Unreadable

_LISTED = 20

Spectra = Annotated[
    Path,
    typer.Argument(metavar="SPECTRA", help="MS/MS spectra: MGF, mzML or MSP, perhaps gzipped."),
]
PeakTolerance = Annotated[str, typer.Option(metavar="ERROR", help="Of a peak's m/z, in Da or ppm.")]
Fragmentation = Annotated[
    str, typer.Option(metavar="METHOD", help="CID or HCD for b and y ions; ETD or ECD for c and z.")
]
Top = Annotated[int, typer.Option(metavar="N", help="How many orders to list.")]
Plot = Annotated[
    Path | None, typer.Option(metavar="FILE.html", help="Draw one annotated spectrum.")
]


@console.reads_tables
def sequence(
    spectra: Spectra,
    reading: ReadOptions,
    composition: Annotated[
        str | None, typer.Option(metavar="PROFORMA", help="One peptide's residues, in any order.")
    ] = None,
    title: Annotated[
        str | None, typer.Option(help="Which spectrum that is for, if the file has several.")
    ] = None,
    compositions: Annotated[
        Path | None,
        typer.Option(metavar="TABLE", help="For a whole file: columns title and composition."),
    ] = None,
    tolerance: PeakTolerance = "0.02Da",
    fragmentation: Fragmentation = "CID",
    top: Top = 5,
    plot: Plot = None,
    output: console.Output = None,
    as_json: console.Json = False,
    solver: console.Solver = "auto",
    time_limit: console.TimeLimit = 60,
    workers: console.Workers = None,
    scheduler: console.Scheduler = None,
) -> None:
    """Order a peptide's residues from its MS/MS spectrum, or those of a whole file."""
    from core.batch import open_executor
    from splits.spectra.files import scan_spectra
    from splits.spectra.order import rank_orders
    from splits.spectra.search import check_options

    check_outputs(output, plot, inputs=[spectra, compositions])
    options = check_options(tolerance, fragmentation, top, solver, time_limit)
    if composition is not None and compositions is None:
        if workers is not None or scheduler is not None:
            raise InputError("--workers and --scheduler are for a whole file, with --compositions")
        with console.working("Ordering"):
            spectrum = _choose(spectra, scan_spectra(spectra, reading.encoding), title)
            ranking = rank_orders(spectrum, composition, options)
        _report_one(ranking, output, plot, as_json)
    elif compositions is not None and composition is None:
        from splits.spectra.many import sequence_all

        if title is not None or plot is not None:
            raise InputError("--title and --plot are for one spectrum, with --composition")
        with open_executor(workers, scheduler) as executor:
            rankings = sequence_all(
                spectra,
                compositions,
                tolerance,
                fragmentation=fragmentation,
                top=top,
                time_limit=time_limit,
                executor=executor,
                progress=True,
                reading=reading,
            )
        _report_all(rankings, output, as_json, reading.skip_bad_rows)
    else:
        raise InputError("give either --composition, for one spectrum, or --compositions TABLE")


@console.reads_tables
def decode(
    spectra: Spectra,
    design: Annotated[
        str,
        typer.Argument(
            help="The choices at each position, as in AG/F,Y,Nle/K, or a table with the columns "
            "position, residue and, for residues of your own, mass."
        ),
    ],
    reading: ReadOptions,
    residue: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=MASS", help="A residue of your own, as in Nle=113.08406."),
    ] = None,
    title: Annotated[str | None, typer.Option(help="Decode only this spectrum.")] = None,
    tolerance: PeakTolerance = "0.02Da",
    fragmentation: Fragmentation = "CID",
    top: Top = 5,
    plot: Plot = None,
    output: console.Output = None,
    as_json: console.Json = False,
    solver: console.Solver = "auto",
    time_limit: console.TimeLimit = 60,
    workers: console.Workers = None,
    scheduler: console.Scheduler = None,
) -> None:
    """Find which peptide of a synthetic library each spectrum shows."""
    from core.batch import open_executor
    from splits.spectra.decoding import rank_library
    from splits.spectra.design import read_design
    from splits.spectra.files import scan_spectra
    from splits.spectra.many import decode_all
    from splits.spectra.search import check_options

    check_outputs(output, plot, inputs=[spectra, design])
    options = check_options(tolerance, fragmentation, top, solver, time_limit)
    named: dict[str, str] = {}
    for text in residue or ():
        name, _, mass = map(str.strip, text.partition("="))
        if not mass or named.setdefault(name, mass) != mass:
            raise InputError(f'--residue "{text}": give each name one mass, as in Nle=113.08406')
    if title is not None or plot is not None:
        if workers is not None or scheduler is not None:
            raise InputError("--workers and --scheduler are for a whole file; leave out --title")
        library = read_design(design, named, reading)
        with console.working("Decoding"):
            spectrum = _choose(spectra, scan_spectra(spectra, reading.encoding), title)
            ranking = rank_library(spectrum, library, options)
        _report_one(ranking, output, plot, as_json)
    with open_executor(workers, scheduler) as executor:
        rankings = decode_all(
            spectra,
            design,
            tolerance,
            residues=named,
            fragmentation=fragmentation,
            top=top,
            time_limit=time_limit,
            executor=executor,
            progress=True,
            reading=reading,
        )
    _report_all(rankings, output, as_json, reading.skip_bad_rows)


def _choose(path: Path, entries: "list[Spectrum | Unreadable]", title: str | None) -> "Spectrum":
    from splits.spectra.spectrum import Unreadable

    chosen = [entry for entry in entries if title in (None, entry.title)]
    if title is not None and len(chosen) > 1:
        raise InputError(f'{path}: {len(chosen)} spectra have the title "{title}"')
    if title is None and sum(not isinstance(entry, Unreadable) for entry in entries) <= 1:
        chosen = sorted(entries, key=lambda entry: not isinstance(entry, Unreadable))[:1]
    if len(chosen) != 1:
        problem = "choose a spectrum with --title" if title is None else f'no title is "{title}"'
        titles = ", ".join(f'"{entry.title}"' for entry in entries[:5])
        raise InputError(
            f"{path}: {problem}. The titles are {titles}{', ...' * (len(entries) > 5)}"
        )
    if isinstance(chosen[0], Unreadable):
        raise InputError(chosen[0].reason)
    return chosen[0]


def _report_one(ranking: "Ranking", output: Path | None, plot: Path | None, as_json: bool) -> None:
    console.say(*str(ranking).splitlines())
    solved = ranking.status.solved
    summary = {
        "title": ranking.spectrum.title,
        "status": str(ranking.status),
        "reason": ranking.reason,
        "sequence": ranking.sequence if solved else None,
        "pattern": ranking.pattern if solved else None,
        "probability": ranking.probability if solved else None,
        "charge": ranking.charge,
        "bound": ranking.bound,
        "warnings": list(ranking.warnings),
        "notes": list(ranking.notes),
        "bonds": [
            bond._asdict()
            | {"probability": bond.probability}
            | {"fragments": [fragment._asdict() for fragment in bond.fragments]}
            for bond in ranking.bonds
        ],
    }
    if plot and solved:
        console.write_figure(ranking.plot(), plot)
    console.emit(ranking.to_frame() if solved else None, output, as_json=as_json, summary=summary)
    console.finish(ranking.status)


def _report_all(rankings: "Rankings", output: Path | None, as_json: bool, lenient: bool) -> None:
    """Deliver every row. Errors set the exit code unless `lenient`, and then a time-out does."""
    from splits.spectra.many import FAILED

    frame = rankings.to_frame()
    counts = {str(status): int(n) for status, n in frame["status"].value_counts().items()}
    tally = ", ".join(f"{count:,} {status}" for status, count in counts.items())
    console.say(*rankings.notes, f"{len(frame):,} rows: {tally}.")
    remarks = [
        f"{title}: {reason if status == FAILED else ' '.join(ranking.warnings if ranking else ())}"
        for title, status, reason, ranking in zip(
            frame["title"], frame["status"], frame["reason"], rankings, strict=True
        )
        if status == FAILED or (ranking and ranking.warnings)
    ]
    if len(remarks) > _LISTED:
        remarks[_LISTED:] = [f"... and {len(remarks) - _LISTED:,} more, all in the result."]
    console.say(*remarks)
    console.emit(frame, output, as_json=as_json, summary={"counts": counts})
    if FAILED in counts and not lenient:
        raise typer.Exit(console.BAD_INPUT)
    if set(counts) == {Status.INFEASIBLE}:
        console.finish(Status.INFEASIBLE)
    console.finish(Status.UNKNOWN if Status.UNKNOWN in counts else Status.FEASIBLE)
