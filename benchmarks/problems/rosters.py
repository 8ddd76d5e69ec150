"""Nurse rostering with a count for each day and shift. The rules and the wards are synthetic.

A roster lists a shift for each day, nurse after nurse, and day 0 is a Monday. If it rotates, each
nurse goes on with the next one's days, so the rules hold across the joins too.
"""

import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from benchmarks.problems.answer import demand

SHIFTS = OFF, EARLY, LATE, NIGHT = range(4)
#: Days in a row on one shift. The first and last run of a line may be shorter.
LEAST_RUN, MOST_RUN = 2, {OFF: 4, EARLY: 5, LATE: 5, NIGHT: 4}
MOST_WORK = 6


@dataclass(frozen=True)
class Roster:
    #: For each day, how many nurses are off and on each shift.
    cover: Sequence[Sequence[int]]
    rotates: bool

    @property
    def nurses(self) -> int:
        return sum(self.cover[0])

    @property
    def days(self) -> int:
        return len(self.cover)

    def census(self) -> dict[tuple[int, int], int]:
        return {
            (day, shift): self.cover[day][shift] for day in range(self.days) for shift in SHIFTS
        }

    def lines(self, slots: Sequence[int]) -> list[Sequence[int]]:
        """The parts of a roster within which the rules hold."""
        length = len(slots) if self.rotates else self.days
        return [slots[first : first + length] for first in range(0, len(slots), length)]

    def score(self, solution: Sequence[int]) -> None:
        staffed = Counter((slot % self.days, shift) for slot, shift in enumerate(solution))
        demand(staffed == Counter(self.census()), "misses the cover")
        for slot, (before, shift) in enumerate(pairwise(solution), start=1):
            is_split = is_sunday(slot % self.days) and (before == OFF) != (shift == OFF)
            demand(not is_split, "splits a weekend")
        for line in self.lines(solution):
            runs = [(shift, len([*days])) for shift, days in groupby(line)]
            demand(all(days <= MOST_RUN[shift] for shift, days in runs), "has too long a run")
            demand(all(days >= LEAST_RUN for _, days in runs[1:-1]), "has too short a run")
            demand(not any(OFF < b < a for a, b in pairwise(line)), "turns to an earlier shift")
            work = [len([*days]) for is_off, days in groupby(line, OFF.__eq__) if not is_off]
            demand(max(work, default=0) <= MOST_WORK, "works too many days in a row")


def is_sunday(day: int) -> bool:
    return day % 7 == 6


def ward(
    nurses: int, days: int, rotates: bool = False, busy: float = 0.65, seed: int = 0
) -> Roster:
    """About the share `busy` works on a weekday, and four fifths as many at the weekend."""
    chance, cover = random.Random(seed), list[Sequence[int]]()
    for day in range(days):
        working = nurses * busy * (0.8 if day % 7 == 5 else 1)
        shifts = [round(working * share * chance.uniform(0.9, 1.1)) for share in (0.4, 0.35, 0.25)]
        cover.append(cover[-1] if is_sunday(day) else [nurses - sum(shifts), *shifts])
    return Roster(cover, rotates)
