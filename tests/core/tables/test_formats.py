"""JSON, Parquet, aligned text, and the rows of a file that are no data."""

import gzip
import io
import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from core import InputError, ReadOptions
from core.tables import accept, numbers, read_table, times, write_table
from core.tables.floats import clock_readings, measurements
from core.tables.units import SECONDS
from tests.core.tables.forms import column, pairs, table, values
from tests.core.tables.test_refusals import read_every_way

RECORDS = [{"name": "007", "value": 0.1}, {"name": "Müller", "value": 12}]
LINES = "".join(json.dumps(record) + "\n" for record in RECORDS)


def parquet(frame):
    file = io.BytesIO()
    frame.to_parquet(file)
    return file.getvalue()


FORMS = {
    "records": json.dumps(RECORDS),
    "rows": json.dumps({"notes": [{"a": 1}], "rows": RECORDS}).encode("utf-16"),
    "the only list": json.dumps({"meta": {}, "jobs": RECORDS}),
    "lines": LINES,
    "gzipped lines": gzip.compress(LINES.encode()),
    "parquet": parquet(pd.DataFrame(RECORDS)),
    "parquet with an index": parquet(pd.DataFrame(RECORDS).set_index("name")),
    "ruled": "name     note value\n------ ------ -----\n007       a b   0.1\nMüller           12\n",
    "ruled by bytes": "name    value\n------- -----\n007       0.1\nMüller 12\n",
    "marked heading": "# name value\n  007  0.1 \n# name value\n  Müller 12\n",
    "numbered": "# name value\n1 007 0.1\n2 Müller 12\n",
    "footer": "name,value\n007,0.1\n\ufeffname,value\nMüller,12\nname,value\n,Board: A, B\n",
    "padded": "name,value\0\0\0\r\n007,0.1\r\n\0\0Müller,12\r\n\0\0\0".encode("cp1252"),
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_every_format_gives_the_same_table(content):
    assert pairs(content) == [("007", Fraction(1, 10)), ("Müller", 12)]


def test_json_keeps_every_digit_and_flattens_objects():
    assert values('[{"value": 0.10000000000000000001}, {"value": 1e30}]') == [
        Fraction(10**19 + 1, 10**20),
        10**30,
    ]
    found = table('{"gpu": {"temp": 4, "fans": [1, 2]}}\n{"name": null}')
    assert found.headers == ("gpu.temp", "gpu.fans", "name")
    assert found.frame.to_numpy().tolist() == [[4, "[1, 2]", ""], ["", "", ""]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('[{"value": 1},\n{"value" 2}]', "line 2: not valid JSON"),
        ('[{"value": 1, "value": 2}]', '"value" twice'),
        ('[{"value": 1}, 3]', "row 2: 3 is not an object"),
        ('[{"value": "\\ud800"}]', "is not text"),
        ('{"a": [{"value": 1}], "b": [{"value": 2}]}', 'may be "a" or "b"'),
        (LINES + '{"name": "c", "val', "row 3: the record is cut off"),
        (FORMS["parquet"][:-9], "Parquet file is damaged"),
        ("name value\n---- -----\nfar too long 1\n", "line 3: the cells are not under"),
        ("name,value,size\na,1,2\nname,size,value\nb,3,4\n", "line 3: another header"),
        ("name,value\na,1\0002\n", "line 2: there is a zero byte"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_damaged_file_says_where(content, message):
    with pytest.raises(InputError, match=message):
        values(content)


@pytest.mark.parametrize(
    ("lines", "names"),
    [
        (['"a b|1', "c|2", 'disk 3"|3'], ['"a b', "c", 'disk 3"']),
        (['"a" b|1', "c|2"], ['"a" b', "c"]),
        (['"a|b"|1', '"c', 'd"|2'], ["a|b", "c\nd"]),
        (['"a"  |1'], ["a"]),
    ],
)
def test_a_quote_between_pipes_swallows_no_row(lines, names):
    assert [name for name, _ in pairs("\n".join(["name|value", *lines]))] == names


def test_where_keeps_the_rows_asked_for_and_counts_them():
    content = "name,value,gpu\na,1,7\nb,2,007\nc,hot,1\nd,4,7\n"
    assert values(content, where={"GPU": 7}) == [1, 4]
    assert values(content, where={"#3": "7", "name": "d"}) == [4]
    assert values("value,cap\n1,2.50\n2,3\n", where={"cap": 2.5}) == [1]
    assert "kept the 2 of 4 rows" in table(content, where={"gpu": 7}).notes[0]
    with pytest.raises(InputError, match="line 4"):
        values(content, where={"gpu": 1})
    with pytest.raises(InputError, match=r'no row has 5. The values are "7", "007", "1"'):
        values(content, where={"gpu": 5})
    with pytest.raises(InputError, match='no column "card"'):
        values(content, where={"card": 5})


def test_a_row_of_units_counts_before_rows_are_picked():
    content = b"gpu,value\nIdx,[ms]\n0,500\n1,700\n"
    found = read_table(content, ReadOptions(where={"gpu": 1}), expect=["value"], units=[SECONDS])
    assert list(times(found, 1).values) == [Fraction(7, 10)]


def test_options_stay_hashable():
    assert len({ReadOptions(where={"a": 1}), ReadOptions(where={"a": 1}), ReadOptions()}) == 2


def test_a_damaged_parquet_footer_never_ends_the_process():
    content = parquet(pd.DataFrame({"value": [1, 2], "tags": [[1], [2, 3]]}))
    # Where the schema says that a column is optional, say that it is required.
    places = [at for at in range(len(content)) if content.startswith(b"%\x02\x18", at)]
    assert places
    for at in places:
        with pytest.raises(InputError, match="damaged"):
            table(content[: at + 1] + b"\0" + content[at + 2 :])


def test_parquet_is_written_without_loss(tmp_path):
    stamps = pd.to_datetime(["2026-03-14 09:00+01:00", None])
    frame = pd.DataFrame({"name": ["=1", None], "value": [10**30, Fraction(1, 3)], "at": stamps})
    write_table([frame[:1], frame[1:]], tmp_path / "t.parquet")
    assert values((tmp_path / "t.parquet").read_bytes()) == [10**30, Fraction(1, 3)]
    back = pd.read_parquet(tmp_path / "t.parquet")
    assert (back["name"][0], back["at"][0]) == ("=1", stamps[0])


@settings(max_examples=100)
@given(st.sampled_from(list(FORMS)), st.integers(0, 9999), st.binary(max_size=3), st.integers(0, 9))
def test_any_damaged_file_is_read_or_refused(form, at, patch, cut):
    content = FORMS[form].encode() if isinstance(FORMS[form], str) else FORMS[form]
    at %= len(content)
    read_every_way(content[:at] + patch + content[at + (len(patch) if cut > 2 else cut) :])


scalars = st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=3)
keys = st.sampled_from(["name", "value", "rows", "", "value.name"])


@given(
    st.recursive(scalars, lambda part: st.lists(part) | st.dictionaries(keys, part), max_leaves=9)
)
def test_any_json_is_read_or_refused(document):
    read_every_way(json.dumps(document))


NUMBERS = ["1", "-2", "1.5", "1,5", "1.234", "1,234", "0.125", "2e3", "7 ms", "7.5 ms", "2h", "x"]
CLOCKS = ["1:02:03", "25:00:59.5", "1-00:10:00", "1:61:00", "12:00:01,25", "0:00:00"]
STAMPS = [
    f"{day} {time}" for day in ("2026-03-14", "14.3.2026") for time in ("09:59:59.5", "1:02:03 PM")
]


@given(
    st.one_of(
        st.lists(st.sampled_from(pool), min_size=1, max_size=3)
        for pool in (NUMBERS, CLOCKS, STAMPS)
    ),
    st.sampled_from(["value", "value (min)"]),
    st.sampled_from([None, ".", ","]),
)
@example(["3", "7.5 ms"], "value", None)
@example(["0", "7.5 ms"], "value", None)
@example(["7 parsecs"], "value", None)
def test_floats_agree_with_the_exact_parsers(cells, header, decimal):
    found = table(column(*cells, header=header), decimal=decimal)

    def outcome(parsed, floats=None):
        try:
            exact = accept(found, parsed).of(parsed).to_list()
        except InputError as error:
            return str(error)
        if floats is None:
            floats = [getattr(each, "nanoseconds", None) or each * 10**9 for each in exact]
            floats = [float(each - floats[0] * (cells[0] in STAMPS)) / 1e9 for each in floats]
        elif cells[0] in STAMPS:
            floats = floats - floats[0]
        return np.round(floats, 6).tolist()

    quick = clock_readings(found, 1)
    assert outcome(quick.parsed, quick.values) == outcome(times(found, 1))
    quick = measurements(found, 1, SECONDS)
    assert outcome(quick.parsed, quick.values) == outcome(numbers(found, 1, units=SECONDS))
