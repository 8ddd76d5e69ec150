"""What the commands share: options, exit codes, and where results and messages go.

The result goes to standard output; the summary, progress and errors go to standard error. Nothing
heavy is imported until a command runs, so ``--help`` is quick. A command reads::

    app = console.new_app("What the program does.")

    @app.command()
    @console.reads_tables
    def solve(file: Path, reading: ReadOptions, output: console.Output = None) -> None:
        check_outputs(output, inputs=[file])
        with console.working("Solving"):
            result = ...
        console.say(str(result))
        console.emit(result.to_frame(), output)
        console.finish(result.status)

    def main() -> None:
        console.run(app)
"""

import atexit
import functools
import gc
import inspect
import os
import re
import signal
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn, TypeAlias

import typer

from core.errors import InputError
from core.result import Status
from core.tables.options import ReadOptions
from core.tables.output import write_text

if TYPE_CHECKING:
    from core.tables.writer import Chunks

EXIT_CODES = {Status.OPTIMAL: 0, Status.FEASIBLE: 0, Status.INFEASIBLE: 1, Status.UNKNOWN: 3}
BAD_INPUT = 2
#: Plotly's toolbar would otherwise offer to upload the user's data.
CHART_CONFIG = {"displaylogo": False, "showSendToCloud": False}
#: Python's own code for a crash is 1, which here would claim a proof of infeasibility.
_CRASHED = 70
_CLOSED_PIPE = 141
_TERMINAL_ROWS = 50
_OBJECTS_BETWEEN_COLLECTIONS = 100_000
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write .csv, .xlsx, .json or .parquet."),
]
Json = Annotated[bool, typer.Option("--json", help="Give the result as JSON.")]
# These are named after their parameters.
Gantt = Annotated[Path | None, typer.Option(metavar="FILE.html", help="Draw a Gantt chart.")]
Solver = Annotated[str, typer.Option(metavar="NAME", help="auto, glpk, or any that Pyomo knows.")]
TimeLimit = Annotated[float, typer.Option(metavar="SECONDS", help="Then give the best so far.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Run the solves in N processes.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run them on Dask.")]
Columns = Annotated[
    list[str] | None,
    typer.Option(metavar="ROLE=HEADER", help="Give a column its role. May be repeated."),
]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="Such as utf-8 or cp1251.")]
_Command: TypeAlias = Callable[..., None]


def flag(kind: Any, metavar: str | None, help: str, *names: str) -> Any:
    """The annotation of an option, which is named after its parameter unless `names` are given."""
    return Annotated[kind, typer.Option(*names, metavar=metavar, help=help)]


def flag_group(
    parameter: str, gather: Callable[..., object], **flags: tuple[Any, object]
) -> Callable[[_Command], _Command]:
    """A decorator that adds `flags`, each an annotation and a default, to a command.

    The command receives ``gather(**values)`` as its `parameter`.
    """

    def decorate(command: _Command) -> _Command:
        @functools.wraps(command)
        def with_flags(**arguments: Any) -> None:
            gathered = gather(**{name: arguments.pop(name) for name in flags})
            command(**arguments, **{parameter: gathered})

        keyword = inspect.Parameter.KEYWORD_ONLY
        added = [
            inspect.Parameter(name, keyword, default=default, annotation=annotation)
            for name, (annotation, default) in flags.items()
        ]
        own = inspect.signature(command).parameters.values()
        parameters = [each.replace(kind=keyword) for each in own if each.name != parameter] + added
        with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
        return with_flags

    return decorate


def _read_options(
    where: list[str] | None, units: list[str] | None = None, **others: Any
) -> ReadOptions:
    cells = _pairs(where or (), "--where", "HEADER=VALUE")
    return ReadOptions(where=cells, units=_pairs(_listed(units), "--units", "ROLE=UNIT"), **others)


