"""What a user should hear about how a job table was understood."""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from numbers import Number

from core.tables import Column, Table, cell_text, quote
from core.tables.headers import split_unit
from core.tables.roles import mapping
from core.tables.units import SECONDS

_BARE = re.compile(r"[\d.,]*[1-9][\d.,]*")
_IN_SECONDS = re.compile(r"[-+\d.,/eE\s]*(s|secs?|seconds?)?", re.IGNORECASE)


def on_heat(roles: Mapping[str, int], scale: str, per_watt: Fraction | None) -> Iterator[str]:
    if scale not in ("", "°C"):
        yield f"The heats are in {scale}, so the limit and ambient are taken in {scale} too."
    if per_watt is not None and "heat" in roles:
        yield "The table gives heat, not power, so degrees_per_watt has no effect."


def on_energy(
    table: Table,
    roles: Mapping[str, int],
    columns: Mapping[str, str],
    power: Column[Fraction] | None,
) -> Iterator[str]:
    if "energy" in roles and power is not None:
        energy, duration = (quote(table.headers[roles[role]]) for role in ("energy", "duration"))
        yield f"Each job's power is its {energy} over its {duration}."
        if zeros := power.to_list().count(Fraction(0)):
            yield f"The energy is 0 in {zeros:,} of {len(power):,} rows, which count as 0 W."
    elif "energy" in columns:
        yield "The energy is not used, since a column is also named for the heat or the power."


def on_bare_times(table: Table, roles: Mapping[str, int], slot: object) -> Iterator[str]:
    """Someone who writes a slot of ``1min`` may well think that a bare 90 is minutes too."""
    if slot is None or isinstance(slot, Number) or _IN_SECONDS.fullmatch(str(slot)):
        return
    for role in ("duration", "release", "deadline"):
        if role not in roles or split_unit(header := table.headers[roles[role]], SECONDS)[1]:
            continue
        if any(_BARE.fullmatch(cell_text(cell)) for cell in table.cells(roles[role]).values):
            yield (
                f"Bare numbers in {quote(header)} are seconds, though the slot is {slot}. If they "
                f"are minutes, set {mapping(role, 'min', 'units')}."
            )
