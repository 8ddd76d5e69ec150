"""What a family is made of: cases, and the entrants that run on them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, TypeAlias

import core
from benchmarks.entrants import solvers
from benchmarks.problems.answer import Answer, Problem

Entrant: TypeAlias = Callable[[Any, float], Answer]


@dataclass(frozen=True)
class Lineup:
    """The entrants for one kind of problem, and a tiny instance for them to warm up on."""

    ours: Entrant
    peers: Mapping[str, Entrant]
    warm_up: Problem

    def without(self, *words: str) -> "Lineup":
        kept = {name: p for name, p in self.peers.items() if not any(w in name for w in words)}
        return replace(self, peers=kept)


@dataclass(frozen=True)
class Case:
    """On a ``small`` case we are to keep up with the best peer, on a ``large`` one to outrun it."""

    name: str
    problem: Problem
    lineup: Lineup
    target: Literal["small", "large"] | None = None
    solvable: bool = True


def general(model: Callable[[solvers.Solver, Any, float], Answer]) -> dict[str, Entrant]:
    return {"CP-SAT": partial(model, solvers.cp_sat), "HiGHS": partial(model, solvers.highs)}


def read(answer: Answer, reading: Callable[[Any], Any]) -> Answer:
    return answer if answer.solution is None else replace(answer, solution=reading(answer.solution))


def decided(result: "core.Result[Any]") -> Answer:
    return Answer(result.solution if result.status.solved else None, result.status != "unknown")
