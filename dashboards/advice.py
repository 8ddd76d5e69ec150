"""Rewords the library's messages for the pages, and finds the fixes that they suggest.

The library speaks of Python arguments and flags. Whatever it has in quotes is the user's own text,
which is neither reworded nor taken for advice.
"""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

#: What the pages call each argument.
LABELS = {
    "ambient": "Idle temperature",
    "date_order": "Date order",
    "deadline": "Deadline",
    "decimal": "Decimal mark",
    "degrees_per_watt": "Degrees per watt",
    "delimiter": "Delimiter",
    "design": "Design",
    "encoding": "Encoding",
    "gap": "Wanted gap",
    "idle_power": "Idle power",
    "instant": "Instant share",
    "interval": "Time between rows",
    "levels": "Levels",
    "limit": "Temperature limit",
    "machines": "Machines",
    "margin": "Margin",
    "max_open": "Most jobs open",
    "max_power": "Most power measured",
    "min_run": "Shortest run",
    "modes": "Modes",
    "origin": "Time 0",
    "partial": "Splits may be missing or spurious",
    "power": "Power of the load",
    "residues": "Residues of your own",
    "room": "Room",
    "sheet": "Sheet",
    "skip_bad_rows": "Skip bad rows",
    "slot": "Time step",
    "start": "Start temperature",
    "time_constant": "Time constant",
    "time_limit": "Time limit",
    "tolerance": "Tolerance",
    "unit": "Temperature scale",
    "units": "Units",
    "where": "Only rows where",
}


class Fix(NamedTuple):
    """A button that gives the `control` this `value`."""

    label: str
    control: str
    value: object


class Advice(NamedTuple):
    text: str
    fixes: tuple[Fix, ...]


_Found: TypeAlias = "re.Match[str]"
_Rule: TypeAlias = Callable[[_Found], str | tuple[str, Fix]]
_QUOTED = r'"[^"\n]*"'
_PAIR = r'=\{"(.*?)": "(.*?)"\} \(--\w+ (?:"[^"]*"|[^)]*)\)'
_READING = "under Reading options"


def _named(name: str) -> str:
    return f"“{LABELS.get(name.replace('-', '_'), name)}”"


def _column(found: _Found) -> str | tuple[str, Fix]:
    lead, role, header = found.groups()
    words = f"{': set' if lead == ', as in' else lead} “{role.capitalize()}”"
    if header == "HEADER":
        return f"{words} under Columns"
    fix = Fix(f"Use {header} as the {role}", f"column.{role}", header)
    return f'{words} to "{header}" under Columns', fix


def _where(found: _Found) -> tuple[str, Fix]:
    header, value = found.groups()
    device = "GPU" if re.fullmatch(r"(?i)gpu.*|index|idx", header) else header
    fix = Fix(f"Pick {device} {value}", "where", f"{header}={value}")
    return f" with {_named('where')} {_READING}", fix


def _units(found: _Found) -> tuple[str, Fix]:
    role, unit = found.groups()
    fix = Fix(f"Read the {role} in {unit}", "units", f"{role}={unit}")
    return f"{_named('units')} to {role}={unit} {_READING}", fix


def _skip(found: _Found) -> tuple[str, Fix]:
    total = re.search(r"; ([\d,]+) rows have bad cells", found.string)
    rows = (
        total[1]
        if total
        else str(len(set(re.findall(r", (?:line|row|record) (\d+)", found.string))))
    )
    label = {"0": "Skip the bad rows", "1": "Skip 1 row"}.get(rows, f"Skip {rows} rows")
    return f"tick {_named('skip_bad_rows')} {_READING}", Fix(label, "skip_bad_rows", True)


def _value(control: str) -> _Rule:
    """For a sentence that is fine as it is, and names a value that would work."""
    return lambda found: (
        found[0],
        Fix(f"Set the {control} to {found[1]}", control, found[1].replace(",", "")),
    )


_RULES: tuple[tuple[str, _Rule], ...] = (
    (rf"(, as in| [sS]et| and| mean) columns{_PAIR}", _column),
    (rf", as in where{_PAIR}", _where),
    (rf"units{_PAIR}", _units),
    (r'set columns=\{"power": HEADER\}', lambda _: "choose “Power” under Columns"),
    (r"set the option skip_bad_rows \(--[\w-]+\)", _skip),
    (r"the option start \(--start\)", lambda _: "“Start state” under Options"),
    (r"the option (\w+) \(--[\w-]+\)", lambda found: f"{_named(found[1])} {_READING}"),
    (
        r"use preemptive=True \(--preemptive\)",
        lambda _: ("tick “Jobs may be paused”", Fix("Allow pauses", "preemptive", True)),
    ),
    (
        r"use partial=True \(--partial\)",
        lambda _: (f"tick {_named('partial')}", Fix("Explain the most splits", "partial", True)),
    ),
    (r"may not be paused", lambda found: (found[0], Fix("Allow pauses", "preemptive", True))),
    (
        r'objective="throughput"',
        lambda _: (
            "the objective “Finish the most”",
            Fix("Finish the most", "objective", "throughput"),
        ),
    ),
    (r'limit: objective "\w+" needs', lambda _: "Step 2 needs"),
    (r'deadline: objective "peak" needs one', lambda _: "“Stay coolest” needs a deadline"),
    (r"A limit of (-?[\d,.]+) is the lowest", _value("limit")),
    (r"The earliest deadline that works is (.+?)(?= \(|\.$)", _value("deadline")),
    (r"A deadline of (.+?)(?: \(.*?\))? works", _value("deadline")),
    (r"Passed as a keyword.*?--profile\)\.", lambda _: "The profile allows for that."),
    (
        r"Add room to the profile, or give today's idle temperature as ambient",
        lambda _: "Set “Room when measured” under More, or change “Idle temperature” instead",
    ),
    (r"set origin\b(?! \()", lambda _: f"set {_named('origin')}"),
    (r"with --where index=0", lambda _: f"with {_named('where')} {_READING}"),
    (r"with --column\b", lambda _: 'by heading it "value"'),
    (r"(?m:^)--(census|word):", lambda found: f"The {found[1]}:"),
    (r"\w+ \(--([\w-]+)\)", lambda found: _named(found[1])),
    (rf"(?m:^)({'|'.join(LABELS)}):", lambda found: f"{LABELS[found[1]]}:"),
    (
        rf"(?<![\w./-])({'|'.join(name for name in LABELS if '_' in name)})(?![\w=-]|\.\w)",
        lambda found: _named(found[1]),
    ),
)
_ANY = re.compile("|".join([*(f"(?P<r{at}>{rule[0]})" for at, rule in enumerate(_RULES)), _QUOTED]))


def advise(message: str) -> Advice:
    """The `message` in the pages' terms, and a fix for each change that it suggests."""
    parts = list(_reworded(message))
    text = "".join(part for part in parts if isinstance(part, str))
    return Advice(text, tuple(dict.fromkeys(part for part in parts if isinstance(part, Fix))))


def _reworded(message: str) -> Iterator[str | Fix]:
    done = 0
    for hit in _ANY.finditer(message):
        if hit.lastgroup:
            pattern, rule = _RULES[int(hit.lastgroup[1:])]
            found = re.compile(pattern).match(message, hit.start())
            assert found
            said = rule(found)
            yield message[done : hit.start()]
            yield from [said] if isinstance(said, str) else said
            done = hit.end()
    yield message[done:]
