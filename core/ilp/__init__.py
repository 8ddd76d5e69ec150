"""Integer programming with exact answers. Floating-point solvers propose; integers decide."""

from typing import TYPE_CHECKING

from core.ilp.program import (
    Effort,
    Floats,
    Indices,
    Integers,
    LazyConstraint,
    Matrix,
    Outcome,
    Program,
    Row,
    integers,
    magnitude,
)
from core.lazy import exports

__all__ = [
    "Effort",
    "Floats",
    "Indices",
    "Integers",
    "LazyConstraint",
    "Matrix",
    "Outcome",
    "Program",
    "Row",
    "check_solver",
    "integers",
    "magnitude",
    "solve",
]

if TYPE_CHECKING:
    from core.ilp.backends import check_solver
    from core.ilp.solving import solve
else:
    __getattr__, __dir__ = exports(__name__)
