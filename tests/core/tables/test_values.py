from datetime import UTC, datetime
from fractions import Fraction

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import InputError
from core.tables import accept, exact_integer, exact_number, integers, numbers, show
from tests.core.tables.forms import column, table, time_values, values


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.234"], ["1.234"]),
        (["1,234", "0,5"], ["1.234", "0.5"]),
        (["1,234", "0.5"], ["1234", "0.5"]),
        (["1.234", "0,5"], ["1234", "0.5"]),
        (["1,234", "1,234,567"], ["1234", "1234567"]),
        (["1.234.567,5", "12,34,567"], ["1234567.5", "1234567"]),
        (["0,123", "1234,567"], ["0.123", "1234.567"]),
        (["1 234", "1'234.5", "1\u202f234,5", "1_000"], ["1234", "1234.5", "1234.5", "1000"]),
        (["1e3", "1,5E-02", "1,234E+03"], ["1000", "0.015", "1234"]),
        (["+.5", "5.", "\u22122", "007", "1/3"], ["0.5", "5", "-2", "7", "1/3"]),
        (["\uff11\uff0e\uff15"], ["1.5"]),
        (["9" * 30], ["9" * 30]),
    ],
)
def test_numbers_are_exact(cells, expected):
    assert values(column(*cells)) == [Fraction(text) for text in expected]


@pytest.mark.parametrize(
    "content", [column("1,234", "12"), "name;value\na;1.234", column("1.5", "2,5", "1.234")]
)
def test_a_mark_that_may_part_thousands_is_never_guessed_or_skipped(content):
    with pytest.raises(InputError, match=r"234. is ambiguous.*--decimal"):
        values(content, skip_bad_rows=True)


def test_the_decimal_option_settles_and_binds():
    assert values(column("1,234"), decimal=",") == [Fraction("1.234")]
    assert values(column("1,234"), decimal=".") == [1234]
    with pytest.raises(InputError, match="decimal mark"):
        values(column("1.5"), decimal=",")


def test_a_column_beside_shows_the_decimal_mark():
    found = table("value;other\n1.234;0,5")
    parsed = numbers(found, 0, beside=[1])
    assert accept(found, parsed).of(parsed).to_list() == [1234]


@pytest.mark.parametrize(
    "cell", ["hot", "nan", "-inf", "1 2", "1,2,3", "1.2.3", "12,34.5", "1/0", "0x10", "5%", "1e"]
)
def test_other_text_is_not_a_number(cell):
    with pytest.raises(InputError, match=r'line 2, column "value": .* is not (a number|finite)'):
        values(column(cell))


def test_integers_may_be_spelled_as_decimals_but_not_be_fractions():
    assert values(column("3.0", "1e9"), integers) == [3, 10**9]
    with pytest.raises(InputError, match="not a whole number"):
        values(column("2.5"), integers)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_float_means_the_decimal_that_it_prints_as(number):
    assert values(pd.DataFrame({"value": [number]})) == [Fraction(repr(number))]
    assert exact_number(number, "x") == Fraction(repr(number))


@given(st.lists(st.integers(-(10**30), 10**30), min_size=1), st.sampled_from([",.", ".,", " ,"]))
def test_amounts_in_any_locale_come_back(cents, marks):
    local = str.maketrans(",.", marks)
    cells = [f"{'-' * (n < 0)}{abs(n) // 100:,}.{abs(n) % 100:02}".translate(local) for n in cents]
    assert values(column(*cells)) == [Fraction(n, 100) for n in cents]


@pytest.mark.parametrize("value", [True, None, "1,234", "5 kg", float("nan"), float("inf")])
def test_a_bad_argument_is_named(value):
    with pytest.raises(InputError, match=r"^limit: "):
        exact_number(value, "limit")


def test_an_integer_argument_has_a_floor():
    with pytest.raises(InputError, match="machines: 0 is less than 1"):
        exact_integer(0, "machines", minimum=1)


def test_numbers_are_shown_without_noise():
    shown = [show(n) for n in (0, 0.1 + 0.2, Fraction(-5, 2), 10**30 + 1, Fraction(1, 10**9))]
    assert shown == ["0", "0.3", "-2.5", f"{10**30 + 1:,}", "1e-9"]


@pytest.mark.parametrize(
    ("cell", "seconds"),
    [
        ("90", 90),
        ("90s", 90),
        ("1,5 h", 5400),
        ("250 ms", 0.25),
        ("1h30m", 5400),
        ("1 hour and 30 minutes", 5400),
        ("01:30:00", 5400),
        ("100:00:00.5", 360000.5),
        ("1:30.5", 90.5),
        ("2-01:00:00", 176400),
        ("2 days 01:00:00", 176400),
        ("1 day, 0:00:01", 86401),
        ("P1DT1H30M", 91800),
    ],
)
def test_lengths_of_time(cell, seconds):
    assert time_values(cell) == [seconds]


@pytest.mark.parametrize("cell", ["soon", "1:99:00", "P1M", "1h30", "March", "3 May", "5 W"])
def test_other_text_is_not_a_time(cell):
    with pytest.raises(InputError, match="is not a time"):
        time_values(cell)


def test_a_header_gives_the_unit_of_bare_numbers():
    assert time_values("2", "30 s", "", header="Value [min]") == [120, 30, None]
    with pytest.raises(InputError, match='unit "fortnights"'):
        time_values("2", header="Value (fortnights)")
    with pytest.raises(InputError, match='"3" has no unit'):
        time_values("2 h", "3")


def test_a_clock_of_two_parts_needs_its_header():
    with pytest.raises(InputError, match=r"\(hh:mm\) or \(mm:ss\)"):
        time_values("01:30")
    assert time_values("01:30", header="value (hh:mm)") == [5400]
    assert time_values("01:30", header="value (mm:ss)") == [90]


@pytest.mark.parametrize(
    "cell",
    [
        "2026-03-14T15:30",
        "2026/03/14 15:30:00",
        "14.03.2026 15:30",
        "3/14/2026 3:30 PM",
        "14 Mar 2026 15:30",
        "March 14, 2026 3:30pm",
    ],
)
def test_timestamps(cell):
    (moment,) = time_values(cell)
    assert moment.timestamp() == datetime(2026, 3, 14, 15, 30)


@pytest.mark.parametrize(
    "cell", ["2026-03-14T15:30Z", "2026-03-14 16:30+01:00", "14/03/2026 15:30 UTC"]
)
def test_time_zones(cell):
    (moment,) = time_values(cell)
    assert moment.timestamp() == datetime(2026, 3, 14, 15, 30, tzinfo=UTC)


def test_day_and_month_are_never_guessed():
    with pytest.raises(InputError, match="--date-order"):
        time_values("03/04/2026")
    assert time_values("03/04/2026", date_order="mdy")[0].timestamp().month == 3
    assert time_values("03/04/2026", "13/04/2026")[0].timestamp().month == 4
    with pytest.raises(InputError, match="--date-order"):
        time_values("13/04/2026", "04/13/2026")
