"""A problem: the system, a guess of its equilibrium and the settings of the proof."""

from dataclasses import dataclass

from gmpy2 import mpq

from ddeproof.model.tree import Expr, System


@dataclass(frozen=True)
class Problem:
    """`guess` holds one constant tree for each variable. A setting that is None is found automatically."""

    system: System
    guess: tuple[Expr, ...]
    n: int = 10
    digits: int = 10
    scale: mpq | None = None
    order: int | None = None
    precision: int | None = None
    right_of: mpq | None = None
    has_guess: bool = False
