"""A job's power from its energy, and the mistake of taking one for the other."""

import re
from collections.abc import Collection
from decimal import ROUND_CEILING
from fractions import Fraction

import numpy as np

from core.errors import InputError
from core.tables import Column, Parsed, Table, numbers
from core.tables.exact import CellError, decimals
from core.tables.headers import split_unit
from core.tables.roles import mapping
from heatsched.jobs.units import JOULES, WATTS

_ENERGY = re.compile(r"energy|joule|(?<![a-z])[km]?wh(?![a-z])", re.IGNORECASE)
#: Exact quotients would have no common denominator that a solver could work in.
_DIGITS = 6


def refuse_energy_as_power(table: Table, column: int, advice: str) -> None:
    header, first = table.headers[column], "".join(map(str, table.series(column)[:1]))
    if WATTS.scale(split_unit(header, WATTS)[1]) or first.endswith("W"):
        return
    if JOULES.scale(split_unit(header, JOULES)[1]) or (
        _ENERGY.search(header) and "power" not in header.lower()
    ):
        raise InputError(
            f"{table.place(column=column)}: this looks like energy, not power. {advice}. If it "
            f"does hold watts, set {mapping('power', 'W', 'units')}"
        )


def mean_power(
    table: Table, column: int, duration: Parsed[Fraction | None], beside: Collection[int]
) -> Parsed[Fraction]:
    """Each row's energy over its duration, rounded up."""
    if duration.position is None:
        raise InputError(
            f"{table.place(column=column)}: energy gives the power only with a duration. Name its "
            f"column, as in {mapping('duration', 'HEADER')}"
        )
    energy = numbers(table, column, units=JOULES, minimum=0, beside=beside)
    if not split_unit(table.headers[column], JOULES)[1]:
        for cell, joules in zip(energy.cells.values, energy.values, strict=True):
            if joules and not str(cell)[-1].isalpha():
                raise InputError(
                    f"{table.place(column=column)}: the energy has no unit. Set "
                    f"{mapping('energy', 'kWh', 'units')}, or whichever of {JOULES.examples} it is"
                )
    pairs = energy.cells.codes * len(duration.values) + duration.cells.codes
    distinct, codes = np.unique(pairs, return_inverse=True)
    energies, durations = (part.tolist() for part in np.divmod(distinct, len(duration.values)))
    both = Parsed(
        column,
        Column(codes, tuple(energy.cells.values[at] for at in energies)),
        tuple(
            (energy.values[at] or Fraction(0), duration.values[other])
            for at, other in zip(energies, durations, strict=True)
        ),
        {code: energy.faults[at] for code, at in enumerate(energies) if at in energy.faults},
    )
    return both.then(_watts)


def _watts(spent: tuple[Fraction, Fraction | None]) -> Fraction:
    joules, seconds = spent
    if not joules or seconds is None:  # A bad duration is reported in its own column.
        return Fraction(0)
    if not seconds:
        raise CellError("is spent in no time")
    context = decimals(_DIGITS)
    context.rounding = ROUND_CEILING
    return Fraction(context.divide(*(joules / seconds).as_integer_ratio()))
