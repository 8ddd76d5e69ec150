"""The answer for one spectrum: orders of the residues, and the evidence for the best."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from core.errors import NoSolutionError
from core.result import Status
from splits.spectra.bonds import Bond
from splits.spectra.spectrum import Spectrum

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Ranking:
    """Orders of a peptide's residues, best first.

    Attributes
    ----------
    status, reason
        ``optimal`` if no order scores more than the first, which does not make it the true one;
        ``feasible`` if that is not proven; ``unknown`` if time ran out before any was found;
        ``infeasible`` if no peptide of a design has the precursor's mass.
    candidates, scores
        The orders in ProForma, and their scores.
    bound
        A proven limit on the score of any order.
    bonds
        The bonds of the first order, with the peaks credited to each.
    probability
        The estimated chance that the first order is right, residues of one mass counting as one.
        It assumes that the peptide has the composition, or is in the design. 0 if there is none.
    pattern
        The first order with its guessed stretches in ProForma's ``(?...)``.
    warnings
        Signs that the input is wrong, such as a precursor of another mass.
    notes
        What no spectrum could settle, such as I against L.
    """

    spectrum: Spectrum
    charge: int
    status: Status
    reason: str
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    candidates: tuple[str, ...] = ()
    scores: tuple[float, ...] = ()
    bound: float | None = None
    bonds: tuple[Bond, ...] = ()
    pattern: str = ""
    probability: float = 0.0

    @property
    def sequence(self) -> str:
        """The best order. Raises `core.NoSolutionError` when there is none."""
        if not self.candidates:
            raise NoSolutionError(self.reason)
        return self.candidates[0]

    def to_frame(self) -> "pd.DataFrame":
        """The candidates as a table: rank, sequence, score. Equal scores share a rank."""
        import pandas as pd

        if not self.candidates:
            raise NoSolutionError(self.reason)
        ranks = [self.scores.index(score) + 1 for score in self.scores]
        return pd.DataFrame({"rank": ranks, "sequence": self.candidates, "score": self.scores})

    def plot(self) -> "Figure":
        """The spectrum with its explained peaks, under the best order and its bonds."""
        from splits.spectra.plot import plot_order

        captions = [f"{self.pattern}, {self.charge}+, probability {self.probability:.2f}"]
        captions += self.warnings
        return plot_order(self.sequence, self.spectrum, self.bonds, captions)

    def __str__(self) -> str:
        lines = [self.pattern, f"{self.status}: {self.reason}"]
        lines += [*(f"Warning: {warning}" for warning in self.warnings), *self.notes]
        return "\n".join(filter(None, lines))

    def __repr__(self) -> str:
        return f"<Ranking of {self.spectrum.title!r}: {self.status} {self.pattern}>"
