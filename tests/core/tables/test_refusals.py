import gzip
import subprocess
import sys
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import InputError, ReadOptions
from core.tables import accept, numbers, read_table, read_text, times
from tests.core.tables.forms import column, repeated_in_parquet, table, values, with_sheet, workbook

BAD = 'name,value\n"two\nlines",1\n\nb,\nc,hot\nd,inf\ne,-1\nf,1,5\ng,2\n'
BOOK = workbook(S=[["name", "value"], ["a", 1.5], ["b", 2]])


def test_bad_cells_are_reported_together_with_their_lines():
    found = table(BAD)
    with pytest.raises(InputError) as refusal:
        accept(found, numbers(found, 1, minimum=0))
    assert str(refusal.value).splitlines() == [
        't.csv, line 5, column "value": the cell is blank',
        't.csv, line 6, column "value": "hot" is not a number',
        't.csv, line 7, column "value": "inf" is not finite',
        't.csv, line 8, column "value": "-1" is negative',
        't.csv, line 9: the row has 3 cells and the header 2; put a cell that holds "," in '
        "double quotes",
        "To leave such rows out, set the option skip_bad_rows (--skip-bad-rows).",
    ]


def test_bad_rows_are_skipped_on_request_and_listed():
    found = table(BAD, skip_bad_rows=True)
    parsed = numbers(found, 1, minimum=0)
    rows = accept(found, parsed)
    assert list(rows.of(parsed).values) == [1, 2]
    assert [row.split("line ")[1][0] for row in rows.skipped] == list("56789")


@pytest.mark.parametrize("name", ["a", '"a"'])
def test_lines_are_counted_through_a_long_file(name):
    content = "name,value\r\n" + f"{name},1.00000\r\n\r\n" * 120_000 + "b,hot"
    with pytest.raises(InputError, match="line 240002,"):
        values(content)


def test_skipping_never_leaves_an_empty_table():
    with pytest.raises(InputError, match="hot"):
        values(column("hot"), skip_bad_rows=True)


