"""Says why a census cannot be met, in terms of jobs or units."""

from typing import cast

from core.mealy.given.obstacle import Obstacle
from core.tables import quote
from splits.amounts import counted, spell
from splits.units import Units

_SHOWN = 12


def count_reason(obstacle: Obstacle, units: Units, marks: str, piece: str, measure: str) -> str:
    """Such as ``The splits leave room for at most 2 units of weight 5, not 3.``"""

    def describe(letter: object) -> str:
        weight = cast(int, letter)
        names = f" ({', '.join(map(quote, units.labels[weight]))})" if units.named else ""
        return spell(weight, units.scale) + names

    if obstacle.count:
        letter, limit, is_most = obstacle.count
        bound = "leave room for at most" if is_most else "need at least"
        given = units.counts[cast(int, letter)]
        pieces = f"{counted(limit, piece)} of {measure} {describe(letter)}"
        return f"The {marks} {bound} {pieces}, not {given:,}."
    letters = [
        *map(describe, obstacle.letters[:_SHOWN]),
        *["..."] * (len(obstacle.letters) > _SHOWN),
    ]
    return f"The counts of the {piece}s of {measure} {', '.join(letters)} cannot be met together."
