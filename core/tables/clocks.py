"""Single lengths of time and single moments, as people and programs write them."""

import re
import warnings
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pandas as pd
from dateutil import parser as dateutil

from core.tables.exact import AmbiguousError, CellError, from_text
from core.tables.options import option
from core.tables.units import SECONDS

NOT_A_TIME = "is not a time such as 90, 90s, 1h 30min or 01:30:00"
_BILLION = 10**9
_EPOCH = datetime(1970, 1, 1)
_UTC_EPOCH = _EPOCH.replace(tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)

# Days come first as Slurm ("2-"), Python ("2 days, ") and pandas ("2 days ") print them.
_CLOCK = re.compile(
    r"(?:(\d{1,9})(?:-| ?d(?:ays?)?,? ))?(\d{1,9}):(\d\d?)(?::([0-5]?\d))?(?:[.,](\d{1,18}))?"
)
_ISO_LENGTH = re.compile(r"P(?:([\d.]+)W)?(?:([\d.]+)D)?(?:T(?=\d)([\d.HMS]+))?")
_TERM = re.compile(r"(\d[\d.,]*) ?([^\W\d_]+)(?:,? (?:and )?)?")
_DATE = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)(?!\d)[,T_ ]*(.*)")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?:$|[T ]\d\d)")
_MONTH = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", re.IGNORECASE)
_TIME_OF_DAY = re.compile(
    r"(?:(\d\d?)(?::(\d\d)(?::(\d\d)([.,]\d+)?)?|(?= ?[ap]\.?m)) ?(?:([ap])\.?m\.?)?)?"
    r" ?(?:(Z|UTC|GMT)? ?([-+]\d\d(?::?\d\d)?)?)",
    re.IGNORECASE,
)


class Moment(NamedTuple):
    """A timestamp. It counts from 1970 in UTC if it has a zone, else on the local clock."""

    nanoseconds: int
    zone: tzinfo | None

    def check_comparable(self, other: "Moment") -> None:
        if (self.zone is None) != (other.zone is None):
            has = "no" if self.zone is None else "a"
            raise AmbiguousError(f"has {has} time zone, unlike other timestamps of the table")

    def seconds_after(self, origin: "Moment") -> Fraction:
        self.check_comparable(origin)
        return Fraction(self.nanoseconds - origin.nanoseconds, _BILLION)

    def timestamp(self) -> pd.Timestamp:
        stamp = pd.Timestamp(self.nanoseconds)
        stamp = stamp if stamp.nanosecond else stamp.as_unit("us")
        return stamp if self.zone is None else stamp.tz_localize(UTC).tz_convert(self.zone)


def time_from_object(value: object) -> Fraction | Moment | None:
    """The seconds or the moment in an object of a time type, else ``None``."""
    if value is pd.NaT or (isinstance(value, np.timedelta64 | np.datetime64) and np.isnat(value)):
        raise CellError("is blank")
    try:
        if isinstance(value, np.timedelta64):
            value = pd.Timedelta(value)
        elif isinstance(value, np.datetime64):
            value = pd.Timestamp(value)
        if isinstance(value, date):
            return _moment(
                value if isinstance(value, datetime) else datetime.combine(value, time())
            )
    except (ValueError, OverflowError):
        raise CellError("is out of range") from None
    if isinstance(value, time):  # How a spreadsheet stores 01:30:00.
        value = datetime.combine(_EPOCH, value, None) - _EPOCH
    if isinstance(value, timedelta):
        whole = (value.days * 86_400 + value.seconds) * _BILLION + value.microseconds * 1000
        return Fraction(whole + getattr(value, "nanoseconds", 0), _BILLION)
    return None