def test_only_the_first_twenty_are_shown():
    with pytest.raises(InputError, match="first 20; 30 rows") as refusal:
        values(column(*["hot"] * 30))
    assert str(refusal.value).count("hot") == 20


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (" \n,,\n", "empty"),
        ('name,value\n"a,1\nb,2\n', "line 2: a double quote is never closed"),
        ("value,Value\n1,2", "could each be"),
        ("name,size\na,1", 'no column "value". The columns are "name", "size"'),
        ("value (thousands)\n1", "unit"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", "not"),
        (b"\xd0\xcf\x11\xe0", "save it as plain .xlsx"),
        (BOOK[:500], "damaged"),
        (gzip.compress(b"value\n1\n")[:-6], "damaged or cut off"),
        ([1, 2], "expected a DataFrame or a path"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_unusable_files_say_why(content, message):
    with pytest.raises(InputError, match=message):
        values(content)


def test_a_gzipped_file_is_unpacked():
    assert read_text(gzip.compress(b"85 ") + gzip.compress("°C".encode())) == "85 °C"


def test_missing_files_and_folders_are_named(tmp_path):
    with pytest.raises(InputError, match=r"gone.csv: there is no such file"):
        read_table(tmp_path / "gone.csv")
    with pytest.raises(InputError, match="cannot be read"):
        read_text(tmp_path)


def test_terminal_codes_in_a_cell_are_shown_as_text():
    with pytest.raises(InputError, match=r'"\\x1b\[2J"'):
        values(column("\x1b[2J"))


def read_every_way(content, **options):
    """Any outcome will do but an error of another kind."""
    with suppress(InputError):
        found = table(content, **options)
        for at in range(min(len(found.headers), 4)):
            for parse in (numbers, times):
                with suppress(InputError):
                    parsed = parse(found, at, beside=[0])
                    rows = accept(found, parsed)
                    assert len(rows.of(parsed)) + len(rows.skipped) == len(found)


TOKENS = [
    *"0159,.;:|/-+eE\"' \t\r\n\0=()TZPhsé²٣\ufeff\u2028",
    *("name", "value", "sep=", "2026", "03/04/", "-01-", "12:30", "May", "pm", "1e999", "000"),
]
texts = st.lists(st.sampled_from(TOKENS), max_size=25).map("".join)
options = st.fixed_dictionaries(
    {},
    optional={
        "delimiter": st.sampled_from(",; "),
        "decimal": st.sampled_from(".,"),
        "date_order": st.sampled_from(["dmy", "ymd"]),
        "encoding": st.sampled_from(["utf-16", "cp1252", "utf-7", "idna"]),
        "skip_bad_rows": st.booleans(),
    },
)


@settings(max_examples=150)
@given(texts | st.binary() | texts.map(lambda text: text.encode("cp1252", "replace")), options)
def test_any_file_is_read_or_refused(content, options):
    read_every_way(content, **options)


@settings(max_examples=150)
@given(st.lists(st.lists(st.sampled_from(TOKENS), max_size=7).map("".join), max_size=4), options)
def test_any_cells_are_read_or_refused(cells, options):
    read_every_way(column(*cells), **options)


@given(st.integers(0, len(BOOK)), st.binary(max_size=4), st.booleans())
def test_any_damaged_workbook_is_read_or_refused(at, patch, inside):
    def damage(part):
        place = at % len(part)
        return part[:place] + patch + part[place + len(patch) :]

    read_every_way(with_sheet(BOOK, damage) if inside else damage(BOOK))


UNDER_A_CAP = """
import resource, sys
from core import InputError
from core.tables import accept, numbers, read_table
import core.tables.parquet, core.tables.workbook
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**30,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
for path in sys.argv[1:]:
    try:
        table = read_table(path)
        accept(table, numbers(table, 0))
        print("read")
    except InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs resource limits")
def test_limits_are_enforced_under_a_cap_on_memory_and_time(tmp_path):
    many = b"".join(b'<row><c t="s"><v>0</v></c></row>' for _ in range(100_000))
    cases = {
        b"value\n1e999999999": "1,000 digits",
        b"value\n1e-999999999": "1,000 digits",
        b"value\n" + b"9" * 100_000: "1,000 digits",
        b"value\n" + b"9" * 1_000_000: "too long",
        b'value\n"' + b"9\n" * 1_000_000: "never closed",
        gzip.compress(b"1" * 2**20) * 2000: "unpacked: the file is over 256 MiB",
        b"[" + b"{}," * 11_000_000: "20,000,000 values",
        b'{"a":' * 100_000: "cannot be read",
        repeated_in_parquet("a" * 2**20, 1000): "unpacks to",
        repeated_in_parquet("a", 5_000_001): "5,000,000 rows",
        b"1," * 10_000_000: "too long",
        b"1\n" * 6_000_000: "5,000,000 rows",
        b"a," * 20_000: "16,384 columns",
        b"sep=,\n" + b"a," * 10_000 + b"\n1" * 10_000: "50,000,000 cells",
        with_sheet(BOOK, lambda xml: xml.replace(b'r="B3"', b'r="XFD1048576"')): "cells",
        with_sheet(
            BOOK, lambda xml: xml.replace(b"</row>", b"</row>" + many, 1), b"a" * 30_000
        ): "unpacks to",
    }
    paths = [tmp_path / str(at) for at in range(len(cases) + 2)]
    for path, content in zip(paths, cases, strict=False):
        path.write_bytes(content)
    with paths[-2].open("wb") as sparse:
        sparse.truncate(2**32)
    with zipfile.ZipFile(paths[-1], "w") as bomb:
        bomb.writestr("xl/workbook.xml", "")
        bomb.infolist()[0].file_size = 2**30
    command = [sys.executable, "-c", UNDER_A_CAP, *paths, "/dev/zero"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    expected = [*cases.values(), "256 MiB", "unpacks to", "256 MiB"]
    for line, message in zip(lines, expected, strict=True):
        assert message in line


@pytest.mark.parametrize("option", [{"units": {"weight": "kg"}}, {"interval": "5s"}])
def test_an_option_that_a_table_cannot_heed_is_refused(option):
    with pytest.raises(InputError, match=f"^{next(iter(option))}: only job tables"):
        read_table(b"weight\n1\n", ReadOptions(**option))
