"""Integer programming with exact answers. Floating-point solvers propose; integers decide."""

from core.ilp.backends import check_solver
from core.ilp.program import Matrix, Objection, Outcome, Program, Row, integers
from core.ilp.search import Effort
from core.ilp.solving import solve

__all__ = [
    "Effort",
    "Matrix",
    "Objection",
    "Outcome",
    "Program",
    "Row",
    "check_solver",
    "integers",
    "solve",
]