def length_from_text(text: str, layout: str, decimal: str | None, sure: bool) -> Fraction | None:
    """The seconds in ``01:30:00``, ``1h 30min`` or ``PT90M``, else ``None``.

    `layout` is the header's unit, which settles ``01:30`` if it is ``hh:mm`` or ``mm:ss``.
    """
    if len(text) > 100:
        return None
    if parts := _CLOCK.fullmatch(text):
        days, first, second, third, places = parts.groups("")
        if int(second) > 59:
            return None
        rest = Fraction(int(places or 0), 10 ** len(places))
        if third or days or layout.lower() in ("hh:mm", "h:mm"):
            minutes = (int(days or 0) * 24 + int(first)) * 60 + int(second)
            return minutes * 60 + int(third or 0) + rest * (1 if third else 60)
        if places or layout.lower() in ("mm:ss", "m:ss") or not int(first + second):
            return int(first) * 60 + int(second) + rest
        raise AmbiguousError(
            "may be hours and minutes, or minutes and seconds; write all three parts, end the "
            f"header with (hh:mm) or (mm:ss), or set {option('units')}"
        )
    if parts := _ISO_LENGTH.fullmatch(text):
        weeks, days, clock = parts.groups("")
        text, decimal = (weeks and f"{weeks}wk") + (days and f"{days}d") + clock, "."
    terms = _TERM.findall(text)
    if not terms or _TERM.sub("", text):
        return None
    total = Fraction(0)
    for number, unit in terms:
        scale = SECONDS.scale(unit)
        if scale is None:
            return None
        total += from_text(number, decimal, sure=sure)[0] * scale
    return total


def moment_from_text(text: str, order: str | None) -> Moment | None:
    """The moment in `text`, or ``None`` if it is not shaped like a date."""
    if len(text) > 100:
        return None
    try:
        if _ISO_DATE.match(text) and not re.search(r"\d{7}", text):
            try:
                return _moment(datetime.fromisoformat(text))
            except ValueError:
                pass
        if parts := _DATE.fullmatch(text):
            return _at(_day(parts[1], parts[3], parts[4], order), parts[5])
        if _MONTH.search(text):
            return _spelled(text)
    except (ValueError, OverflowError):
        raise CellError("is not a valid date and time, such as 2026-03-04 14:30+01:00") from None
    return None


def date_order(text: str) -> str | None:
    """The order that a date such as 13/04/2026 gives away: ``""`` if none, ``None`` if no date."""
    parts = _DATE.fullmatch(text)
    if not parts or len(parts[1]) > 2:
        return None
    first, second = int(parts[1]), int(parts[3])
    if len(parts[4]) != 4 or max(first, second) <= 12 or min(first, second) > 12:
        return ""
    return "dmy" if first > 12 else "mdy"


def _day(first: str, second: str, third: str, order: str | None) -> date:
    if len(first) == 4:
        order = "ymd"
    elif order is None and len(third) == 4:
        if int(first) > 12 or int(first) == int(second):
            order = "dmy"
        elif int(second) > 12:
            order = "mdy"
    if order is None:
        raise AmbiguousError(
            f"can be read in more than one order; set {option('date_order')} to dmy, mdy or ymd"
        )
    part = dict(zip(order, (first, second, third), strict=True))
    year = int(part["y"]) + (2000 if len(part["y"]) <= 2 else 0)
    return date(year, int(part["m"]), int(part["d"]))


def _at(day: date, clock: str) -> Moment:
    parts = _TIME_OF_DAY.fullmatch(clock.replace("\u202f", " "))
    if not parts:
        raise ValueError(clock)
    hour, minute, second, places, half, utc, offset = parts.groups("")
    if half and not 1 <= int(hour) <= 12:
        raise ValueError(clock)
    hours = int(hour) % 12 + 12 * (half in "pP") if half else int(hour or 0)
    zone = offset or (utc and "Z")
    whole = _moment(datetime.fromisoformat(f"{day}T{hours:02}:{minute:0>2}:{second:0>2}{zone}"))
    return Moment(whole.nanoseconds + int(places[1:10].ljust(9, "0")), whole.zone)


def _spelled(text: str) -> Moment | None:
    """A date with an English month name. Parsing twice shows whether a part was made up."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", dateutil.UnknownTimezoneWarning)
        try:
            one, other = (dateutil.parse(text, default=datetime(n, n, n)) for n in (4, 8))
        except (ValueError, ArithmeticError, dateutil.UnknownTimezoneWarning):
            return None
    if one != other:
        return None
    offset = one.utcoffset()
    return _moment(one if offset is None else one.replace(tzinfo=timezone(offset)))


def _moment(stamp: datetime) -> Moment:
    if not 1700 <= stamp.year <= 2200:
        raise CellError("is not between the years 1700 and 2200")
    if isinstance(stamp, pd.Timestamp):
        return Moment(stamp.value, stamp.tzinfo)
    since = stamp - (_EPOCH if stamp.tzinfo is None else _UTC_EPOCH)
    return Moment(since // _MICROSECOND * 1000, stamp.tzinfo)
