"""Us and the peers side by side, each in a process of its own, with every answer checked.

    python -m benchmarks [FAMILY ...] [--limit SECONDS] [--only TEXT]
                         [--frobenius FILE.jsonl] [--cars FILE.txt]

The ratio is a peer's time to a proven answer over ours. A missed target ends in exit code 1.
"""

import argparse
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from benchmarks import scale
from benchmarks.comparison import Entry, Outcome, compare, hold_to_target, ratio
from benchmarks.families import cars, heat, matching, sums, words
from benchmarks.families.case import Case
from benchmarks.harness.targets import Targets, conditions, figure

FAMILIES: dict[str, Callable[[], Iterator[Case]]] = {
    "heat": heat.heat,
    "sums": sums.sums,
    "frobenius": sums.frobenius,
    "matching": matching.matching,
    "words": words.words,
    "rosters": words.rosters,
    "chains": words.chains,
    "cars": cars.cars,
}
NAMES = [*FAMILIES, "scale"]
_ROW = "  {:<19}{:<11}{:>10}{:>7}{:>9}  {}"


def table(entries: Sequence[Entry]) -> str:
    rows = [_ROW.format("", "", "seconds", "MB", "ratio", "answer")]
    for entry in entries:
        seconds = "> " * (entry.outcome is Outcome.TIMED_OUT) + figure(entry.seconds)
        rows.append(
            _ROW.format(
                entry.name,
                entry.outcome,
                "-" if entry.outcome is Outcome.FAILED else seconds,
                f"{entry.megabytes:,.0f}" if entry.megabytes else "-",
                "" if entry is entries[0] else ratio(entry, entries[0]),
                f"{'' if entry.score is None else format(entry.score, ',')} {entry.note}".strip()
                or "solved",
            )
        )
    return "\n".join(rows)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__.splitlines()[0])
    parser.add_argument("families", nargs="*", help=f"any of {', '.join(NAMES)}")
    parser.add_argument(
        "--limit",
        type=float,
        help="seconds for each run; a peer's default is 5, or on a large case 120 times our time",
    )
    parser.add_argument("--only", default="", help="run the cases with this text in their name")
    parser.add_argument("--frobenius", type=Path, help="knapsacks to use in place of our own")
    parser.add_argument("--cars", type=Path, help="CSPLib's car sequences, in place of our own")
    arguments = parser.parse_args()
    families = dict(FAMILIES)
    for family, cases in {"frobenius": sums.frobenius, "cars": cars.cars}.items():
        path = getattr(arguments, family)
        if path and not path.is_file():
            parser.error(f"--{family}: {path} is not a file")
        families[family] = partial(cases, path)
    names = arguments.families or NAMES
    for unknown in set(names) - set(NAMES):
        parser.error(f"{unknown!r} is not one of {', '.join(NAMES)}")
    if arguments.limit is not None and not arguments.limit > 0:
        parser.error(f"--limit: {arguments.limit} is not positive")
    chosen = [
        (family, case)
        for family in names
        if family in families
        for case in families[family]()
        if arguments.only in case.name
    ]
    has_scale = "scale" in names and not arguments.only
    if not (chosen or has_scale):
        parser.error(f"--only: no case has {arguments.only!r} in its name")
    print(conditions())
    targets = Targets()
    for family, case in chosen:
        print(f"\n{family}: {case.name}" + f" ({case.target})" * bool(case.target), flush=True)
        entries = compare(case, arguments.limit)
        print(table(entries), flush=True)
        hold_to_target(case, entries, targets)
    if has_scale:
        print("\nscale")
        scale.run(targets)
    targets.finish()


if __name__ == "__main__":
    main()
