"""The number field ℚ(c), where c = cos(π/n)."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import sympy
from sympy import QQ, Expr, Poly

from ddeproof.symbolic.expressions import polynomial

# An element of a SymPy domain.
Element: TypeAlias = Any

COSINE = sympy.Symbol("c")

_LARGEST_DEGREE_IN_RADICALS = 2


def minimal_polynomial(n: int) -> Poly:
    """Return the minimal polynomial of cos(π/n), primitive over the integers.

    w = e^{iπ/n} is a root of the cyclotomic polynomial Φ_2n. For n > 1 that is a palindrome of even degree
    2h, so Φ_2n(w)/wʰ is a combination of the wᵏ + w⁻ᵏ = 2T_k(c).
    """
    c = COSINE
    if n == 1:
        return Poly(c + 1, c)
    coefficients = sympy.cyclotomic_poly(2 * n, c, polys=True).all_coeffs()
    middle, *outer = coefficients[len(coefficients) // 2 :]
    terms = (2 * a * sympy.chebyshevt_poly(k, c, polys=True) for k, a in enumerate(outer, 1))
    return sum(terms, Poly(middle, c)).primitive()[1]


class CosineField:
    """Exact arithmetic on polynomials in c, modulo its minimal polynomial."""

    def __init__(self, n: int) -> None:
        self.n = n
        self.minimal_polynomial = minimal_polynomial(n)
        cosine = sympy.cos(sympy.pi / n, evaluate=False)
        self.domain = QQ.algebraic_field((self.minimal_polynomial.set_domain(QQ), cosine))
        self.has_radicals = self.minimal_polynomial.degree() <= _LARGEST_DEGREE_IN_RADICALS

    def cosines(self) -> list[Element]:
        """Return cos(jπ/n) = T_j(c) for j = 0, …, n."""
        # The product reduces c, which is rational for n ≤ 3.
        c = self.domain([1, 0]) * self.domain.one
        values = [self.domain.one, c]
        while len(values) <= self.n:
            values.append(c * values[-1] * 2 - values[-2])
        return values

    def expressions(self, elements: Iterable[Element]) -> list[Expr]:
        """Write elements with a square root if one is enough, and otherwise as polynomials in c."""
        c = sympy.cos(sympy.pi / self.n) if self.has_radicals else COSINE
        coordinates = ([QQ.to_sympy(a) for a in reversed(element.to_list())] for element in elements)
        return [polynomial(coefficients, c) for coefficients in coordinates]
