"""The symbols of a derivation, chosen so that none looks like one of the user's names."""

from collections.abc import Iterable
from itertools import chain, count

import sympy

from ddeproof.model.printing import latex_name
from ddeproof.model.tree import System

# These belong to the discretisation of [−1, 0], where no name of the user's appears.
THETA, Z = sympy.symbols("θ z")
# ℓ(k, θ) is the Lagrange polynomial ℓ_k, and E(z, θ) the ODE's profile.
LAGRANGE, PROFILE = sympy.Function("ℓ"), sympy.Function("E")


class Notation:
    """Symbols for one system. A variable x has the unknowns x[0], …, x[n] and the equilibrium value x[eq]."""

    EQUILIBRIUM = sympy.Dummy("eq")

    def __init__(self, system: System) -> None:
        self._taken = {latex_name(name) for name in (*system.variables, *dict(system.parameters))}
        self.z = self._fresh(("z", "λ", "ζ"))
        self.s = self._fresh(("s", "σ"))
        self.row = self._fresh(("j", "i"))
        self.column = self._fresh(("k", "m"))
        self.probes = sympy.IndexedBase(self._fresh(("u", "v", "w")))
        self.multipliers = sympy.IndexedBase(self._fresh(("e", "μ")))
        self.matrix = sympy.IndexedBase(self._fresh(("D", "B")))
        self.states = {name: sympy.IndexedBase(sympy.Symbol(name)) for name in system.variables}

    def at_rest(self, variable: str) -> sympy.Expr:
        return self.states[variable][self.EQUILIBRIUM]

    def _fresh(self, wishes: tuple[str, ...]) -> sympy.Symbol:
        candidates: Iterable[str] = chain(wishes, (f"{wishes[0]}{k}" for k in count(1)))
        name = next(name for name in candidates if latex_name(name) not in self._taken)
        self._taken.add(latex_name(name))
        return sympy.Symbol(name)
