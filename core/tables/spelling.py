"""Spells one value as text or as JSON, without losing digits."""

import json
import math
from collections.abc import Mapping
from datetime import date, time, timedelta
from decimal import Decimal, Inexact
from fractions import Fraction

import numpy as np
import pandas as pd

from core.tables.exact import decimals
from core.tables.limits import DIGITS


def cell_text(cell: object) -> str:
    """A value as text that our reader takes back to the same value."""
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return ""
    if isinstance(cell, float):
        return "" if math.isnan(cell) else float.__repr__(cell).removesuffix(".0")
    if isinstance(cell, Fraction):
        context = decimals(2 * DIGITS)
        quotient = context.divide(cell.numerator, cell.denominator)
        if not context.flags[Inexact]:
            return f"{quotient:f}"
    return str(cell)


def json_text(value: object) -> str:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or value is pd.NA or value is pd.NaT:
        return "null"
    if isinstance(value, bool | int | str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, float | Decimal):
        return cell_text(value) if math.isfinite(value) else "null"
    if isinstance(value, Fraction):
        text = cell_text(value)
        return str(decimals(17).divide(*value.as_integer_ratio())) if "/" in text else text
    if isinstance(value, date | time):
        return json_text(value.isoformat())
    if isinstance(value, timedelta):
        return json_text(value.total_seconds())
    if isinstance(value, Mapping):
        return (
            "{" + ", ".join(f"{json_text(str(k))}: {json_text(v)}" for k, v in value.items()) + "}"
        )
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(json_text, value)) + "]"
    return json_text(str(value))
