"""The answer to Weighted Splits Reconstruction: a chain, and how sure each part of it is."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, groupby
from typing import TYPE_CHECKING, Any

from core.clock import OutOfTimeError
from core.errors import NoSolutionError
from core.mealy.given.allowance import Allowance
from core.mealy.given.portfolio import Decision
from core.mealy.given.unroll import TooLargeError
from core.result import Status
from splits.ambiguity import settled_units
from splits.amounts import Number, column, counted, plain
from splits.orientations import labelled, search_chains
from splits.puzzle import Puzzle, bond_splits
from splits.units import Label

if TYPE_CHECKING:
    import pandas as pd

_PATIENCE = 3000  # Thousands of table entries that the search for a second chain may fill.
_SHOWN = 6


@dataclass(frozen=True, eq=False, repr=False)
class Reconstruction:
    """The outcome of `reconstruct`.

    Whether the chain is unique is worked out when first asked, in the time that the call had left.
    Everything but `status` and `reason` raises `NoSolutionError` if there is no chain.
    """

    _puzzle: Puzzle
    _verdict: Decision
    _found: Sequence[int]
    _allowance: Allowance

    @property
    def status(self) -> Status:
        """``feasible``, ``infeasible`` or ``unknown``; ``optimal`` for a proven partial one."""
        return self._verdict.status

    @cached_property
    def reason(self) -> str:
        """Whether the chain is unique, or else the first split or the count that cannot be met."""
        if not self.status.solved:
            return self._verdict.why_unknown or self._puzzle.explain(self._verdict.obstacle)
        found = self._summary()
        if self.unique:
            return f"{found} It is unique, apart from its mirror image."
        if not self.stretches:
            return f"{found} The search met no other, but there may be some."
        spans = [
            f"{part.start + 1:,}" + (f" to {part.stop:,}" if len(part) > 1 else "")
            for part in self.stretches[:_SHOWN]
        ]
        if len(self.stretches) > _SHOWN:
            spans.append(f"and {len(self.stretches) - _SHOWN:,} more stretches")
        decision = "There may be others" if self.unique is None else "There are others"
        return f"{found} {decision}: positions {', '.join(spans)} could be otherwise."

    @cached_property
    def chain(self) -> tuple[Label, ...]:
        """The units in order: their names if they have any, else their weights."""
        return self._puzzle.units.label(self._ticks)

    @cached_property
    def weights(self) -> tuple[Number, ...]:
        """The weights in order."""
        units = self._puzzle.units
        numbers = {ticks: plain(ticks, units.scale) for ticks in units.labels}
        return tuple(map(numbers.__getitem__, self._ticks))

    @cached_property
    def unique(self) -> bool | None:
        """Whether only this chain and its mirror image fit, or ``None`` if that stays open."""
        self._require_chain()
        search, found = search_chains(self._puzzle, self._verdict, self._allowance), 0
        with self._allowance.spending() as clock, suppress(OutOfTimeError, TooLargeError):
            for step, chain in enumerate(labelled(search, self._puzzle.units)):
                found += chain is not None
                if found > 1:
                    return False
                if chain is None and (step > _PATIENCE or clock.expired):
                    return None
            return True
        return None

    @cached_property
    def stretches(self) -> tuple[range, ...]:
        """The indices into `chain` where units could be otherwise. Elsewhere all chains agree."""
        groups = (
            list(g)
            for sure, g in groupby(range(len(self._ticks)), self._settled.__getitem__)
            if not sure
        )
        return tuple(range(group[0], group[-1] + 1) for group in groups)

    @cached_property
    def unexplained(self) -> tuple[Number, ...]:
        """The measured splits that no bond explains. Only a partial reconstruction has any."""
        rest = Counter[int | None](self._puzzle.splits) - Counter(self._measured)
        return tuple(plain(split or 0, self._puzzle.units.scale) for split in rest.elements())

    def to_frame(self) -> "pd.DataFrame":
        """A row for each unit.

        The columns are ``position`` from 1, any ``name``, ``weight``, ``start`` and ``end`` along
        the chain, the ``split`` of the bond that follows, the ``measured`` split that it explains
        (with a tolerance, or if partial), and whether the unit is ``settled``.
        """
        import pandas as pd

        ticks, puzzle, scale = self._ticks, self._puzzle, self._puzzle.units.scale
        bonds, splits = [0, *accumulate(ticks)], bond_splits(ticks)

        def at_bonds(values: Sequence[int | None]) -> Any:
            kind = "float64" if scale > 1 else "Int64" if bonds[-1] < 2**62 else "object"
            numbers = iter(column([value for value in values if value is not None], scale))
            cells = [None if value is None else next(numbers) for value in (*values, None)]
            return pd.Series(cells, dtype=kind)

        columns: dict[str, Any] = {"position": range(1, len(ticks) + 1)}
        if puzzle.units.named:
            columns["name"] = self.chain
        columns["weight"] = column(ticks, scale)
        columns["start"], columns["end"] = column(bonds[:-1], scale), column(bonds[1:], scale)
        columns["split"] = at_bonds(splits)
        if puzzle.tolerance or puzzle.partial:
            columns["measured"] = at_bonds(self._measured)
        return pd.DataFrame(columns | {"settled": self._settled})

    def gantt(self, start: float | None = None, end: float | None = None) -> Any:
        """A Plotly figure of the chain folded in half, with a lane for each end.

        Units that could be otherwise are hatched. `start` and `end` pick a range of splits.
        """
        from splits.gantt import two_lanes

        units = self.to_frame()
        total = units["end"].iloc[-1]
        is_right = units["start"] > total - units["end"]
        bars = units.assign(
            lane=is_right.astype(int),
            start=units["start"].mask(is_right, total - units["end"]),
            end=units["end"].mask(is_right, total - units["start"]),
            length=units["weight"],
            label=units.get("name", units["weight"]),
        )
        lanes, axis = ("Left end", "Right end"), "Weight from the end of the chain"
        return two_lanes(bars, lanes=lanes, noun="unit", axis=axis, window=(start, end))

    def __str__(self) -> str:
        return f"{self.status}: {self.reason}"

    def __repr__(self) -> str:
        return f"<Reconstruction: {self.status}, {counted(self._puzzle.units.size, 'unit')}>"

    def _summary(self) -> str:
        return f"A chain of {counted(len(self._found), 'unit')} has these splits."

    @cached_property
    def _measured(self) -> list[int | None]:
        return self._puzzle.match(self._ticks)

    @property
    def _ticks(self) -> Sequence[int]:
        self._require_chain()
        return self._found

    @cached_property
    def _settled(self) -> list[bool]:
        if self.unique:
            return [True] * len(self._found)
        with self._allowance.spending() as clock:
            return settled_units(self._puzzle, self._verdict, self._found, clock)

    def _require_chain(self) -> None:
        if not self.status.solved:
            raise NoSolutionError(self.reason)
