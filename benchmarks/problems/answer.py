"""What an entrant hands in, and what it is judged by."""

from dataclasses import dataclass
from typing import Any, Protocol


@dataclass(frozen=True)
class Answer:
    """If `proven`, the entrant claims that `solution` is the best or, without one, that none is."""

    solution: Any = None
    proven: bool = False


class WrongAnswerError(Exception):
    """A solution breaks a rule of its problem."""


class Problem(Protocol):
    def score(self, solution: Any) -> int | None:
        """What is to be minimised, if anything. Raises `WrongAnswerError` for a non-solution."""


def demand(holds: bool, fault: str) -> None:
    if not holds:
        raise WrongAnswerError(fault)
