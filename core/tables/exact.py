"""Single numbers, from the way people write them to fractions and back, without rounding."""

import math
import re
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real

from core.errors import InputError
from core.tables.limits import DIGITS
from core.tables.options import option

_GROUPERS = " '_\u00a0\u202f\u2009\u2019"
_NUMBER = re.compile(
    rf"(?P<sign>[-+\u2212\u2013]?)(?P<body>[.,]?\d(?:[\d.,]|[{_GROUPERS}](?=\d))*)"
    r"(?:[eE](?P<exponent>[-+\u2212]?\d+)|/(?P<divisor>\d+))?\s*(?P<unit>.*)",
    re.DOTALL,
)
_GROUPED = re.compile(
    rf"[1-9]\d{{0,2}}([.,{_GROUPERS}])\d{{3}}(?:\1\d{{3}})*|[1-9]\d?(?:,\d\d)+,\d{{3}}"
)
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_ONE_MARK = re.compile(r"-?(\d+([.,])\d+)")
_TOO_LARGE = 10**DIGITS
_TOO_LONG = f"has more than {DIGITS:,} digits, the limit"
NOT_A_NUMBER = "is not a number"


class CellError(Exception):
    """What is wrong with a value, worded to follow it: ``is not a number``."""


class AmbiguousError(CellError):
    """A value has two readings. Its row is sound, so it is never skipped as bad."""


def exact_number(value: object, place: str) -> Fraction:
    """An argument as a fraction. A float means the decimal that it prints as.

    >>> exact_number(0.1, "limit"), exact_number("1e3", "limit")
    (Fraction(1, 10), Fraction(1000, 1))
    """
    try:
        if not isinstance(value, str):
            return from_object(value)
        number, unit = from_text(value.strip(), ".", sure=False)
        if unit:
            raise CellError(NOT_A_NUMBER)
    except AmbiguousError:
        raise InputError(f"{place}: {quote(value)} is ambiguous; write it like 1234.5") from None
    except CellError as error:
        raise InputError(f"{place}: {quote(value)} {error}") from None
    return number


def exact_integer(value: object, place: str, minimum: int | None = None) -> int:
    """An argument as an integer.

    >>> exact_integer("1e9", "count", minimum=0)
    1000000000
    """
    number = exact_number(value, place)
    if number.denominator != 1:
        raise InputError(f"{place}: {quote(value)} is not a whole number")
    if minimum is not None and number < minimum:
        raise InputError(f"{place}: {quote(value)} {below(minimum)}")
    return number.numerator


def decimals(digits: int) -> Context:
    """Decimal arithmetic that takes no setting from the caller's context, and traps nothing."""
    return Context(digits, ROUND_HALF_EVEN, MIN_EMIN, MAX_EMAX, 1, 0, [], [])


def rounded_float(number: Fraction, *, up: bool) -> float:
    """The nearest float that prints as at least, or at most, `number`.

    >>> rounded_float(Fraction(1, 3), up=True), rounded_float(Fraction(3, 10), up=True)
    (0.33333333333333337, 0.3)
    """
    near, sign = float(number), 1 if up else -1
    top, bottom = Decimal(repr(near)).as_integer_ratio()
    is_short = sign * (number.numerator * bottom - top * number.denominator) > 0
    return math.nextafter(near, sign * math.inf) if is_short else near