_READING = {
    "encoding": (Encoding, None),
    "delimiter": (flag(str | None, "MARK", "A character, tab or space."), None),
    "decimal": (flag(str | None, "MARK", 'The decimal mark, "." or ",".'), None),
    "sheet": (flag(str | None, "NAME", "A sheet's name, or number from 1."), None),
    "date_order": (flag(str | None, "ORDER", "dmy, mdy or ymd."), None),
    "skip_bad_rows": (
        flag(bool, None, "Leave out rows with bad cells, and list them.", "--skip-bad-rows"),
        False,
    ),
    "where": (flag(list[str] | None, "HEADER=VALUE", "Keep only such rows."), None),
}
_UNITS = flag(list[str] | None, "ROLE=UNIT", "The unit of bare numbers, or mm:ss."), None
_INTERVAL = flag(str | None, "TIME", "The time between rows, if no column tells it."), None
reads_tables = flag_group("reading", _read_options, **_READING)
reads_quantities = flag_group("reading", _read_options, **_READING, units=_UNITS)
reads_logs = flag_group("reading", _read_options, **_READING, units=_UNITS, interval=_INTERVAL)


def new_app(help: str) -> typer.Typer:
    return typer.Typer(
        help=help,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,  # Loading Rich would double the time that --help takes.
        context_settings={"help_option_names": ["-h", "--help"]},
    )


def column_map(pairs: Sequence[str] | None) -> dict[str, str]:
    """The mapping that ``--columns`` spells.

    >>> column_map(["power=Mean, W", "job=id,duration=runtime"])
    {'power': 'Mean, W', 'job': 'id', 'duration': 'runtime'}
    """
    return _pairs(_listed(pairs), "--columns", "ROLE=HEADER")


def _listed(texts: Sequence[str] | None) -> list[str]:
    return [pair for text in texts or () for pair in re.split(r",(?=\s*\w+=)", text)]


def _pairs(pairs: Iterable[str], option: str, form: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for pair in pairs:
        name, _, value = (part.strip() for part in pair.partition("="))
        if not name or not value:
            raise InputError(f'{option}: "{pair}" is not {form}')
        if found.setdefault(name, value) != value:
            raise InputError(f'{option}: "{name}" is given twice')
    return found


def run(app: typer.Typer, arguments: Sequence[str] | None = None) -> NoReturn:
    """Run a program and exit. Only a fault of ours shows a traceback."""
    # Libraries make many objects and no garbage. Scanning them takes a sixth of a short run.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    try:
        with _unwinding_on_signals():
            app(arguments)
    except InputError as error:
        _fail(str(error), BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    except MemoryError:
        _fail("there is not enough memory for this input", EXIT_CODES[Status.UNKNOWN])
    except OSError as error:
        _fail(str(error), BAD_INPUT)
    except Exception:
        traceback.print_exc()
        sys.exit(_CRASHED)
    sys.exit(0)


def finish(status: Status) -> NoReturn:
    """End a command with the exit code for `status`."""
    raise typer.Exit(EXIT_CODES[status])


def say(*lines: str) -> None:
    """Print to standard error. Nothing in the text is taken as markup or a terminal code."""
    with suppress(OSError):
        for line in lines:
            print(_harmless(line), file=sys.stderr, flush=True)


def say_skipped(skipped: Sequence[str]) -> None:
    """List the rows that were left out on request."""
    if skipped:
        count = f"{len(skipped):,} bad row{'s' * (len(skipped) > 1)}"
        say(f"Skipped {count}:", *(f"  {row}" for row in skipped))


def emit(
    table: "Chunks | None",
    output: Path | None = None,
    *,
    as_json: bool = False,
    summary: Mapping[str, object] | None = None,
) -> None:
    """Deliver a result: to `output` if given, else aligned on a terminal and as CSV in a pipe.

    Parameters
    ----------
    table
        A DataFrame or its consecutive parts. ``None``, for no solution, yields only JSON.
    as_json
        Give one object, `summary` with the table under ``"rows"``. A ``.json`` file implies it.
    """
    from core.tables.writer import csv_pieces, json_pieces, write_table

    if str(output) == "-":
        output = None
    if wants_json(output, as_json):
        if output and output.suffix.lower() in (".xlsx", ".parquet"):
            raise InputError(f"{output}: such a file cannot hold JSON; leave out --json")
        emit_text(json_pieces(summary or {}, table), output)
    elif table is None:
        return
    elif output:
        write_table(table, output)
    else:
        emit_text(_aligned(table) if sys.stdout.isatty() else csv_pieces(table))


def wants_json(output: Path | None, as_json: bool) -> bool:
    return as_json or (output is not None and output.suffix.lower() == ".json")


def emit_text(text: str | Iterable[str], output: Path | None = None) -> None:
    """Deliver text, whole or in pieces, to `output` or else to standard output."""
    try:
        if output and str(output) != "-":
            write_text(text, output)
            return
        terminal = sys.stdout.isatty()
        if not terminal and hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", newline="")
        for piece in [text] if isinstance(text, str) else text:
            sys.stdout.write(_harmless(piece) if terminal else piece)
        sys.stdout.flush()
    except OSError as error:
        # Python flushes once more on its way out, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise typer.Exit(_CLOSED_PIPE) from None
        raise InputError(f"standard output: cannot be written: {error.strerror}") from None


def write_figure(figure: Any, output: Path) -> None:
    """Write a Plotly figure as a web page that needs no network."""
    write_text(figure.to_html(include_plotlyjs=True, config=CHART_CONFIG), output)


@contextmanager
def working(message: str) -> Iterator[Callable[[str], None]]:
    """Show a spinner and the elapsed time on a terminal. Yields a way to change the message."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as progress:
        task = progress.add_task(_harmless(message), total=None)
        yield lambda text: progress.update(task, description=_harmless(text))


def _aligned(table: "Chunks") -> Iterator[str]:
    """The top of a table for reading on a terminal."""
    import pandas as pd
    from rich.cells import cell_len

    from core.tables.exact import show
    from core.tables.spelling import cell_text
    from core.tables.writer import frames

    top: list[pd.DataFrame] = []
    for frame in frames(table):
        top.append(frame.head(_TERMINAL_ROWS + 1))
        if sum(map(len, top)) > _TERMINAL_ROWS:
            break
    if not top:
        return
    head = pd.concat(top)
    columns = []
    for header, series in head.head(_TERMINAL_ROWS).items():
        texts = [
            show(cell, 6) if isinstance(cell, float) and cell == cell else cell_text(cell)
            for cell in [header, *series]
        ]
        texts = [_harmless(" ".join(text.split())) for text in texts]
        width = max(map(cell_len, texts))
        padded = [(text, " " * (width - cell_len(text))) for text in texts]
        right = series.dtype.kind in "fiu"
        columns.append([pad + text if right else text + pad for text, pad in padded])
    for row in zip(*columns, strict=True):
        yield "  ".join(row).rstrip() + "\n"
    if len(head) > _TERMINAL_ROWS:
        yield f"... These are the first {_TERMINAL_ROWS} rows. For all, use -o FILE or a pipe.\n"


def _harmless(text: str) -> str:
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


def _fail(message: str, code: int) -> NoReturn:
    say(f"Error: {message}")
    sys.exit(code)


@contextmanager
def _unwinding_on_signals() -> Iterator[None]:
    """Make a request to stop unwind as Ctrl-C does, so that drafts and solvers are cleared up."""
    pid = os.getpid()

    def stop(number: int, _: object) -> None:
        if os.getpid() != pid:  # A forked worker must not run its parent's clean-up.
            os._exit(128 + number)
        sys.exit(128 + number)

    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    defaults = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    for number in defaults:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in defaults:
            signal.signal(number, signal.SIG_DFL)