def show(number: Fraction | float, digits: int = 10) -> str:
    """A number for people: integers in full, anything else to `digits` significant digits.

    >>> show(Fraction(141, 2)), show(1234567), show(Fraction(1, 3), 3)
    ('70.5', '1,234,567', '0.333')
    """
    if isinstance(number, float) and not math.isfinite(number):
        return str(number)
    top, bottom = map(int, Fraction(number).as_integer_ratio())
    whole_digits = Decimal(top // bottom).adjusted() + 1
    context = decimals(max(digits, whole_digits))
    rounded = context.divide(top, bottom).normalize(context)
    return (
        f"{rounded:,f}"
        if -7 < rounded.adjusted() < 40
        else f"{rounded.normalize(decimals(digits)):e}"
    )


def quote(value: object) -> str:
    """A user's value for a message: short, on one line, and with no control characters."""
    try:
        text = str(value)
    except ValueError:  # Python refuses to print an integer of thousands of digits.
        return "the value"
    text = text if len(text) <= 60 else f"{text[:40]}...{text[-10:]}"
    text = "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)
    return f'"{text}"' if isinstance(value, str) else text


def below(minimum: Fraction | int) -> str:
    return "is negative" if minimum == 0 else f"is less than {show(minimum)}"


def from_object(value: object) -> Fraction:
    """The value of a Python or NumPy number."""
    # NumPy counts a timedelta as an integer.
    if isinstance(value, bool) or type(value).__name__ == "timedelta64":
        raise CellError(NOT_A_NUMBER)
    if isinstance(value, Integral | Rational):
        top, bottom = int(value.numerator), int(value.denominator)
        if max(abs(top), bottom) >= _TOO_LARGE:
            raise CellError(_TOO_LONG)
        return Fraction(top, bottom)
    if isinstance(value, Real | Decimal):
        return from_text(str(value), ".")[0]
    raise CellError(NOT_A_NUMBER)


def from_text(text: str, decimal: str | None, *, sure: bool = True) -> tuple[Fraction, str]:
    """The number that `text` starts with, and the rest, which should be a unit.

    `decimal` is the decimal mark. If it is not `sure`, it is a mere habit: it settles ``1.234``,
    but ``1,5`` may still use the other mark and ``1,234`` is ambiguous.
    """
    parts = _NUMBER.fullmatch(text)
    if not parts:
        infinite = text.lstrip("+-").lower() in ("inf", "infinity", "∞")
        raise CellError("is not finite" if infinite else NOT_A_NUMBER)
    sign, body, exponent, divisor, unit = parts.groups("")
    if len(body) > 3 * DIGITS or len(exponent) > 9 or len(divisor) > DIGITS:
        raise CellError(_TOO_LONG)
    mark = decimal if sure and decimal else _own_mark(body, exponent)
    if mark is None:
        if _EITHER_WAY.fullmatch(body) and body[-4] != decimal:
            raise AmbiguousError(
                f'is ambiguous, for "{body[-4]}" may mark thousands or decimals; '
                f"set {option('decimal')}"
            )
        mark = decimal or "."
    whole, _, places = body.partition(mark)
    if _GROUPED.fullmatch(whole):
        whole = re.sub(r"\D", "", whole)
    if not (whole + places).isdecimal() or (divisor and not int(divisor)):
        raise CellError(NOT_A_NUMBER + (f' with the decimal mark "{mark}"' if sure else ""))
    shift = int(exponent.replace("\u2212", "-") or 0)
    if len(whole) + shift > DIGITS or len(places) - shift > DIGITS:
        raise CellError(_TOO_LONG)
    top = int(whole + places) * (-1 if sign not in "+" else 1)
    shift -= len(places)
    return Fraction(top * 10 ** max(shift, 0), int(divisor or 1) * 10 ** max(-shift, 0)), unit


def decimal_mark(text: str) -> str | None:
    """The decimal mark that the number in `text` gives away, if it does."""
    if plain := _ONE_MARK.fullmatch(text):
        return None if _EITHER_WAY.fullmatch(plain[1]) else plain[2]
    parts = _NUMBER.fullmatch(text)
    if not parts or not ("." in text or "," in text):
        return None
    try:
        from_text(text, None)
    except CellError:
        return None
    return _own_mark(parts["body"], parts["exponent"])


def _own_mark(body: str, exponent: str | None) -> str | None:
    last = max(body.rfind("."), body.rfind(","))
    if last < 0 or (_EITHER_WAY.fullmatch(body) and not exponent):
        return None
    mark = body[last]
    return mark if body.count(mark) == 1 else {".": ",", ",": "."}[mark]
